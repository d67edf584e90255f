"""The engine's front: graphs in, results out. Importing it loads Numba."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from typing import Any

from microclust_core.data.arrays import Keys, Rows
from microclust_core.data.errors import InputError, LimitError
from microclust_core.data.graphs.aligning import GivenSignal, aligned, as_one_signal
from microclust_core.data.graphs.graph import GraphData
from microclust_core.data.graphs.records import (
    GivenRecords,
    frequency_bounds,
    number_records,
    with_their_items,
)
from microclust_core.data.graphs.signals import Signal
from microclust_core.data.graphs.storage import EdgeParts
from microclust_core.data.graphs.vectors import Nearness, number_vectors, on_the_globe
from microclust_core.data.results.result import Result
from microclust_core.data.settings import Settings, check_measure, checked_threshold
from microclust_core.engine.pipeline import (
    Pipeline,
    cluster_together,
    running,
    with_decisions,
    with_places,
)
from microclust_core.engine.runtime import Workers
from microclust_core.engine.signals import combine
from microclust_core.engine.similarity import join_records, join_vectors


def cluster(
    graph: GraphData,
    settings: Settings,
    prefer: Settings | None = None,
    *,
    try_everything: bool = False,
) -> Result:
    """With `try_everything`, each setting that does not blow up is among the candidates."""
    with _running(graph, settings) as pipeline:
        return pipeline.cluster(prefer, try_everything=try_everything)


def cluster_each(
    graphs: Sequence[GraphData], settings: Settings, prefer: Sequence[Settings | None]
) -> list[Result | LimitError]:
    """What `cluster` gives or raises for each graph, without a call's fixed cost for small ones."""
    found: dict[int, Result | LimitError] = {**cluster_together(graphs, settings, prefer)}
    for at in sorted(set(range(len(graphs))) - found.keys()):
        try:
            found[at] = cluster(graphs[at], settings, prefer[at])
        except LimitError as error:
            found[at] = error
    return [found[at] for at in range(len(graphs))]


def polish(graph: GraphData, settings: Settings) -> Result:
    with _running(graph, settings) as pipeline:
        return pipeline.polish()


def maximal_cliques(graph: GraphData, settings: Settings) -> Rows:
    plain = GraphData(graph.keys, graph.neighbours)
    with running(plain, settings, "Polish the graph first") as pipeline:
        return pipeline.list_cliques()


def graph_of_records(
    records: GivenRecords,
    *,
    measure: str = "jaccard",
    threshold: float = 0.2,
    min_common: int = 1,
    min_frequency: float | None = None,
    max_frequency: float | None = None,
    two_sided: bool = False,
    **limits: Any,
) -> GraphData:
    """See `Graph.from_records`."""
    check_measure(measure)
    threshold = checked_threshold(measure, threshold)
    settings = Settings(measure=measure, threshold=threshold, min_common=min_common, **limits)
    numbered = number_records(records)
    bounds = frequency_bounds(min_frequency, max_frequency, len(numbered.keys))
    if not two_sided:
        return GraphData(numbered.keys, join_records(numbered, settings, bounds), records=numbered)
    if settings != Settings(threshold=0.2, min_common=1):
        raise InputError(
            "A two-sided graph joins records to items, not to each other. Give measure, "
            "threshold and min_common to the clustering instead."
        )
    keys, is_item, links = with_their_items(numbered, bounds)
    return GraphData(keys, *links, is_item=is_item)


def graph_of_vectors(
    keys: Iterable[Any] | None, matrix: Any, nearness: Nearness, limits: Mapping[str, Any]
) -> GraphData:
    """See `Graph.from_vectors`. Of the `limits`, two apply."""
    settings = Settings(max_edges=limits.get("max_edges"), threads=limits.get("threads"))
    ordered, vectors = number_vectors(keys, matrix, nearness)
    if nearness.metric == "haversine":
        vectors, nearness = on_the_globe(vectors), replace(nearness, metric="euclidean")
    return GraphData(ordered, *join_vectors(vectors, nearness, settings), of_vectors=True)


def graph_of_signals(
    keys: Keys, signals: Sequence[Signal], threads: int | None = None
) -> GraphData:
    """See `Graph.combine`."""
    with Workers(Settings(threads=threads).threads) as workers:
        links, contributions = combine(signals, workers)
    return GraphData(keys, *links, signals=signals, contributions=contributions)


def combined(
    given: Mapping[str, GivenSignal],
    importance: Mapping[str, Any],
    supporting: Collection[str],
    threads: int | None = None,
) -> GraphData:
    """The same from signals with keys of their own. A single graph stays as it is."""
    keys, signals = aligned(given, importance, supporting)
    (name, first), *others = given.items()
    if others or not isinstance(first, GraphData):
        return graph_of_signals(keys, signals, threads)
    return as_one_signal(first, name)


def in_shards(edges: EdgeParts, settings: Settings) -> GraphData:
    """Their graph, on the workers of the settings' scheduler."""
    from microclust_core.engine import sharding

    return sharding.in_shards(edges, settings)


def _running(graph: GraphData, settings: Settings) -> AbstractContextManager[Pipeline]:
    if not settings.shards:
        return running(graph, settings)
    from microclust_core.engine.sharding import running_in_shards

    return running_in_shards(graph, settings)
