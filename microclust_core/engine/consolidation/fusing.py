"""Settle near copies of equal rank, between which the graph's shape cannot decide."""

import numpy as np

from microclust_core.data.arrays import Counts, Rows
from microclust_core.data.pairs import overlaps, rows_of_pairs
from microclust_core.engine.consolidation.ranking import Ranked
from microclust_core.engine.consolidation.sifting import NEAR_COPY
from microclust_core.engine.runtime import Meter

# Comparing two rivals holds them in memory, so it counts for many steps.
_STEPS_PER_COMPARISON = 200


def find_rivals(ranked: Ranked, steps: Meter) -> tuple[Counts, Counts]:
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


def fuse(clusters: Rows, one: Counts, other: Counts, vertex_count: int) -> Rows:
    """Replace each family of rivals by its union, if each of them is most of that union.

    Otherwise they form a chain, as on a ring lattice, where no cut is better than another. They go.
    """
    count = clusters.row_count
    family = least_connected(count, one, other)
    owners = family.astype(np.uint32)[clusters.owners()]
    unions = rows_of_pairs(owners, clusters.items, (count, vertex_count))
    chains = family[clusters.lengths() / unions.lengths()[family] < NEAR_COPY]
    return unions.take(np.setdiff1d(family, chains))


def least_connected(count: int, one: Counts, other: Counts) -> Counts:
    """For each of `count` things, the least one that the pairs connect it to."""
    least = np.arange(count)
    while (least[one] != least[other]).any():
        ends = least[one], least[other]
        np.minimum.at(least, np.maximum(*ends), np.minimum(*ends))
        while (least != least[least]).any():
            least = least[least]
    return least
