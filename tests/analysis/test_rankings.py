from collections import defaultdict

import networkx as nx
import numpy as np
import pytest
from hypothesis import given

import microclust_core as mc
from benchmarks import answers
from benchmarks.support import datasets
from microclust_core.data.results.rankings import Listed
from tests.engine.placing.graphs import KINDS, edge_lists, graph_of


@given(edge_lists())
def test_peers_are_all_that_is_near_and_show_their_evidence(edges):
    result, near, key = mc.cluster(graph_of(edges)), defaultdict(set), edges[0][0]
    for u, v in edges:
        near[u].add(v)
        near[v].add(u)
    peers, labels = result.peers(key), result.labels()

    assert peers.score.is_monotonic_decreasing
    assert set(peers.peer) >= (near[key] | {v for u in near[key] for v in near[u]}) - {key}
    assert key not in set(peers.peer)
    for row in peers.itertuples():
        shared, linked = near[key] & near[row.peer], row.peer in near[key]
        paths = [(u, v) for u in near[key] for v in near[u] & near[row.peer] if v != key]
        assert (row.shared_partners, row.paths, row.linked) == (len(shared), len(paths), linked)
        assert [len(near[u]) for u in row.via] == sorted(len(near[u]) for u in shared)[:3]
        assert row.same_label == (labels[key] == labels[row.peer])
        assert row.shared_clusters == sum({key, row.peer} <= each for each in result.to_sets())


@pytest.mark.parametrize("kind", ["directed", "two-sided"])
def test_across_sides_peers_are_those_with_the_same_partners(kind):
    peers = mc.cluster(graph_of(["ax", "ay", "bx", "by", "cy", "dz"], kind)).peers("a")
    assert list(zip(peers.peer, peers.via, strict=True)) == [("b", ("x", "y")), ("c", ("y",))]


def test_a_heavier_shared_partner_counts_for_more():
    graph = mc.Graph.from_edges([*"aabc"], [*"xyxy"], weights=[1, 50, 1, 50])
    assert [key for key in mc.cluster(graph).peers("a").peer if key in "bc"] == ["c", "b"]


def test_a_vertex_without_peers_is_told_why(caplog):
    assert mc.cluster(graph_of(["ax", "bx"], "directed")).peers("x").empty
    assert "no edge in this direction" in caplog.text
    assert mc.cluster(graph_of(["ax", "bx", "cx", "ab"]), max_degree=2).peers("x").empty
    assert "max_degree leaves it out" in caplog.text


@pytest.mark.parametrize(
    ("edges", "key", "hint"),
    [([("ACME", "B")], "ACMEE", "Did you mean 'ACME'"), ([(17, 2)], "17", "Did you mean 17")],
)
def test_an_unknown_key_gets_a_hint(edges, key, hint):
    with pytest.raises(mc.InputError, match=hint):
        mc.cluster(graph_of(edges)).peers(key)


@given(edge_lists(), KINDS)
def test_a_ranking_is_the_same_for_one_vertex_as_for_all_and_in_any_order(edges, kind):
    result, key = mc.cluster(graph_of(edges, kind)), edges[0][0]
    other = mc.cluster(graph_of(edges[::-1], kind), threads=1)._rankings.first()["peers"]
    own = other.take(other["node"] == result._result.graph.find(key))
    first = result.peers(key).head(10).query("score > 0")
    assert list(first.peer) == result.source.keys[own["other"]].tolist()
    assert list(first.score) == own["score"].tolist()
    if kind != "two-sided":
        links = result.likely_links().query("source == @key")
        assert links.to_numpy().tolist() == result.likely_links(key).head(10).to_numpy().tolist()


@given(edge_lists())
def test_likely_links_are_new_edges_scored_by_their_short_paths(edges):
    graph, key = nx.Graph(edges), edges[0][0]
    links = mc.cluster(graph).likely_links(key)
    assert set(links.target).isdisjoint({key, *graph[key]})
    assert links.score.is_monotonic_decreasing
    for row in links.itertuples():
        shared = set(graph[key]) & set(graph[row.target])
        two = sum(graph.degree[u] ** -0.5 for u in shared) / graph.degree[row.target] ** 0.1
        assert row.score >= 0.99 * two
        assert all(graph.has_edge(each, row.target) for each in row.via)
        assert not shared or set(row.via) <= shared


@pytest.mark.parametrize("kind", ["plain", "directed", "two-sided"])
def test_a_buyer_is_likely_to_link_to_what_its_peers_buy(kind):
    links = mc.cluster(graph_of(["ax", "ay", "bx", "by", "bz"], kind)).likely_links("a")
    assert dict(zip(links.target, links.via, strict=True))["z"] == ("b",)


def test_many_twins_are_ranked_within_a_bound():
    result = mc.cluster(mc.Graph.from_records([["a", "b"]] * 1_200))
    assert len(result.peers(0)) == 1_199
    assert len(result._rankings.first()["peers"]["node"]) == 12_000


def test_a_near_tie_leaves_a_ranking_as_it_was_and_a_real_change_does_not():
    result = mc.cluster(mc.planted_graph(300, 10).graph)
    fresh = result._rankings.first(["peers"])["peers"]
    others, scores = (fresh[name].reshape(300, 10).copy() for name in ("other", "score"))
    others[0, :2], others[1, 0] = others[0, 1::-1].copy(), 1
    scores *= 1.01
    kept = result._rankings.first(["peers"], earlier={"peers": Listed(others, scores)})["peers"]
    now = kept["other"].reshape(300, 10)
    assert now[0].tolist() == others[0].tolist()
    assert now[1].tolist() == fresh["other"][10:20].tolist()
    np.testing.assert_array_equal(kept["score"][20:], scores[2:].ravel())


@given(edge_lists(), KINDS)
def test_each_placement_has_a_confidence(edges, kind):
    result = mc.cluster(graph_of(edges, kind))
    table, names = result.confidence(), ["member", "cluster"]
    assert table[names].equals(result.placements()[names])
    assert table["confidence"].between(0.05, 0.95).all()


def test_a_lone_clique_is_sure_and_one_between_two_is_less_so():
    assert mc.cluster(nx.complete_graph(5)).confidence()["confidence"].min() >= 0.8
    sure = mc.cluster(nx.barbell_graph(6, 1)).confidence().set_index("member")["confidence"]
    assert sure[6] < sure[5] <= sure[0]


@pytest.mark.usefixtures("data_dir")
def test_the_surer_half_of_real_labels_is_purer():
    result = mc.cluster(graph := datasets.graph("nyse"))
    sure = result.confidence()[result.placements()["best"]].set_index("member")["confidence"]
    pure = answers.share_of_mates(result.labels(), datasets.labels("nyse", graph))
    assert pure[sure[pure.index] > sure.median()].mean() > pure.mean() + 0.05
