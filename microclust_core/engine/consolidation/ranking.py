"""Put clusters in an order that the graph's shape decides, never its vertex numbers."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from microclust_core.data.arrays import Counts, Reals, Rows, Vertices
from microclust_core.engine.consolidation.significance import Tally, gain_by_ties, is_of_peers
from microclust_core.engine.consolidation.source_graph import SourceGraph, totals_around
from microclust_core.engine.consolidation.ties import count_ties
from microclust_core.engine.kernels import at, kernel
from microclust_core.engine.runtime import Workers
from microclust_core.engine.twins import Codes, scramble


class Ranked(NamedTuple):
    """Distinct clusters, best first."""

    rows: Rows
    tallies: NDArray[np.float64]
    """The fields of a Tally for each."""
    rank: Counts
    """How many clusters are strictly better. Those that the shape cannot tell apart share one."""


def rank(source: SourceGraph, clusters: Rows, workers: Workers) -> Ranked:
    """By the gain of each on its own. Clusters of peers come last, the largest first."""
    ties = count_ties(source.rows, clusters, workers, source.affinities)
    tallies, merit = np.empty((clusters.row_count, 4)), np.empty(clusters.row_count)
    workers.side_by_side(
        _tally, clusters.starts, source.without_edges(), clusters, ties, tallies, merit
    )
    return in_order(source, clusters, ties, tallies, merit)


def in_order(
    source: SourceGraph, clusters: Rows, ties: Vertices, tallies: Reals, merit: Reals
) -> Ranked:
    """The distinct clusters by their merit, and then by their shape."""
    shape = _hashes(clusters, source.signature[clusters.items] + ties)
    identity = _member_hashes(clusters)
    order = np.unique(identity, return_index=True)[1]
    order = order[np.lexsort((shape[order], -merit[order]))]
    better = np.arange(len(order))
    better[1:] *= (np.diff(merit[order]) != 0) | (np.diff(shape[order]) != 0)
    return Ranked(clusters.take(order), tallies[order], np.maximum.accumulate(better))


def final_order(clusters: Rows) -> tuple[Counts, Vertices, Counts]:
    """The keys for `np.lexsort` that order a result: the largest cluster first."""
    return _member_hashes(clusters), clusters.items[clusters.starts[:-1]], -clusters.lengths()


def distinct(clusters: Rows) -> Rows:
    return clusters.take(np.unique(_member_hashes(clusters), return_index=True)[1])


def _member_hashes(clusters: Rows) -> Counts:
    return _hashes(clusters, clusters.items.astype(np.uint64) + np.uint64(1))


def _hashes(clusters: Rows, values: Codes) -> Counts:
    return clusters.sums(scramble(values).view(np.int64))


@kernel
def _tally(
    source: SourceGraph,
    clusters: Rows,
    ties: Vertices,
    tallies: NDArray[np.float64],
    merit: NDArray[np.float64],
    start: int,
    stop: int,
) -> None:
    unit = source.unit
    for cluster in range(start, stop):
        low, high = clusters.starts[cluster], clusters.starts[cluster + 1]
        ends = volume = squares = 0
        for place in range(low, high):
            member = clusters.items[at(place)]
            degree = source.degree[member]
            ends += ties[at(place)]
            volume += degree
            squares += degree * degree
        tally = Tally(float(high - low), ends / (2 * unit), volume / unit, squares / unit**2)
        for field in range(4):
            tallies[cluster, field] = tally[field]
        if is_of_peers(tally.size, tally.edges):
            merit[cluster] = tally.size - 2.0**50
        else:
            pairs = tally.size * (tally.size - 1) / 2
            totals = totals_around(source, clusters, cluster)
            merit[cluster] = gain_by_ties(tally, tally.edges, pairs, totals)
