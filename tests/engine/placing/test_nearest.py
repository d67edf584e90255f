import pickle
from collections import Counter, defaultdict
from math import sqrt

import networkx as nx
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import microclust_core as mc
from benchmarks import places
from benchmarks.support import datasets, synthetic
from tests.engine.placing.graphs import KINDS, edge_lists, graph_of

# Two cliques that share e, a tail on the second, and a path apart from them.
PAIRS = "ab ac ad ae bc bd be cd ce de ef eg eh ei fg fh fi gh gi hi iz pq qr"


def test_a_tail_is_near_its_cluster_and_a_path_is_a_loose_group():
    result = mc.cluster(graph_of(PAIRS.split()))

    rows, labels = result.placements().set_index("member"), result.labels()
    (second,), (loose,) = (k for k in result.clusters if "i" in k.members), result.loose_groups
    assert rows.loc["z", ["cluster", "role", "loose", "via"]].tolist() == [
        *(second.id, "near", False, "i")
    ]
    assert (loose.members, labels["p"], rows.loc["p", "loose"]) == (("p", "q", "r"), loose.id, True)
    assert rows.loc["e", "best"].sum() == 1 < len(rows.loc["e"])


@given(edge_lists())
def test_every_vertex_has_a_place_whose_evidence_is_in_the_graph(edges):
    result, partners = mc.cluster(graph_of(edges)), defaultdict(set)
    for u, v in edges:
        partners[u].add(v)
        partners[v].add(u)
    labels, rows = result.labels(), result.placements()

    assert labels.notna().all()
    for row in rows[rows.role == "near"].itertuples():
        tied = {other for other in partners[row.member] if labels[other] == row.cluster}
        closeness = {v: 1 / sqrt(len(partners[v]) * len(partners[row.member])) for v in tied}
        assert row.ties == len(tied) > 0
        assert closeness[row.via] == max(closeness.values())
        assert row.strength == pytest.approx(min(sum(closeness.values()), 0.99), rel=0.051)


@given(edge_lists(), KINDS)
def test_members_and_near_vertices_are_never_confused(edges, kind):
    result = mc.cluster(graph_of(edges, kind))
    rows = result.placements()
    members, near, best = rows[rows.role == "member"], rows[rows.role == "near"], rows[rows.best]

    assert Counter(zip(members.cluster, members.member, strict=True)) == Counter(
        (k.id, key) for k in result.clusters for key in k.members
    )
    assert set(members.strength) <= {1}
    assert near.member.is_unique
    assert near.strength.between(0, 1, "left").all()
    assert set(near.member).isdisjoint(members.member)
    assert dict(zip(best.member, best.cluster, strict=True)) == result.labels().dropna().to_dict()
    for group in result.loose_groups:
        assert list(group.members) == sorted(near.member[near.cluster == group.id])
        assert group.size > 1


@given(edge_lists(), st.randoms())
def test_names_order_and_threads_change_no_loose_group(edges, random):
    names = random.sample(range(120), 120)
    one = mc.cluster(graph_of(edges), threads=1)
    other = mc.cluster(graph_of([(names[v], names[u]) for u, v in reversed(edges)]), threads=2)

    assert {frozenset(names[key] for key in group.members) for group in one.loose_groups} == {
        frozenset(group.members) for group in other.loose_groups
    }


def test_a_random_graph_has_places_but_no_cluster_and_no_level():
    result = mc.cluster(synthetic.groups_in_noise([], None, 2_000, 3)[0], levels="auto")
    assert (len(result.clusters), len(result.levels)) == (0, 1)
    assert set(result.placements().role) == {"near"}


def test_a_vertex_that_is_left_out_has_no_label():
    labels = mc.cluster(graph_of(PAIRS.split()), max_degree=7).labels()
    assert labels.index[labels.isna()].tolist() == ["e"]


def test_a_graph_without_edges_has_empty_answers():
    result = mc.cluster(mc.Graph.from_edges([], []), levels="auto", max_size=5)
    assert [len(x) for x in (result.labels(), result.placements(), result.part_of())] == [0] * 3


def test_vectors_get_places_too():
    vectors, _ = synthetic.blobs([10] * 6, 16, 0.3, outliers=5)
    labels = mc.cluster(mc.Graph.from_vectors(range(65), vectors), levels="auto").labels()
    assert [labels[at : at + 10].nunique(dropna=False) for at in range(0, 60, 10)] == [1] * 6
    assert labels[:60].nunique() == 6


def test_a_pickled_result_gives_the_same_places():
    result = mc.cluster(graph_of(PAIRS.split()))
    before = result.placements()
    pd.testing.assert_frame_equal(pickle.loads(pickle.dumps(result)).placements(), before)


def test_the_companies_labels_cover_them_and_follow_their_sectors(real_graph):
    parts = places.parts_of(mc.cluster(real_graph("companies")))
    assert sum(len(part) for part in parts if len(part) >= 3) > 0.9 * 3_646
    sectors = datasets.labels("companies", real_graph("companies")).to_dict()
    assert places.peer_score(parts, sectors) > 0.31


@pytest.mark.parametrize("shape", [nx.path_graph(3_000), nx.grid_2d_graph(60, 60)])
def test_a_chain_or_a_grid_is_cut_into_small_groups(shape):
    result = mc.cluster(nx.convert_node_labels_to_integers(shape))
    assert result.labels().notna().all()
    assert result.loose_groups[0].size < 60


def test_twins_between_two_hubs_stay_together():
    assert len(mc.cluster(nx.complete_bipartite_graph(2, 300)).loose_groups) == 1


@pytest.mark.parametrize("suppliers", [0, 3])
def test_a_company_among_many_more_products_is_grouped_with_companies(suppliers):
    graph, industry = synthetic.companies_and_products(600, suppliers, industries=20)
    old, new = (places.parts_of(mc.cluster(graph, method=method)) for method in (2, 3))
    assert places.peer_score(new, industry) > 0.2 > 0.05 > places.peer_score(old, industry)
