from collections import defaultdict

import pytest
from hypothesis import given

import microclust_core as mc
from benchmarks import places
from tests.engine.placing.graphs import edge_lists, graph_of


@given(edge_lists())
def test_peers_are_ranked_by_the_definition_and_show_their_evidence(edges):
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
        two = sum(len(near[u]) ** -0.5 for u in shared) / len(near[row.peer]) ** 0.1
        three = sum(len(near[u]) ** -0.5 / len(near[v]) for u, v in paths)
        other = 0.1 * (len(near[key]) * len(near[row.peer])) ** -0.5 if linked else 0.6 * three
        assert row.score == pytest.approx(max(two, other), abs=1e-6)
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


def test_hidden_partners_of_companies_are_found_more_often_than_by_adamic_adar(real_graph):
    ours, theirs, *_ = places.hit_rates(real_graph("companies"), seed=0, most=600)
    assert ours > theirs
