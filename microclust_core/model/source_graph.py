"""The graph that a job clusters, from its source nodes as they were read."""

from itertools import pairwise
from typing import Any

from microclust_core.model.arrays import Links
from microclust_core.model.extract import SourceNodes
from microclust_core.model.graph import Graph, graph_of
from microclust_core.model.job import Job


def graph_of_nodes(job: Job, nodes: SourceNodes) -> Graph:
    source, keys, given = job.source, nodes.keys, job.clustering
    if source.vectors and nodes.vectors is not None:
        options = source.vectors.model_dump(exclude={"property"})
        limits: dict[str, Any] = {name: given.get(name) for name in ("threads", "max_edges")}
        return Graph.from_vectors(keys, nodes.vectors, **options, **limits)
    if not source.records or source.two_sided:
        return graph_of(keys, Links(nodes.links, nodes.weights), source.direction, nodes.is_item)
    starts, items = (array.tolist() for array in nodes.links)
    sets = (items[start:end] for start, end in pairwise(starts))
    records = dict(zip(keys.tolist(), sets, strict=True))
    machines: dict[str, Any] = {name: given.get(name) for name in ("threads", "scheduler")}
    return Graph.from_records(records, **(machines | source.records.similarity))


def why_unlike(job: Job) -> str:
    """A clause on why nodes that have items or vectors gave no edge."""
    if job.source.vectors:
        return "no two vectors are near each other, as when only one node has one"
    return (
        "no two records are similar enough for an edge. Lower source.records.similarity.threshold, "
        "or check that they share items"
    )
