"""Add up how close a vertex, or a set of them, is to what lies around it.

A tie between two vertices counts 1 / √(d d') for their degrees, so a rare partner counts for more.
Each sum reads only the rows of its own vertices, so it is made wherever those are stored.
"""

import math
from typing import NamedTuple

import numpy as np

from microclust_core.data.arrays import Counts, Flags, Reals, Rows, Vertices, joined_rows, starts_of
from microclust_core.data.graphs.storage import storage_of
from microclust_core.data.hashes import Hashes
from microclust_core.data.pairs import rows_of_pairs
from microclust_core.engine.consolidation import Affinities, SourceGraph, affinity_at
from microclust_core.engine.kernels import at, kernel, signed, subkernel
from microclust_core.engine.runtime import Workers

_PARTS = 2**30
"""Ties are added in whole parts, which needs no order."""


class Closeness(NamedTuple):
    """What a tie's closeness depends on. The edges themselves are passed beside it."""

    degree: Counts
    affinities: Affinities
    regions: Counts
    """Of each vertex, or nothing. A tie that crosses from one to another hardly counts."""


class Homes(NamedTuple):
    """Sets of vertices that do not overlap."""

    home: Vertices
    """The set of each vertex."""
    size: Vertices
    shape: Hashes
    """Decides between sets that pull equally."""


def closeness_in(source: SourceGraph, regions: Counts | None = None) -> Closeness:
    regions = np.empty(0, np.int64) if regions is None else regions
    return Closeness(source.degree, source.affinities, regions)


def best_clusters(
    source: SourceGraph, closeness: Closeness, clusters: Rows, workers: Workers
) -> Counts:
    """Each member's closest cluster, and -1 for any other vertex."""
    shape = source.rows.row_count, max(clusters.row_count, 1)
    holders = rows_of_pairs(clusters.items, clusters.owners(), shape)
    shapes = clusters.sums(source.signature[clusters.items].view(np.int64))
    return storage_of(source.rows).by_vertex(_best_clusters, workers, closeness, holders, shapes)


def strongest_pulls(
    source: SourceGraph, closeness: Closeness, movers: Rows, homes: Homes, workers: Workers
) -> tuple[Rows, Reals]:
    """For each of the `movers`, the sets that it is closest to for their size, and that pull."""
    terms = closeness.regions, homes
    found = storage_of(source.rows).by_set(_strongest_pulls, source, movers, workers, *terms)
    targets = joined_rows([rows.lengths() for rows, _ in found], [rows.items for rows, _ in found])
    return targets, np.concatenate([np.empty(0), *(pull for _, pull in found)])


def ties_at_home(
    source: SourceGraph, home: Counts, is_member: Flags, workers: Workers
) -> tuple[Reals, Counts, Counts]:
    """Of each other vertex's ties within its home: their closeness, their number, the closest."""
    terms = closeness_in(source), home, is_member
    total, ties, via = storage_of(source.rows).by_vertex(_ties_at_home, workers, *terms).T
    return total / _PARTS, ties.copy(), via.copy()


def _best_clusters(
    rows: Rows, closeness: Closeness, holders: Rows, shapes: Counts, workers: Workers
) -> Counts:
    best, pull = np.full(rows.row_count, -1), np.zeros(len(shapes), np.int64)
    workers.in_order(_choose_clusters, rows.starts, rows, closeness, holders, shapes, pull, best)
    return best


def _strongest_pulls(
    source: SourceGraph, movers: Rows, workers: Workers, regions: Counts, homes: Homes
) -> tuple[Rows, Reals]:
    rows, closeness = source.rows, closeness_in(source, regions)
    work = starts_of(rows.lengths()[movers.items])[movers.starts]
    targets = Rows(np.zeros_like(movers.starts), np.empty(work[-1] + 1, np.uint32))
    pull, sums = np.empty(movers.row_count), np.zeros(len(homes.size), np.int64)
    workers.in_order(_find_targets, work, rows, closeness, movers, homes, sums, targets, pull)
    return Rows(targets.starts, targets.items[: targets.starts[-1]].copy()), pull


