"""The graph that a job clusters, from its source nodes as they were read."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import numpy as np

from microclust_core.data.graphs.aligning import as_one_signal, spread
from microclust_core.data.graphs.graph import GraphData
from microclust_core.data.graphs.signals import Signal
from microclust_core.data.graphs.vectors import Nearness
from microclust_core.data.results.result import Nodes
from microclust_core.data.runs.extract import SourceNodes
from microclust_core.job.job import Job
from microclust_core.job.source import Source


def graph_of_nodes(job: Job, nodes: SourceNodes) -> GraphData:
    """Only records, vectors and several signals need the engine, to find their edges."""
    source = job.source
    if source.combines and nodes.signals:
        from microclust_core.engine.front import graph_of_signals

        signals = [_signal(job, name, nodes) for name in source.signals or ()]
        return graph_of_signals(nodes.keys, signals, job.clustering.get("threads"))
    graph = _graph(source, job.clustering, nodes)
    return as_one_signal(graph, next(iter(source.signals))) if source.signals else graph


def _signal(job: Job, name: str, nodes: SourceNodes) -> Signal:
    """Vectors, and records with a similarity of their own, first become edges."""
    (links, items, vectors, _), part = nodes.signals[name], job.source.parts.get(name)
    signal, own = Signal(name, links, items), (job.source.signals or {})[name]
    if part and (vectors is not None or (part.records and part.records.similarity)):
        places = np.flatnonzero(links.rows.lengths()).astype(np.uint32)
        read = SourceNodes(
            keys=nodes.keys[places], nodes=Nodes(), links=links.rows.take(places), vectors=vectors
        )
        signal = spread(
            Signal(name, _graph(part, job.clustering, read).links), places, len(nodes.keys)
        )
    return signal._replace(importance=own.importance, supporting=own.supporting)


def _graph(source: Source, given: Mapping[str, Any], nodes: SourceNodes) -> GraphData:
    keys = nodes.keys
    if source.vectors and nodes.vectors is not None:
        from microclust_core.engine.front import graph_of_vectors

        nearness = Nearness(**source.vectors.model_dump(exclude={"property"}))
        return graph_of_vectors(keys, nodes.vectors, nearness, given)
    if not source.records or source.two_sided:
        directed = source.direction != "both"
        return GraphData(keys, nodes.links, nodes.weights, directed, nodes.is_item)
    from microclust_core.engine.front import graph_of_records

    starts, items = (array.tolist() for array in nodes.links)
    sets = (items[start:end] for start, end in pairwise(starts))
    records = dict(zip(keys.tolist(), sets, strict=True))
    machines: dict[str, Any] = {name: given.get(name) for name in ("threads", "scheduler")}
    return graph_of_records(records, **(machines | source.records.similarity))


def why_unlike(job: Job) -> str:
    """A clause on why nodes that have items or vectors gave no edge."""
    if job.source.combines:
        return (
            "no two nodes share anything that is rare enough for a tie. `microclust check` shows "
            "what each signal gave"
        )
    if job.source.vectors:
        return "no two vectors are near each other, as when only one node has one"
    return (
        "no two records are similar enough for an edge. Lower source.records.similarity.threshold, "
        "or check that they share items"
    )
