from itertools import combinations

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from scipy import sparse

import microclust_core as mc
from microclust_core.api import interop

# Unsorted, with a repeated, a reversed and a self edge.
NUMBERED = [(3, 2), (2, 0), (0, 1), (1, 2), (1, 0), (2, 0), (3, 3)]
NAMED = [tuple(["NA", "007", "7", "Café"][end] for end in edge) for edge in NUMBERED]


def as_graph(given):
    return mc.Graph(interop.as_graph(given))


def graph_of(edges):
    return mc.Graph.from_edges(*zip(*edges, strict=True))


def frame(edges):
    return pd.DataFrame(edges, columns=["source", "target"])


CONTAINERS = {
    "frame": frame,
    "unnamed columns": pd.DataFrame,
    "other columns": lambda edges: frame(edges).assign(year=1)[["year", "target", "source"]],
    "weights": lambda edges: pd.DataFrame(edges, columns=["firm", "peer"]).assign(weight=0.5),
    "categories": lambda edges: frame(edges).astype("category"),
    "nullable": lambda edges: frame(edges).convert_dtypes(),
    "arrow types": lambda edges: frame(edges).convert_dtypes(dtype_backend="pyarrow"),
    "arrow": lambda edges: pa.table(frame(edges)),
    "networkx": nx.Graph,
    "directed networkx": nx.MultiDiGraph,
    "igraph": lambda edges: igraph.Graph.TupleList(edges, directed=True),
}


@pytest.mark.parametrize("edges", [NUMBERED, NAMED], ids=["int", "str"])
@pytest.mark.parametrize("container", CONTAINERS.values(), ids=CONTAINERS)
def test_every_container_gives_the_same_graph(container, edges):
    assert as_graph(container(edges)) == graph_of(edges)


@pytest.mark.parametrize("kind", [sparse.coo_array, sparse.csc_matrix, sparse.lil_array])
def test_a_matrix_has_an_edge_for_each_entry_but_zeros_and_is_not_changed(kind):
    values = [-0.5] * len(NUMBERED) + [0]
    matrix = kind(sparse.coo_array((values, np.transpose([*NUMBERED, (0, 3)])), shape=(4, 4)))
    stored = matrix.nnz
    assert as_graph(matrix) == graph_of(NUMBERED)
    assert matrix.nnz == stored


@pytest.mark.parametrize("count", [0, 3])
@pytest.mark.parametrize(
    "empty", [nx.empty_graph, igraph.Graph, lambda n: sparse.csr_array((n, n))]
)
def test_vertices_without_edges_are_kept(empty, count):
    graph = as_graph(empty(count))
    assert (graph.keys.tolist(), graph.edge_count) == (list(range(count)), 0)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("edges.csv", "not str. Read the file"),
        (NUMBERED, "not list.*from_edges"),
        (np.eye(3), "csr_array"),
        (pd.DataFrame(columns=["year", "buyer", "seller"]), "which two of the columns"),
        (frame([("a", "b"), ("b", None)]), "position 1.*missing key"),
        (sparse.csr_array((2, 3)), "is square.*from_records"),
        (igraph.Graph(2, vertex_attrs={"name": ["a", 1.5]}), "but are float and str"),
        (igraph.Graph(3, vertex_attrs={"name": ["a", "b", "b"]}), "Several vertices are named 'b'"),
    ],
)
def test_anything_else_is_refused_with_a_remedy(given, message):
    with pytest.raises(mc.InputError, match=message):
        as_graph(given)


def test_the_engine_takes_them_directly():
    karate = nx.karate_club_graph()
    graph = graph_of(karate.edges())
    assert mc.cluster(karate) == mc.cluster(graph)
    assert mc.polish(nx.to_scipy_sparse_array(karate)) == mc.polish(graph)
    cliques = mc.maximal_cliques(nx.to_pandas_edgelist(karate))
    assert set(cliques) == {tuple(sorted(clique)) for clique in nx.find_cliques(karate)}


@pytest.mark.parametrize("keys", [["007", "7", "NA", "x"], [1, 2, 3, 2**63 - 1], [1, 2, 3, 2**70]])
def test_results_convert_back_with_their_keys(keys):
    ring = nx.cycle_graph(keys)
    result = mc.cluster(ring, threshold=0.3, consolidate=False)
    assert result.to_sets() == [set(keys)]
    assert result.memberships().to_dict("records") == [
        {"cluster": result.clusters[0].id, "member": key, "ties": 2} for key in keys
    ]
    edges = result.polished_edges()
    assert as_graph(edges) == result.polished == as_graph(nx.complete_graph(keys))
    assert as_graph(edges[edges["observed"]]) == as_graph(ring)


def test_an_empty_result_converts_back():
    result = mc.cluster(frame([]))
    assert result.to_sets() == []
    assert result.memberships().shape == result.polished_edges().shape == (0, 3)


@pytest.mark.parametrize(
    "name",
    [
        lambda n: ("firm", n),
        lambda n: n / 2,
        lambda n: (n % 2 and n) or str(n),
        lambda n: frozenset([n]),
    ],
)
def test_a_networkx_graph_keeps_its_own_nodes_of_any_type(name, tmp_path):
    teams = [list(map(name, range(start, start + 4))) for start in (0, 4)]
    graph = nx.Graph([*(e for team in teams for e in combinations(team, 2)), (name(0), name(9))])

    result = mc.cluster(graph)

    assert sorted(result.to_sets(), key=lambda own: name(0) not in own) == list(map(set, teams))
    assert set(result.peers(name(5))["peer"]) == set(teams[1]) - {name(5)}
    labels = result.labels().to_dict()
    assert labels[name(9)] == labels[name(1)] != labels[name(5)]
    assert set(result.placements()["member"]) == set(graph)
    assert name(9) in result.neighbourhood(name(0)).partners
    assert result.describe().clusters[0]._repr_html_()
    result.to_parquet(tmp_path)
    result.to_html(tmp_path / "page.html")
    result.to_graphml(tmp_path / "graph.graphml")
    assert set(nx.read_graphml(tmp_path / "graph.graphml")) == set(map(str, graph))
    with pytest.raises(mc.InputError, match="has no vertex"):
        result.peers(name(8))
