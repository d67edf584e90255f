from itertools import combinations, pairwise

import pytest

import microclust_core as mc


def clusters_of(edges, **keywords):
    graph = mc.Graph.from_edges(*zip(*edges, strict=True))
    return sorted("".join(c.members) for c in mc.cluster(graph, min_size=2, **keywords).clusters)


@pytest.mark.parametrize("keywords", [{}, {"threshold": 0.3}, {"consolidate": False}])
def test_two_vertices_that_have_only_each_other_are_a_cluster(keywords):
    assert clusters_of([*combinations("abcd", 2), "pq", "xy"], **keywords) == ["abcd", "pq", "xy"]
    assert clusters_of(["pq", "xy"], **keywords) == ["pq", "xy"]


def test_a_pair_may_have_an_edge_to_the_outside():
    assert clusters_of([*combinations("abcdef", 2), "ap", "pq"]) == ["abcdef", "pq"]


@pytest.mark.parametrize("edges", [pairwise("abcdefgha"), ["ha", "hb", "hc"]])
def test_a_ring_or_a_star_has_no_pair_that_stands_out(edges):
    assert clusters_of(list(edges)) == []


def test_pairs_leave_the_larger_clusters_and_the_choice_as_they_are():
    planted = mc.planted_graph(600, 30, group_size=12, keep=0.7).graph
    pairs = [(1000 + at, 2000 + at) for at in range(20)]
    graph = mc.Graph.from_edges(*zip(*planted.edges(), *pairs, strict=True))

    usual, with_pairs = mc.cluster(graph), mc.cluster(graph, min_size=2)

    assert [c for c in with_pairs.clusters if c.size > 2] == list(usual.clusters)
    assert set(pairs) <= {c.members for c in with_pairs.clusters}
    assert with_pairs.settings.threshold == usual.settings.threshold


@pytest.mark.parametrize(
    "edges",
    [
        *(list(pairwise("abcdefg"[:size])) for size in range(3, 8)),
        ["ha", "ab", "hc", "cd", "he", "ef"],
    ],
)
def test_a_chain_or_a_tree_is_not_cut_at_its_ends(edges):
    graph = mc.Graph.from_edges(*zip(*edges, *combinations("wxyz", 2), "pq", strict=True))
    usual, with_pairs = mc.cluster(graph), mc.cluster(graph, min_size=2)

    assert sorted("".join(c.members) for c in with_pairs.clusters) == ["pq", "wxyz"]
    assert with_pairs.labels().drop(["p", "q"]).equals(usual.labels().drop(["p", "q"]))
