import pytest

import microclust_core as mc
from tests.integration.support.graphs import job_of

SHARDS, STAGING = {"scheduler": "tcp://host:8786", "shards": "auto"}, {"staging": "edges"}


@pytest.mark.parametrize(
    ("sections", "message"),
    [
        ({"source": {}}, "needs source.staging"),
        ({"source": STAGING | {"weight": "amount"}}, "with weights"),
        ({"source": STAGING | {"direction": "out"}}, "with source.direction"),
        ({"source": STAGING | {"partition_by": "tenant"}}, "with source.partition_by"),
        ({"source": STAGING | {"describe": True}}, "source.describe that names no property"),
        ({"source": STAGING | {"relationships": None, "query": "RETURN 1"}}, "other than"),
        ({"output": {"peer_type": "PEER"}}, "with peers"),
    ],
)
def test_a_job_in_shards_refuses_what_needs_all_edges(sections, message):
    with pytest.raises(mc.InputError, match=message):
        job_of(**{"source": STAGING, "clustering": SHARDS} | sections)
