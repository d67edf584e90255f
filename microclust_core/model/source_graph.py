"""The graph that a job clusters, from its source nodes as they were read."""

from itertools import pairwise
from typing import Any

from microclust_core.model.arrays import Keys, Rows
from microclust_core.model.graph import Graph
from microclust_core.model.job import Job

UNLIKE = (
    "no two records are similar enough for an edge. Lower source.records.similarity.threshold, "
    "or check that they share items"
)


def graph_of_links(job: Job, keys: Keys, links: Rows) -> Graph:
    """A node's links are its neighbours, or in a job on records its numbered items."""
    if not job.source.records:
        return Graph(keys, links)
    starts, items = (array.tolist() for array in links)
    sets = (items[start:end] for start, end in pairwise(starts))
    records = dict(zip(keys.tolist(), sets, strict=True))
    machines: dict[str, Any] = {name: job.clustering.get(name) for name in ("threads", "scheduler")}
    return Graph.from_records(records, **(machines | job.source.records.similarity))
