"""The graph that a job clusters, from its source nodes as they were read."""

from itertools import pairwise
from typing import Any

from microclust_core.data.graphs.graph import GraphData
from microclust_core.data.graphs.vectors import Nearness
from microclust_core.data.runs.extract import SourceNodes
from microclust_core.job.job import Job


def graph_of_nodes(job: Job, nodes: SourceNodes) -> GraphData:
    """Only records and vectors need the engine, to find their edges."""
    source, keys, given = job.source, nodes.keys, job.clustering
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
    if job.source.vectors:
        return "no two vectors are near each other, as when only one node has one"
    return (
        "no two records are similar enough for an edge. Lower source.records.similarity.threshold, "
        "or check that they share items"
    )
