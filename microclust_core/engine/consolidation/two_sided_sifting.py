"""Rank two-sided clusters by their gain, and keep those whose edges no better one explains."""

import math

import numpy as np

from microclust_core.data.arrays import Flags, Reals, Rows, starts_of
from microclust_core.engine.consolidation.ranking import Ranked, in_order
from microclust_core.engine.consolidation.significance import (
    EVIDENT_WEIGHT,
    Totals,
    is_evident,
    naming_cost,
    shortfall,
    surprise,
)
from microclust_core.engine.consolidation.source_graph import SourceGraph, affinity_at
from microclust_core.engine.consolidation.ties import count_ties
from microclust_core.engine.consolidation.two_sided_refining import Sides, sides_of
from microclust_core.engine.kernels import at, kernel, signed, subkernel
from microclust_core.engine.runtime import Workers

_RECORDS, _ITEMS, _EDGES, _RECORD_VOLUME, _ITEM_VOLUME = range(5)


def rank_two_sided(source: SourceGraph, clusters: Rows, workers: Workers) -> Ranked:
    ties = count_ties(source.rows, clusters, workers, source.affinities)
    is_item, degree = source.is_item[clusters.items], source.degree[clusters.items]
    columns = ~is_item, is_item, ties * is_item, degree * ~is_item, degree * is_item
    tallies: Reals = np.column_stack(list(map(clusters.sums, columns))).astype(np.float64)
    tallies[:, _EDGES:] /= source.unit
    merit = np.empty(clusters.row_count)
    workers.side_by_side(_gains_alone, clusters.starts, sides_of(source), tallies, merit)
    return in_order(source, clusters, ties, tallies, merit)


def sift_two_sided(source: SourceGraph, ranked: Ranked, workers: Workers) -> Reals:
    """Each cluster's gain, which is positive if it is kept."""
    gains, filed = np.zeros(ranked.rows.row_count), np.zeros(1, np.int64)
    inside = np.zeros(source.rows.row_count, np.bool_)
    explained = np.zeros(len(source.rows.items), np.bool_)
    work = starts_of(ranked.rows.sums(source.rows.lengths()[ranked.rows.items]))
    arrays = source, sides_of(source), ranked, inside, explained, filed, gains
    workers.in_order(_sift, work, *arrays)
    return gains


@kernel
def _gains_alone(sides: Sides, tallies: Reals, merit: Reals, start: int, stop: int) -> None:
    for cluster in range(start, stop):
        merit[cluster] = _gain(sides, tallies, cluster, tallies[cluster, _EDGES])


@kernel
def _sift(
    source: SourceGraph,
    sides: Sides,
    ranked: Ranked,
    inside: Flags,
    explained: Flags,
    filed: np.ndarray,
    gains: Reals,
    start: int,
    stop: int,
) -> None:
    """Clusters of equal rank are judged against the same kept ones."""
    for cluster in range(start, stop):
        for better in range(filed[0], ranked.rank[cluster]):
            if gains[better] > 0:
                _new_edges(source, ranked.rows, better, inside, explained, True)
        filed[0] = ranked.rank[cluster]
        new = _new_edges(source, ranked.rows, cluster, inside, explained, False) / source.unit
        if 2 * new > ranked.tallies[cluster, _EDGES]:
            gains[cluster] = _gain(sides, ranked.tallies, cluster, new)


@subkernel
def _new_edges(
    source: SourceGraph, clusters: Rows, cluster: int, inside: Flags, explained: Flags, claim: bool
) -> int:
    """Those of a cluster's edges that are not yet explained. With `claim`, they then are."""
    first, end, new = clusters.starts[cluster], clusters.starts[cluster + 1], signed(0)
    for place in range(first, end):
        inside[clusters.items[at(place)]] = True
    for place in range(first, end):
        member = clusters.items[at(place)]
        if not source.is_item[member]:
            for edge in range(source.rows.starts[member], source.rows.starts[at(member + 1)]):
                if inside[source.rows.items[at(edge)]] and not explained[at(edge)]:
                    new += affinity_at(source.affinities, edge)
                    explained[at(edge)] = claim
    for place in range(first, end):
        inside[clusters.items[at(place)]] = False
    return new


@subkernel
def _gain(sides: Sides, tallies: Reals, cluster: int, new_edges: float) -> float:
    """As for one side, but chance joins only records to items, and each side is named."""
    records, items = tallies[cluster, _RECORDS], tallies[cluster, _ITEMS]
    edges, pairs = tallies[cluster, _EDGES], records * items
    ours, theirs = tallies[cluster, _RECORD_VOLUME], tallies[cluster, _ITEM_VOLUME]
    saved = surprise(edges, pairs, ours * theirs / (sides.edges * pairs))
    apart = shortfall(ours - edges, ours * (1 - theirs / sides.edges))
    apart += shortfall(theirs - edges, theirs * (1 - ours / sides.edges))
    naming = naming_cost(records, Totals(sides.records, 0.0))
    naming += naming_cost(items, Totals(sides.items, 0.0))
    gain: float = (saved + apart) * new_edges / edges - naming - math.log(pairs) / 2
    if is_evident(2 * edges / (ours + theirs), edges / pairs, 0.0):
        return max(gain, EVIDENT_WEIGHT * max(saved, 1.0))
    return gain
