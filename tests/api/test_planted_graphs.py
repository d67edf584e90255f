from collections import Counter

import pytest

import microclust_core as mc
from tests.engine.reference import edges_within


def test_without_rewiring_the_graph_is_its_groups():
    graph, groups = mc.planted_graph(200, 12, group_size=10, multiplicity=2, keep=1)
    assert set(graph.edges()) == set(edges_within(*groups))
    assert max(Counter(v for group in groups for v in group).values()) == 2


def test_each_side_of_an_edge_is_rewired_on_its_own():
    graph, groups = mc.planted_graph(5_000, 100, keep=0.5)
    pairs = edges_within(*groups)
    assert len(set(graph.edges()).intersection(pairs)) / len(pairs) == pytest.approx(0.75, abs=0.01)


def test_the_seed_decides():
    first, again, other = (mc.planted_graph(500, 5, seed=seed) for seed in (1, 1, 2))
    assert first == again != other


def test_groups_that_do_not_fit_are_refused():
    with pytest.raises(mc.InputError, match="Only 3 of 4 groups"):
        mc.planted_graph(100, 4)
