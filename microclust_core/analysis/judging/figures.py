"""All figures of one result. One that cannot be worked out is NaN."""

import math
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from microclust_core.analysis.judging.reruns import hidden_edges_found, stability
from microclust_core.analysis.judging.truth import against_truth, truth_rows
from microclust_core.data.arrays import Counts, Rows
from microclust_core.data.graphs.graph import GraphData
from microclust_core.data.pairs import rows_of_pairs
from microclust_core.data.results.result import CLUSTER, Result


def figures_of(result: Result, truth: Any = None, *, vertices: float = 0) -> dict[str, float]:
    """`vertices` says how many there are, if the result does not have them all."""
    graph, members = result.graph, result.at(CLUSTER).members().rows
    known = None if truth is None else truth_rows(graph, truth)
    home, sizes = result.placements.home if result.placements else None, members.lengths()
    items = 0 if graph.is_item is None else graph.is_item.sum()
    count = vertices or graph.vertex_count - items or math.nan
    smallest, median, largest = np.percentile(sizes, [0, 50, 100]) if len(sizes) else [math.nan] * 3
    figures = {
        "clusters": len(sizes),
        "coverage": len(np.unique(members.items)) / count,
        "placed": math.nan if home is None else np.count_nonzero(home >= 0) / count,
        "smallest": smallest,
        "median_size": median,
        "largest": largest,
    }
    of_edges = "modularity", "conductance", "stability", "link_recall", "link_recall_by_chance"
    values = [math.nan] * len(of_edges)
    if graph.edge_count and home is not None:
        edges = _adjacency(graph)
        values = [_modularity(edges, _with_items(graph, edges, home)), _conductance(edges, result)]
        values += [stability(result), *hidden_edges_found(result)]
    figures |= dict(zip(of_edges, values, strict=True))
    if known is not None:
        figures |= against_truth(members, home, known, graph.vertex_count)
    return {name: float(value) for name, value in figures.items()}


def _adjacency(graph: GraphData) -> Any:
    """With the weights, and without a direction."""
    (starts, items), weights = graph.links
    values = np.ones(len(items)) if weights is None else weights
    edges = csr_array((values, items.astype(np.int64), starts), (graph.vertex_count,) * 2)
    if not graph.directed:
        return edges
    return edges.maximum(edges.T) if weights is None else edges + edges.T


def _with_items(graph: GraphData, edges: Any, home: Counts) -> Counts:
    """An item has no label, and takes that of most of its records."""
    if graph.is_item is None or not (placed := np.flatnonzero(home >= 0)).size:
        return home
    votes = edges @ csr_array(
        (np.ones(len(placed)), (placed, home[placed])), (len(home), home.max() + 1)
    )
    return np.where(graph.is_item & (votes.sum(axis=1) > 0), votes.argmax(axis=1), home)


def _modularity(edges: Any, home: Counts) -> float:
    """Newman's, of the labels. A vertex without one is a group by itself."""
    label = np.where(home < 0, home.max() + 1 + np.arange(len(home)), home)
    pairs, total = edges.tocoo(), edges.sum()
    inside = pairs.data[label[pairs.row] == label[pairs.col]].sum()
    return float(inside / total - ((np.bincount(label, edges.sum(axis=1)) / total) ** 2).sum())


def _conductance(edges: Any, result: Result) -> float:
    """The mean over the clusters, each with its items or partners."""
    rows = result.at(CLUSTER).rows
    if not rows.row_count:
        return math.nan
    shape = rows.row_count, edges.shape[0]
    once: Rows = rows_of_pairs(rows.owners(), rows.items, shape)
    holds = csr_array((np.ones(len(once.items)), once.items.astype(np.int64), once.starts), shape)
    volume, inside = holds @ edges.sum(axis=1), (holds @ edges).multiply(holds).sum(axis=1)
    smaller = np.minimum(volume, edges.sum() - volume)
    return float(np.divide(volume - inside, smaller, out=0 * volume, where=smaller > 1e-9).mean())
