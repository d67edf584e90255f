import json
from itertools import combinations

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import microclust_core as mc
from benchmarks.support import synthetic
from tests.engine.placing.graphs import KINDS, edge_lists, graph_of


@given(edge_lists(), KINDS, st.sampled_from([{}, {"threshold": 0.3}, {"max_size": 4}]))
def test_it_agrees_with_the_result(edges, kind, settings):
    result = mc.cluster(graph_of(edges, kind), **settings)
    edges_left = result.polished_edges()
    edges_left = edges_left[edges_left["side"] == "member"] if "side" in edges_left else edges_left
    polished = set(zip(edges_left.source, edges_left.target, strict=True))
    for a, b in combinations(sorted({u for u, _ in edges[-12:]}), 2):
        told = result.explain(a, b)
        assert told.clusters == tuple(k.id for k in result.clusters if {a, b} <= set(k.members))
        assert (told.together, told.polished) == (bool(told.clusters), (a, b) in polished)
        assert told.step != "unknown"
        assert told.step != "polishing" or told.together == told.polished
        for each in told.rounds:
            reaches = each.common >= told.min_common and each.similarity >= told.threshold - 1e-12
            assert each.passed == reaches


def test_it_tells_the_figures_and_the_test_in_words_and_as_data():
    graph = nx.Graph(list(map(tuple, ["ab", "ac", "ad", "bc", "bd", "be", "cd", "ce", "de", "ef"])))
    told = mc.cluster(graph, threshold=0.4, min_common=3).explain("a", "e")
    assert (told.linked, told.shared_partners, told.similarity) == (False, ("b", "c", "d"), 0.5)
    assert str(told).splitlines()[1:] == [
        "They have no edge, and share 3 partners: b, c and d.",
        "In round 1, their neighbourhoods had 3 in common, and a jaccard of 0.5. The test asks for "
        "3 in common and 0.4, so they passed.",
        "No later step parted them.",
    ]
    assert json.loads(json.dumps(told.to_dict()))["rounds"][0]["passed"]


def test_it_names_the_step_that_parted_them():
    result = mc.cluster(nx.disjoint_union(*[nx.complete_graph(8)] * 2), max_size=4)
    told = [result.explain(0, other) for other in range(1, 9)]
    assert sorted((each.step, each.together) for each in told) == [
        *[("max_size", False)] * 4,
        ("polishing", False),
        *[("polishing", True)] * 3,
    ]


def test_it_names_the_communities_of_a_graph_without_triangles():
    result = mc.cluster(synthetic.sparse(8, 150, 6, 0.1)[0])
    first, *others = result.clusters[0].members
    assert "communities" in {result.explain(first, other).step for other in others[:9]}


def test_it_names_the_signal_and_the_item():
    signals = {"paid": graph_of(["ab"]), "investors": dict.fromkeys("abc", "Oak")}
    told = mc.cluster(mc.Graph.combine(signals)).explain("a", "b")
    assert told.signals == {"paid": (), "investors": ("Oak",)}
    assert "By investors, they share Oak." in told.sentences


def test_it_says_that_a_hub_was_left_out():
    result = mc.cluster(nx.wheel_graph(12), max_degree=5)
    assert "All edges of 0 were left out" in str(result.explain(0, 1))
    with pytest.raises(mc.InputError, match="two different"):
        result.explain(1, 1)
