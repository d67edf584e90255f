import networkx as nx
import numpy as np
import pytest

import microclust_core as mc
from benchmarks.support import synthetic
from microclust_core.engine.runtime import Workers
from microclust_core.engine.scaling import regions
from microclust_core.engine.tuning import is_dense_noise, trying
from tests.engine.reference import graph_of


def in_noise(sizes=(), density=1.0, vertices=1_000, degree=100):
    return synthetic.groups_in_noise(sizes, lambda _: density, vertices, degree / 2)


def is_noise(graph):
    with Workers(1) as workers:
        return is_dense_noise(graph._data.neighbours, workers)


def second_eigenvalue_by_its_bound(graph):
    starts, items = graph._data.neighbours
    degree, count = np.diff(starts), graph.vertex_count
    matrix = np.zeros((count, count))
    matrix[np.repeat(np.arange(count), degree), items] = 1
    second = np.sort(np.abs(np.linalg.eigvalsh(matrix / np.sqrt(np.outer(degree, degree)))))[-2]
    return second / (2 * np.sqrt((1 - degree.mean() / count) / degree.mean()))


@pytest.mark.parametrize(
    ("sizes", "density", "expected"),
    [((), 0, True), ([8], 1, True), ([300] * 2, 0.06, False), ([25], 1, False)],
)
def test_the_verdict_is_that_of_the_eigenvalues(sizes, density, expected):
    graph = in_noise(sizes, density, 600, 60)[0]
    assert is_noise(graph) == (second_eigenvalue_by_its_bound(graph) < 1.03) == expected


def test_sparse_bipartite_and_symmetric_graphs_are_not_taken_for_noise():
    one = nx.gnp_random_graph(150, 0.3, seed=0)
    for graph in (
        nx.gnm_random_graph(500, 1_500, seed=0),
        nx.bipartite.random_graph(150, 150, 0.3, seed=0),
        nx.disjoint_union(one, one),
        nx.ring_of_cliques(10, 20),
        nx.empty_graph(),
    ):
        assert not is_noise(graph_of(graph.edges))
    assert is_noise(graph_of(one.edges))


def test_no_candidate_fills_dense_noise(monkeypatch):
    graph, watch, edges = in_noise()[0], trying.Trials._watch, []

    def recording(trials, so_far, stage):
        edges.append(so_far[-1])
        watch(trials, so_far, stage)

    monkeypatch.setattr(trying.Trials, "_watch", recording)
    monkeypatch.setattr(regions, "_sparse_part", lambda *_: pytest.fail("sought communities"))
    result = mc.cluster(graph)
    assert (result.settings.threshold, len(result.clusters)) == (0.2, 0)
    assert mc.Candidate(0.07, 3, score=None) in result.candidates
    assert 0 < max(edges) < graph.edge_count


def test_cliques_too_small_to_show_as_structure_are_still_found():
    graph, groups = synthetic.groups_in_noise([8] * 10, lambda _: 1, 2_000, 50, seed=8)
    assert is_noise(graph)
    assert mc.average_f1(mc.cluster(graph), groups) > 0.9
