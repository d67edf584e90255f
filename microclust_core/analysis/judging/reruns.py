"""Hide some edges, and run the method again. The keys choose the edges, so no figure is random."""

import logging
import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from microclust_core.analysis.judging.truth import average_f1_of
from microclust_core.analysis.rankings import Rankings
from microclust_core.data.arrays import Flags, Rows
from microclust_core.data.graphs.graph import GraphData
from microclust_core.data.hashes import hashes_of, mixed
from microclust_core.data.results.result import Result
from microclust_core.data.tables import packed_pairs

_LOST, _HIDDEN = 0.01, 0.1
_DRAWS, _DRAWN_EDGES, _MOST_ASKED = 5, 500, 5_000


def stability(result: Result) -> float:
    """The average F1 between the clusters with and without a few edges, over a few draws."""
    graph = result.graph
    whole = _again(result, graph).memberships.members().rows
    if not whole.row_count:
        return math.nan
    draws = range(min(math.ceil(_DRAWN_EDGES / (_LOST * graph.edge_count)), _DRAWS))
    reruns = (_again(result, _without(graph, _drawn(graph, _LOST, draw))) for draw in draws)
    families = (each.memberships.members().rows for each in reruns)
    return float(np.mean([average_f1_of(whole, each, graph.vertex_count) for each in families]))


def hidden_edges_found(result: Result) -> tuple[float, float]:
    """The share of hidden edges that are among a vertex's first ten likely links, and by chance."""
    from microclust_core.engine import front

    graph = result.graph
    is_hidden = _drawn(graph, _HIDDEN, _DRAWS)
    hidden, rest = graph.rows.where(is_hidden), _without(graph, is_hidden)
    is_item = np.zeros(graph.vertex_count, np.bool_) if graph.is_item is None else graph.is_item
    asked = np.flatnonzero((hidden.lengths() > 0) & (rest.rows.lengths() > 0) & ~is_item)
    if not len(asked := asked[:: len(asked) // _MOST_ASKED + 1]):
        return math.nan, math.nan
    found = Rankings(front.with_places(_again(result, rest))).first(["links"], asked)["links"]
    own: Rows = hidden.take(asked)
    sought = packed_pairs(asked[own.owners()], own.items)
    others = (is_item.sum() or graph.vertex_count - 1) - rest.rows.lengths()[asked]
    guesses = np.bincount(found["node"], minlength=graph.vertex_count)[asked]
    recall = np.isin(sought, packed_pairs(found["node"], found["other"])).mean()
    return float(recall), float((guesses / others)[own.owners()].mean())


def _drawn(graph: GraphData, share: float, draw: int) -> Flags:
    """For each item of the rows. The two that stand for one edge go together."""
    seeds, rows = hashes_of(list(map(str, graph.keys.tolist()))), graph.rows
    luck = mixed(seeds[rows.owners()] + seeds[rows.items], draw)
    rank = max(round(share * len(luck)), 1) - 1
    return np.asarray(luck <= np.partition(luck, rank)[rank])


def _without(graph: GraphData, gone: Flags) -> GraphData:
    rows, weights = graph.links.where(~gone)
    return replace(graph, rows=rows, weights=weights, signals=())


def _again(result: Result, graph: GraphData) -> Result:
    """As the next night would: a chosen threshold stays unless another is clearly better."""
    from microclust_core.engine import front

    used = replace(result.method.settings, levels=None, scheduler=None, shards=None)
    asked = replace(used, threshold="auto") if result.method.candidates else used
    with _quietly():
        return front.with_decisions(front.cluster(graph, asked, used), result.decisions)


@contextmanager
def _quietly() -> Iterator[None]:
    """What such a run logs would be taken for news of the result."""
    logger = logging.getLogger("microclust_core.engine")
    level = logger.level
    logger.setLevel(logging.ERROR)
    try:
        yield
    finally:
        logger.setLevel(level)
