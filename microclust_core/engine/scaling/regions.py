"""Let each region have the threshold that suits it, and the sparse ones their communities."""

import logging
from collections.abc import Callable, Sequence

import numpy as np

from microclust_core.data.arrays import Flags, Rows
from microclust_core.data.graphs.storage import among, edges_among
from microclust_core.data.pairs import rows_by_label
from microclust_core.engine.communities import closes_few_triangles, communities_in
from microclust_core.engine.consolidation import (
    Consolidated,
    SourceGraph,
    best_of,
    count_ties,
    source_of,
    weighed,
)
from microclust_core.engine.runtime import Limits, Workers
from microclust_core.engine.scaling.splitting import are_even

_log = logging.getLogger(__name__)

_DENSE = 0.5
# Another threshold takes a region that it explains this many times better, and by so many nats.
_MARGIN = 1.2, 10.0
_FEWEST_SPARSE_EDGES = 500
# Communities are clusters only in a graph in which this share of the vertices has three edges.
_WELL_LINKED = 0.9
_LEAST_MEAN_TIES = 2.5
# It costs about this many nats a member less to name a partition than each of its sets.
_SAVED_BY_A_PARTITION = 1.0


def with_sparse_groups(
    source: SourceGraph,
    found: Consolidated,
    solve: Callable[[Rows], Rows | None],
    terms: tuple[int, Limits, Workers],
) -> Rows:
    """The clusters that were `found`, with those that the sparse part of the graph adds.

    `solve` finds the clusters of a part of the graph, and `terms` starts with the least size.
    """
    (min_size, limits, workers), count = terms, source.rows.row_count
    part, is_whole = _sparse_part(source, found, workers)
    if not _has_hidden_groups(part, workers)[0]:
        return found.clusters
    if not is_whole[0] and (sparse := solve(part.rows)) is not None:
        found = best_of(found, weighed(source, sparse, limits, workers).positive(), count)
    if communities := _communities(source, part, min_size, limits, workers):
        within = found.clusters.sums(part.degree[found.clusters.items] > 0) > 0
        if communities.positive().gains.sum() >= found.gains[within].sum():
            _log.info("This graph closes few triangles, so its communities complete the clusters")
            found = best_of(_as_parts(found), _as_parts(communities).positive(), count)
    return found.clusters


def by_region(
    source: SourceGraph, chosen: Consolidated, others: Sequence[Consolidated], workers: Workers
) -> Consolidated:
    """Only evenly tied clusters take a region. Those around hubs shift from night to night."""
    for clusters, gains in others:
        ties = count_ties(source.rows, clusters, workers).astype(np.int64)
        even = Consolidated(clusters, gains * are_even(clusters, ties)).positive()
        chosen = best_of(chosen, even, source.rows.row_count, _MARGIN)
    return chosen


def with_a_sparse_part(source: SourceGraph, found: Consolidated, workers: Workers) -> Flags:
    """For each graph, whether `with_sparse_groups` would look beyond what was `found`."""
    return _has_hidden_groups(_sparse_part(source, found, workers)[0], workers)


def _as_parts(found: Consolidated) -> Consolidated:
    return found._replace(gains=found.gains + _SAVED_BY_A_PARTITION * found.clusters.lengths())


def _sparse_part(
    source: SourceGraph, found: Consolidated, workers: Workers
) -> tuple[SourceGraph, Flags]:
    """The graphs without their dense clusters, or whole if loose ones have most of the score."""
    (clusters, gains), count, rows = found, len(source.totals), source.rows
    sizes, ends = clusters.lengths(), clusters.sums(count_ties(rows, clusters, workers))
    dense = (ends >= _DENSE * sizes * (sizes - 1)) | (ends < 2 * sizes)
    graph = source.graphs_of(clusters)
    is_whole = np.bincount(graph, np.rint(np.where(dense, -gains, gains)), count) >= 0
    kept = np.ones(rows.row_count, np.bool_)
    kept[clusters.take(np.flatnonzero(dense & ~is_whole[graph])).items] = False
    if kept.all():
        return source, is_whole
    affinities = source.affinities[edges_among(rows, kept)] if len(source.affinities) else None
    firsts = source.graph_of.searchsorted(np.arange(count + 1))
    return source_of(among(rows, kept), workers, firsts, affinities=affinities), is_whole


def _has_hidden_groups(part: SourceGraph, workers: Workers) -> Flags:
    degree, count = part.rows.lengths(), len(part.totals)
    ends, linked, well = (
        np.bincount(part.graph_of, each, count) for each in (degree, degree > 0, degree >= 3)
    )
    possible: Flags = (ends >= 2 * _FEWEST_SPARSE_EDGES) & (well >= _WELL_LINKED * linked)
    return possible & closes_few_triangles(part, workers)[1] if possible.any() else possible


def _communities(
    source: SourceGraph, part: SourceGraph, min_size: int, limits: Limits, workers: Workers
) -> Consolidated | None:
    if (home := communities_in(part, workers)) is None:
        return None
    sets = rows_by_label(home)
    sets = sets.where(count_ties(part.rows, sets, workers) > 0)
    sizes, ends = sets.lengths(), sets.sums(count_ties(part.rows, sets, workers))
    tight = (sizes >= min_size) & (ends >= _LEAST_MEAN_TIES * sizes)
    return weighed(source, sets.take(np.flatnonzero(tight)), limits, workers)