def _ties_at_home(
    rows: Rows, closeness: Closeness, home: Counts, is_member: Flags, workers: Workers
) -> Counts:
    found = np.zeros((rows.row_count, 3), np.int64)
    workers.in_order(_sum_at_home, rows.starts, rows, closeness, home, is_member, found)
    return found


@subkernel
def _of_tie(closeness: Closeness, vertex: int, other: int, place: int) -> int:
    degree, affinities, regions = closeness
    if len(regions) and regions[vertex] != regions[other]:
        return 1
    scale = (1 / math.sqrt(max(degree[vertex], 1))) * (1 / math.sqrt(max(degree[other], 1)))
    return signed(np.ceil(scale * _PARTS * affinity_at(affinities, place)))


@kernel
def _choose_clusters(
    rows: Rows,
    closeness: Closeness,
    holders: Rows,
    shapes: Counts,
    pull: Counts,
    best: Counts,
    start: int,
    stop: int,
) -> None:
    """Only the `pull` of a vertex's own clusters is read, so only that is cleared."""
    for vertex in range(start, stop):
        own = holders.items[holders.starts[vertex] : holders.starts[vertex + 1]]
        for cluster in own:
            pull[cluster] = 0
        for place in range(rows.starts[vertex], rows.starts[vertex + 1] if len(own) > 1 else 0):
            other = signed(rows.items[at(place)])
            tie = _of_tie(closeness, vertex, other, place)
            for held in range(holders.starts[other], holders.starts[other + 1]):
                pull[holders.items[at(held)]] += tie
        for cluster in own:
            rival = best[vertex]
            if rival < 0 or (pull[cluster], shapes[cluster]) > (pull[rival], shapes[rival]):
                best[vertex] = cluster


@kernel
def _find_targets(
    rows: Rows,
    closeness: Closeness,
    movers: Rows,
    homes: Homes,
    sums: Counts,
    targets: Rows,
    pull: Reals,
    start: int,
    stop: int,
) -> None:
    """A mover's row first lists every set that it has a tie to, and then keeps the best."""
    for mover in range(start, stop):
        first = end = kept = targets.starts[mover]
        for vertex in movers.items[movers.starts[mover] : movers.starts[mover + 1]]:
            for place in range(rows.starts[vertex], rows.starts[at(vertex + 1)]):
                other = signed(rows.items[at(place)])
                theirs = targets.items[at(end)] = homes.home[other]
                if theirs != homes.home[vertex]:
                    end += sums[theirs] == 0
                    sums[theirs] += _of_tie(closeness, vertex, other, place)
        most, highest = 0.0, at(0)
        for listed in range(first, end):
            target = targets.items[at(listed)]
            own, shape = sums[target] / homes.size[target], homes.shape[target]
            sums[target] = 0
            if own > most or (own == most and shape > highest):
                most, highest, kept = own, shape, first
            if own == most and shape == highest:
                targets.items[at(kept)] = target
                kept += 1
        targets.starts[mover + 1], pull[mover] = kept, most


@kernel
def _sum_at_home(
    rows: Rows,
    closeness: Closeness,
    home: Counts,
    is_member: Flags,
    found: Counts,
    start: int,
    stop: int,
) -> None:
    for vertex in range(start, stop):
        if is_member[vertex]:
            continue
        closest = 0
        for place in range(rows.starts[vertex], rows.starts[vertex + 1]):
            other = signed(rows.items[at(place)])
            if home[other] == home[vertex]:
                tie = _of_tie(closeness, vertex, other, place)
                found[vertex, 0] += tie
                found[vertex, 1] += 1
                if tie > closest:
                    closest, found[vertex, 2] = tie, other
