from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

import microclust_core as mc
from benchmarks.support import synthetic
from tests.engine.placing.graphs import KINDS, edge_lists, graph_of

DEPARTMENTS, (TEAMS, _) = synthetic.nested((8, 4, 20), (0.95, 0.3), noise=0.5)


@pytest.mark.parametrize("threshold", ["auto", 0.2])
def test_tight_teams_are_not_fused_into_their_department(threshold):
    found, fused = (mc.cluster(DEPARTMENTS, threshold=threshold, method=m) for m in (2, 1))
    assert mc.average_f1(found, TEAMS) > 0.95 > mc.average_f1(fused, TEAMS)


def test_an_even_group_stays_whole():
    graph, groups = synthetic.groups_in_noise([32] * 20, lambda _: 0.45, 640, 0.5)
    assert mc.average_f1(mc.cluster(graph), groups) > 0.99


def test_max_size_splits_along_the_structure():
    assert mc.average_f1(mc.cluster(DEPARTMENTS, method=1, max_size=12), TEAMS) > 0.9


def test_a_clique_has_no_structure_and_is_split_evenly():
    parts = mc.cluster(graph_of(list(combinations(range(25), 2))), max_size=10).to_sets()
    assert (sorted(map(len, parts)), set().union(*parts)) == ([8, 8, 9], set(range(25)))


@given(edge_lists(), KINDS, st.integers(3, 8), st.booleans())
def test_max_size_touches_only_larger_clusters_and_leaves_none(edges, kind, most, consolidate):
    graph = graph_of(edges, kind)
    free, held = (mc.cluster(graph, max_size=n, consolidate=consolidate) for n in (None, most))

    assert all(3 <= cluster.size <= most for cluster in held.clusters)
    assert {k.id for k in free.clusters if k.size <= most} <= {k.id for k in held.clusters}
    assert all(any(part <= whole for whole in free.to_sets()) for part in held.to_sets())
    assert len({k.id for k in held.clusters}) == len(held.clusters)


def test_max_size_below_min_size_is_refused():
    with pytest.raises(mc.InputError, match="below min_size"):
        mc.cluster(DEPARTMENTS, max_size=2)
