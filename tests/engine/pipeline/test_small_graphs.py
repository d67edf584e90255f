"""Graphs that are clustered side by side get exactly what each gets alone."""

import random
from dataclasses import asdict
from itertools import combinations

import pytest

import microclust_core as mc
from microclust_core.engine import front
from microclust_core.engine.pipeline import small_graphs
from microclust_core.engine.runtime import Workers
from microclust_core.engine.tuning import is_dense_noise


def graph_of(pairs):
    pairs = list(pairs)
    return mc.Graph.from_edges([a for a, _ in pairs], [b for _, b in pairs])


def random_graph(seed):
    rng = random.Random(seed)
    count, chance = rng.randint(2, 40), rng.choice([0.05, 0.1, 0.2, 0.5])
    return graph_of(pair for pair in combinations(range(count), 2) if rng.random() < chance)


@pytest.fixture(scope="module")
def graphs():
    planted = [
        mc.planted_graph(80, 8, group_size=8, multiplicity=2, keep=keep, seed=seed).graph
        for seed, keep in enumerate([0.4, 0.6, 0.8, 1.0] * 2)
    ]
    ring = graph_of((at, (at + step) % 12) for at in range(12) for step in (1, 2))
    large = mc.planted_graph(1_000, 60, group_size=12, keep=0.8).graph
    return [graph_of([]), *planted, ring, large, *map(random_graph, range(25)), graph_of([])]


def everything(result):
    if isinstance(result, mc.LimitError):
        return str(result)
    how = (result.settings, result.status, result.polished.edges_by_round, result.candidates)
    return (list(result.clusters), list(result.polished.edges()), *how)


def cluster_each(graphs, settings, prefer):
    found = front.cluster_each([graph._data for graph in graphs], settings, prefer)
    return [each if isinstance(each, mc.LimitError) else mc.Clustering(each) for each in found]


def alone(graph, settings, prefer):
    try:
        return mc.cluster(graph, prefer=prefer, **asdict(settings))
    except mc.LimitError as error:
        return error


@pytest.mark.parametrize(
    "keywords",
    [
        {},
        {"min_size": 2},
        {"min_size": 5, "consolidate": False},
        {"measure": "cosine", "max_degree": 9},
        {"measure": "npmi", "threshold": 0.5},
        {"threshold": 0.3},
        {"threshold": 0.45, "consolidate": False},
        {"threshold": 0.25, "consolidate": False, "max_rounds": 2, "min_size": 2},
        {"threshold": 0.2, "max_rounds": 0, "consolidate": False, "max_cliques": 100},
        {"max_edges": 300},
    ],
)
def test_each_graph_gets_what_it_gets_alone(graphs, keywords):
    settings = mc.Settings(**keywords)
    earlier = mc.Settings(threshold=0.33, min_common=5)
    prefer = [None if at % 3 else earlier for at in range(len(graphs))]

    found = cluster_each(graphs, settings, prefer)

    wanted = [alone(graph, settings, each) for graph, each in zip(graphs, prefer, strict=True)]
    assert list(map(everything, found)) == list(map(everything, wanted))


def test_a_graph_with_too_many_cliques_is_abandoned_as_it_would_be_alone():
    parts = graph_of((a, b) for a, b in combinations(range(27), 2) if a // 3 != b // 3)
    graphs, settings = [parts, random_graph(1)], mc.Settings(max_rounds=0)

    found = cluster_each(graphs, settings, [None, None])

    assert [everything(each) for each in found] == [
        everything(alone(graph, settings, None)) for graph in graphs
    ]
    assert small_graphs.cluster_together(
        [each._data for each in graphs], settings, [None, None]
    ).keys() == {1}


def test_only_the_large_graph_and_dense_noise_are_left_to_run_alone(graphs):
    together = small_graphs.cluster_together(
        [each._data for each in graphs], mc.Settings(), [None] * len(graphs)
    )
    alone = [graph for at, graph in enumerate(graphs) if at not in together]
    with Workers(1) as workers:
        noise = [graph for graph in graphs if is_dense_noise(graph._data.neighbours, workers)]
    assert len(noise) == 1
    assert alone == [graph for graph in graphs if graph.vertex_count > 500 or graph in noise]
