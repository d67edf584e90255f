from itertools import combinations, product
from random import Random

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import microclust_core as mc
from microclust_core.engine.runtime import Meter
from tests.engine.reference import edges_within, graph_of, lumpy_edges, members

thresholds = st.sampled_from(["auto", 0.1, 0.2, 0.4])


def assert_same_after_renaming(edges, threshold, seed=0, **options):
    vertices = sorted({end for edge in edges for end in edge})
    name = dict(zip(vertices, Random(seed).sample(vertices, len(vertices)), strict=True))
    before = mc.cluster(graph_of(edges), threshold=threshold, threads=1)
    renamed = graph_of((name[v], name[u]) for u, v in reversed(edges))
    after = mc.cluster(renamed, threshold=threshold, **options)
    assert members(after) == sorted(tuple(sorted(map(name.get, m))) for m in members(before))
    assert after.candidates == before.candidates


def assert_sound(result):
    source = nx.Graph(result.source.edges())
    holders = {}
    for cluster in result.clusters:
        inside = set(cluster.members)
        assert cluster.ties == tuple(len(inside.intersection(source[v])) for v in cluster.members)
        for member, ties in zip(cluster.members, cluster.ties, strict=True):
            assert ties or any(len(inside.intersection(source[p])) > 1 for p in source[member])
            holders.setdefault(member, []).append(inside)
    for clusters in holders.values():
        for one, other in combinations(clusters, 2):
            assert len(one & other) < 0.6 * min(len(one), len(other))
    largest_clique = max(map(len, mc.maximal_cliques(result.polished)), default=0)
    assert all(c.size <= largest_clique + max(largest_clique, 30) for c in result.clusters)


@given(edges=lumpy_edges(90), threshold=thresholds, seed=st.integers(0, 99))
def test_vertex_names_and_edge_order_do_not_matter(edges, threshold, seed):
    assert_same_after_renaming(edges, threshold, seed)


@pytest.mark.parametrize("threshold", ["auto", 0.3, 0.5])
@pytest.mark.parametrize(
    "graph",
    [
        nx.watts_strogatz_graph(60, 6, 0),
        nx.ring_of_cliques(8, 5),
        nx.cartesian_product(nx.complete_graph(6), nx.complete_graph(6)),
        nx.triangular_lattice_graph(8, 14),
        nx.disjoint_union(nx.turan_graph(12, 4), nx.cycle_graph(200)),
    ],
)
def test_nor_do_they_in_a_symmetric_graph_where_cliques_tie(graph, threshold):
    assert_same_after_renaming(list(nx.convert_node_labels_to_integers(graph).edges), threshold)


@pytest.mark.parametrize("name", ["companies", "enron"])
def test_nor_in_a_real_graph(real_graph, name):
    assert_same_after_renaming(list(real_graph(name).edges()), "auto", threads=2)


@pytest.mark.usefixtures("tiny_pieces")
class TestInTinyPieces:
    @given(edges=lumpy_edges(60))
    def test_threads_do_not_matter(self, edges):
        assert_same_after_renaming(edges, 0.2, threads=3)


@given(edges=lumpy_edges(90), threshold=thresholds)
def test_members_have_evidence_and_clusters_are_neither_copies_nor_snowballs(edges, threshold):
    assert_sound(mc.cluster(graph_of(edges), threshold=threshold))


@pytest.mark.parametrize("name", ["companies", "relato", "enron"])
def test_so_it_is_in_real_graphs(real_graph, name):
    result = mc.cluster(real_graph(name))
    assert len(result.clusters) > 100
    assert_sound(result)


@pytest.mark.parametrize(
    ("groups", "bridges"),
    [
        ([range(3)], []),
        ([range(5)], []),
        ([range(3), range(3, 6)], [(0, 3)]),
        ([range(4), range(4, 8), range(8, 12)], [(0, 4), (5, 8)]),
        ([range(5), range(4, 9)], []),
        ([range(5), range(3, 8)], []),
        ([range(start, start + 6) for start in range(0, 200, 4)], []),
    ],
)
def test_plain_groups_are_found_however_small_the_graph(groups, bridges):
    result = mc.cluster(graph_of(edges_within(*groups) + bridges))
    assert members(result) == [tuple(group) for group in groups]


def test_a_chance_clique_between_overlapping_groups_goes():
    groups = [(*ends, *range(10 * at, 10 * at + 8)) for at, ends in enumerate(("ab", "bc", "ac"))]
    graph = graph_of(edges_within(*([str(v) for v in group] for group in groups)))
    assert ("a", "b", "c") in members(mc.cluster(graph, threshold=0.2, consolidate=False))
    assert [cluster.size for cluster in mc.cluster(graph, threshold=0.2).clusters] == [10, 10, 10]


def test_near_copies_that_tie_become_one_cluster():
    edges = [pair for pair in edges_within(range(8)) if pair != (0, 1)]
    edges += edges_within(*((v, *range(100 * v + 100, 100 * v + 140)) for v in (0, 1)))
    result = mc.cluster(graph_of(edges), threshold=0.1, max_rounds=0)
    assert tuple(range(8)) in members(result)


def test_a_ring_lattice_is_not_cut_at_arbitrary_places_nor_rolled_into_one():
    assert not mc.cluster(graph_of(nx.watts_strogatz_graph(300, 6, 0).edges)).clusters


def test_buyers_of_the_same_sellers_are_a_cluster_without_any_edge_between_them():
    sides = [tuple(range(start, start + 6)) for start in range(0, 120, 6)]
    edges = [pair for at in range(0, 20, 2) for pair in product(sides[at], sides[at + 1])]
    result = mc.cluster(graph_of(edges))
    assert members(result) == sides
    assert {cluster.density for cluster in result.clusters} == {0}


def test_a_bank_that_serves_everyone_joins_no_cluster():
    groups = [tuple(range(start, start + 6)) for start in range(1, 300, 6)]
    result = mc.cluster(graph_of(edges_within(*groups) + [(0, v) for v in range(1, 301)]))
    assert members(result) == groups


def test_min_size_applies_to_the_consolidated_clusters():
    graph = graph_of(edges_within(range(4), range(10, 16), range(20, 22)))
    sizes = [
        [c.size for c in mc.cluster(graph, min_size=least, min_common=2).clusters]
        for least in (2, 3, 5)
    ]
    assert sizes == [[6, 4, 2], [6, 4], [6]]


def test_all_stages_of_a_consolidation_draw_on_one_budget_of_steps(monkeypatch):
    charged, spend = set(), Meter.spend

    def noting(meter, amount):
        if meter._stage == "Consolidation":
            charged.add(meter)
        spend(meter, amount)

    monkeypatch.setattr(Meter, "spend", noting)
    graph = graph_of(nx.ring_of_cliques(4, 6).edges)
    assert len(mc.cluster(graph, threshold=0.4, min_common=1, method=1).clusters) == 4
    assert len(charged) == 1
