"""The engine's plain Python front."""

from dataclasses import replace
from typing import Any

import numpy as np

from microclust_core.engine.classes import scramble
from microclust_core.engine.cliques import list_cliques
from microclust_core.engine.evidence import count_ties
from microclust_core.engine.limits import DEFAULT_LISTED_CLIQUES, limits_for, refusing
from microclust_core.engine.measures import rule_for
from microclust_core.engine.merged import merged_graph, spell_out
from microclust_core.engine.polishing import run_rounds
from microclust_core.engine.stages import first_stage
from microclust_core.engine.workers import Workers
from microclust_core.model.arrays import Rows
from microclust_core.model.cliques import Cliques
from microclust_core.model.clustering import Clustering, Clusters, PolishedGraph
from microclust_core.model.errors import InputError
from microclust_core.model.graph import Graph, adjacency
from microclust_core.model.settings import Settings


def _polish(graph: Graph, settings: Settings, workers: Workers) -> Any:
    if settings.threshold == "auto":
        raise InputError("Give a threshold, such as 0.2.")
    settings = replace(settings, min_common=settings.min_common or 1)
    rows = adjacency(graph)
    limits = limits_for(graph.edge_count, settings)
    rule = rule_for(
        settings.measure,
        settings.threshold,
        settings.min_common,
        int(np.count_nonzero(rows.lengths())),
    )
    stage, status, edges = run_rounds(
        first_stage(rows, workers), rule, settings.max_rounds, limits, workers
    )
    merged = merged_graph(stage)
    return (
        PolishedGraph(
            graph.keys,
            spell_out(merged, workers),
            settings=settings,
            status=status,
            edges_by_round=edges,
        ),
        merged,
        limits,
    )


def polish(graph: Graph, **options: Any) -> PolishedGraph:
    settings = Settings(**options)
    with refusing("Raise the threshold", str), Workers(settings.threads) as workers:
        return _polish(graph, settings, workers)[0]


def cluster(graph: Graph, *, prefer: Settings | None = None, **options: Any) -> Clustering:
    settings = Settings(**options)
    with refusing("Raise the threshold", str), Workers(settings.threads) as workers:
        polished, merged, limits = _polish(graph, settings, workers)
        members = _largest_first(list_cliques(merged, settings.min_size, limits, workers))
        ties = count_ties(adjacency(graph), members, workers)
    return Clustering(graph, polished, Clusters(graph.keys, members, ties))


def _largest_first(clusters: Rows) -> Rows:
    digest = clusters.sums(scramble(clusters.items.astype(np.uint64)).view(np.int64))
    return clusters.take(
        np.lexsort((digest, clusters.items[clusters.starts[:-1]], -clusters.lengths()))
    )


def maximal_cliques(graph: Graph, min_size: int = 2, *, threads: int | None = None) -> Cliques:
    limits = limits_for(graph.edge_count, Settings(), DEFAULT_LISTED_CLIQUES)
    with refusing("Polish the graph first", str), Workers(threads) as workers:
        merged = merged_graph(first_stage(adjacency(graph), workers))
        return Cliques(graph.keys, list_cliques(merged, min_size, limits, workers))
