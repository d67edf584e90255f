"""Place each vertex that is in no cluster: near one, or in a loose group.

Each vertex joins whatever it is closest to for that thing's size, and so does each pair that
forms. Vertices with few edges go first, since they have the least choice. A move depends only on
what is close by, so places are steady from night to night.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from microclust_core.data.arrays import Counts, Flags, Reals, Rows
from microclust_core.data.hashes import Hashes, mixed
from microclust_core.data.pairs import rows_by_label
from microclust_core.data.results.places import NO_PLACE, Places
from microclust_core.engine.consolidation import SourceGraph
from microclust_core.engine.placing.closeness import (
    Homes,
    best_clusters,
    closeness_in,
    strongest_pulls,
    ties_at_home,
)
from microclust_core.engine.placing.kinds import fewer_kind
from microclust_core.engine.runtime import Workers

_SMALLEST_GROUP = 3
_STAGES = (1, 2, 3, 4, 6, 8, 12)
"""The most edges a vertex of those that may move, before all may."""
_STRONGEST = 0.99
_LONG = 6
"""Sets form a chain if they are this many times as many as want the most wanted of them."""


class _Wishes(NamedTuple):
    """In the order of the movers, each set that one would best like to join."""

    mover: Counts
    target: Counts
    pull: Reals


def homes_of(
    source: SourceGraph,
    clusters: Rows,
    regions: Counts | None,
    seeds: Hashes | None,
    workers: Workers,
) -> Counts:
    """Each vertex's best cluster, or a higher number for its loose group, or NO_PLACE.

    No tie counts that crosses from one of the `regions` to another. `seeds` are hashes of the keys.
    Methods before 3 have none: they neither cut chains, nor look for two kinds of vertex.
    """
    rows, count, first = source.rows, source.rows.row_count, clusters.row_count
    closeness, degree = closeness_in(source, regions), rows.lengths()
    best = best_clusters(source, closeness, clusters, workers)
    # A vertex in no cluster starts alone, under a number of its own.
    home = np.where(best < 0, first + np.arange(count), best)
    counts = ~source.is_item if len(source.is_item) else np.ones(count, np.bool_)
    fewer = None if seeds is None or len(source.is_item) else fewer_kind(rows, workers)
    stages = iter(_STAGES)
    while True:
        workers.checkpoint()
        most, size = next(stages, None), np.bincount(home, minlength=first + count)
        small = np.bincount(home, counts, len(size)) < _SMALLEST_GROUP
        if fewer is not None:  # A company with its own products is no group yet.
            small |= np.bincount(home, fewer, len(size)) < 2
        small[:first] = False
        if most:
            small &= np.bincount(home, degree, len(size)) <= most * size
        movers, shape = (
            rows_by_label(np.where(small[home], home, -1)),
            np.zeros(len(size), np.uint64),
        )
        np.add.at(shape, home, source.signature)
        homes = Homes(home.astype(np.uint32), size.astype(np.uint32), shape)
        targets, pull = strongest_pulls(source, closeness, movers, homes, workers)
        if len(targets.items):
            wisher = targets.owners()
            mover = home[movers.items[movers.starts[wisher]]]
            wishes = _Wishes(mover, targets.items.astype(np.int64), pull[wisher])
            if seeds is not None:
                wishes = _without_chains(wishes, first, home, seeds)
            home = _joined(wishes, shape, first)[home]
        elif not most:
            return np.where(degree > 0, home, NO_PLACE)


def places_in(source: SourceGraph, clusters: Rows, home: Counts, workers: Workers) -> Places:
    """With the evidence for each place."""
    is_member = np.zeros(source.rows.row_count, np.bool_)
    is_member[clusters.items] = True
    closeness, ties, via = ties_at_home(source, home, is_member, workers)
    strength = np.where(is_member, 1.0, _rounded(closeness).clip(0, _STRONGEST))
    return Places(home, is_member, strength, ties, via)


def _families(wishes: _Wishes, first: int) -> tuple[Counts, Counts, Counts]:
    """The sets that wishes would join, the family of each, and that of each wish."""
    mover, target, loose = wishes.mover, wishes.target, wishes.target >= first
    sets, ends = np.unique(np.append(mover, target[loose]), return_inverse=True)
    own, other = ends[: len(mover)], ends[len(mover) :]
    links = csr_array((np.ones(len(other)), (own[loose], other)), (len(sets),) * 2)
    family = connected_components(links, directed=False)[1]
    return sets, family, family[own]


def _without_chains(wishes: _Wishes, first: int, home: Counts, seeds: Hashes) -> _Wishes:
    """In a chain or a grid nothing tells any two apart, so there the keys pick one wish of each."""
    mover, target, _ = wishes
    if (np.diff(mover) > 0).all():
        return wishes
    _, family, of_wish = _families(wishes, first)
    size = np.bincount(family)
    most_wanted = np.zeros(len(size), np.int64)
    np.maximum.at(most_wanted, of_wish, np.bincount(target)[target])
    own = np.zeros(first + len(home), np.uint64)
    np.add.at(own, home, seeds)
    luck = mixed(own[mover] + own[target]) * (size > _LONG * most_wanted)[of_wish]
    kept = _are_best(mover, luck)
    return _Wishes._make(column[kept] for column in wishes)


def _joined(wishes: _Wishes, shape: Any, first: int) -> Counts:
    """The new number of each set. Loose sets that nothing tells apart are all joined."""
    (sets, family, of_wish), (_, target, pull) = _families(wishes, first), wishes
    name, number = np.empty(len(sets), np.int64), np.arange(len(shape))
    name[family] = sets
    near = np.flatnonzero(target < first)
    near = near[np.lexsort((-target[near], shape[target[near]], pull[near]))]
    name[of_wish[near]] = target[near]
    number[sets] = name[family]
    return number


def _are_best(owners: Counts, values: Hashes) -> Flags:
    """Flags each owner's highest values. Owners come in runs."""
    starts = np.flatnonzero(np.append(True, owners[1:] != owners[:-1]))
    highest = np.maximum.reduceat(values, starts)
    best: Flags = values == np.repeat(highest, np.diff(starts, append=len(owners)))
    return best


def _rounded(values: Reals) -> Reals:
    """To two significant digits, so that a change far away is no reason to write one again."""
    scale = 10 ** (1 - np.floor(np.log10(values.clip(1e-9))))
    return np.asarray(np.rint(values * scale) / scale)
