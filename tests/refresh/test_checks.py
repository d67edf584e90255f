from dataclasses import replace

import pytest

from microclust_core.data.errors import CheckError
from microclust_core.data.runs.run import begin_run
from microclust_core.job.job import Checks
from microclust_core.refresh.checks import checked

BEFORE = replace(begin_run("job"), source_nodes=100, source_edges=100, clusters=10)


@pytest.mark.parametrize(
    ("passing", "refused"),
    [
        ({"source_edges": 51}, {"source_edges": 50}),
        ({"source_nodes": 51}, {"source_nodes": 50}),
        ({"missing_nodes": 49}, {"missing_nodes": 50}),
        ({"dissolved": 5}, {"dissolved": 5, "merged": 1}),
    ],
)
def test_half_the_source_or_more_than_half_the_clusters_is_too_much(passing, refused):
    assert checked(Checks(), replace(BEFORE, **passing), BEFORE, force=False).overridden is None
    with pytest.raises(CheckError, match="--force"):
        checked(Checks(), replace(BEFORE, **refused), BEFORE, force=False)
    off = Checks(max_source_loss=1, max_cluster_loss=1)
    assert checked(off, replace(BEFORE, **refused), BEFORE, force=False).overridden is None


def test_an_empty_source_is_refused_on_the_first_run_too():
    with pytest.raises(CheckError, match="empty"):
        checked(Checks(), begin_run("job"), None, force=False)
