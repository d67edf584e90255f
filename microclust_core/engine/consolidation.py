"""From maximal cliques to clusters: sift the cliques, refine those left, and sift again."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from microclust_core.engine.accuracy import overlaps
from microclust_core.engine.limits import Limits, Meter
from microclust_core.engine.lone_pairs import lone_pairs
from microclust_core.engine.ranking import Ranked, Source, rank
from microclust_core.engine.refining import refine
from microclust_core.engine.sifting import NEAR_COPY, sift
from microclust_core.engine.workers import Workers
from microclust_core.model.arrays import Counts, Rows, rows_of_pairs, stacked

SMALLEST_SEED = 3
"""Cliques from this size up are consolidated, whatever `min_size` is: they may yet grow."""

# Comparing two rivals holds them in memory, so it counts for many steps.
_STEPS_PER_COMPARISON = 200


class Consolidated(NamedTuple):
    clusters: Rows
    gains: NDArray[np.float64]
    """The nats that each saves in describing the source edges."""


def consolidate(
    source: Source, cliques: Rows, min_size: int, limits: Limits, workers: Workers
) -> Consolidated:
    clusters, gains = _of_cliques(source, cliques, min_size, limits, workers)
    if min_size > 2:
        return Consolidated(clusters, gains)
    # No setting finds or loses these, so they have no say in the choice among settings.
    pairs = lone_pairs(source.rows, clusters)
    return Consolidated(stacked([clusters, pairs]), np.append(gains, np.zeros(pairs.row_count)))


def _of_cliques(
    source: Source, cliques: Rows, min_size: int, limits: Limits, workers: Workers
) -> Consolidated:
    if not cliques.row_count:
        return Consolidated(cliques, np.zeros(0))
    steps = Meter(limits.steps, "Consolidation")
    ranked = rank(source, cliques, workers)
    seeds = ranked.rows.take(np.flatnonzero(sift(source, ranked, workers, steps, weigh=False)))
    refined = refine(source, seeds, workers, steps)
    ranked = rank(source, refined.take(np.flatnonzero(refined.lengths() >= min_size)), workers)
    while len((rivals := _rivals(ranked, steps))[0]):
        ranked = rank(source, _fuse(ranked.rows, *rivals, source.rows.row_count), workers)
    gains = sift(source, ranked, workers, steps, weigh=True)
    kept = np.flatnonzero(gains > 0)
    return Consolidated(ranked.rows.take(kept), gains[kept])


def _rivals(ranked: Ranked, steps: Meter) -> tuple[Counts, Counts]:
    """The pairs of near copies that have the same rank, so that neither can be preferred."""
    tied = np.flatnonzero(np.bincount(ranked.rank)[ranked.rank] > 1)
    rows = ranked.rows.take(tied)
    within_rank = ranked.rank[tied][rows.owners()] << 32 | rows.items
    _, items, counts = np.unique(within_rank, return_inverse=True, return_counts=True)
    if len(counts) == len(items):
        return tied[:0], tied[:0]
    steps.spend(_STEPS_PER_COMPARISON * int(counts @ (counts - 1)) // 2)
    apart = Rows(rows.starts, items.astype(np.uint32))
    one, other, common = overlaps(apart, apart, len(counts))
    lengths = rows.lengths()
    near = (one < other) & (common / np.minimum(lengths[one], lengths[other]) >= NEAR_COPY)
    return tied[one[near]], tied[other[near]]


def _fuse(clusters: Rows, one: Counts, other: Counts, vertex_count: int) -> Rows:
    """Replace each family of rivals by its union, if each of them is most of that union.

    Otherwise they form a chain, as on a ring lattice, where no cut is better than another. They go.
    """
    count = clusters.row_count
    family = _least_connected(count, one, other)
    owners = family.astype(np.uint32)[clusters.owners()]
    unions = rows_of_pairs(owners, clusters.items, (count, vertex_count))
    chains = family[clusters.lengths() / unions.lengths()[family] < NEAR_COPY]
    return unions.take(np.setdiff1d(family, chains))


def _least_connected(count: int, one: Counts, other: Counts) -> Counts:
    """For each of `count` things, the least one that the pairs connect it to."""
    least = np.arange(count)
    while (least[one] != least[other]).any():
        ends = least[one], least[other]
        np.minimum.at(least, np.maximum(*ends), np.minimum(*ends))
        while (least != least[least]).any():
            least = least[least]
    return least
