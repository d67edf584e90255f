"""A hash of a graph's edges, by which a reader sees that the source has changed since a run."""

import numpy as np

from microclust_core.data.graphs.graph import GraphData
from microclust_core.data.hashes import hashes_of, mixed, sums_between


def edges_hash(graph: GraphData) -> str | None:
    """Of their ends' keys and their weights, so a vertex without an edge makes no difference.

    None if the edges are in shards.
    """
    if graph.in_shards:
        return None
    (starts, items), keys = graph.rows, hashes_of(graph.keys)
    ends = keys[items]
    if graph.weights is not None:
        # Sums in another order differ in their last digits.
        ends = mixed(ends, graph.weights.astype(np.float32))
    by_vertex = mixed(keys, sums_between(starts, ends))
    return f"{int(by_vertex[graph.rows.lengths() > 0].sum()):016x}"
