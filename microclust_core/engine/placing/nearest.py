"""Place each vertex that is in no cluster: near one, or in a loose group.

A tie between two vertices counts 1 / √(d d') for their degrees, so a rare partner counts for more.
Each vertex joins whatever it is most tied to for that thing's size, and so does each pair that
forms. Vertices with few edges go first, since they have the least choice. A move depends only on
what is close by, so places are steady from night to night.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from microclust_core.data.arrays import Counts, Flags, Reals, Rows
from microclust_core.data.hashes import Hashes, mixed
from microclust_core.data.results.places import NO_PLACE, Places
from microclust_core.engine.consolidation import SourceGraph
from microclust_core.engine.placing.kinds import fewer_kind
from microclust_core.engine.runtime import Workers

_SMALLEST_GROUP = 3
_STAGES = (1, 2, 3, 4, 6, 8, 12)
"""The most edges a vertex of those that may move, before all may."""
_PARTS = 2**30
"""Ties are added in whole parts, which needs no order."""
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
    closeness, degree = _closeness(source), rows.lengths()
    if regions is not None:
        closeness = np.where(regions[rows.owners()] == regions[rows.items], closeness, 1)
    edges = csr_array((closeness, rows.items.view(np.int32), rows.starts), (count, count))
    home = _best_clusters(source, clusters, edges)
    counts = ~source.is_item if len(source.is_item) else np.ones(count, np.bool_)
    fewer = None if seeds is None or len(source.is_item) else fewer_kind(rows)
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
        movers = np.flatnonzero(small[home])
        mover, target, pull = _pulls(edges[movers].tocoo(), movers, home, size)
        if len(mover):
            shape = np.zeros(len(size), np.uint64)
            np.add.at(shape, home, source.signature)
            best = are_best(mover, pull, shape[target])
            wishes = _Wishes(mover[best], target[best], pull[best])
            if seeds is not None:
                wishes = _without_chains(wishes, first, home, seeds)
            home = _joined(wishes, shape, first)[home]
        elif not most:
            return np.where(degree > 0, home, NO_PLACE)


def places_in(source: SourceGraph, clusters: Rows, home: Counts) -> Places:
    """With the evidence for each place."""
    rows, count = source.rows, source.rows.row_count
    is_member = np.zeros(count, np.bool_)
    is_member[clusters.items] = True
    inside = (home[rows.items] == np.repeat(home, rows.lengths())) & ~is_member[rows.owners()]
    ties, closeness = rows.where(inside), _closeness(source)[inside]
    strength = np.where(is_member, 1.0, _rounded(ties.sums(closeness) / _PARTS).clip(0, _STRONGEST))
    via, (closest,) = np.zeros(count, np.int64), np.nonzero(are_best(ties.owners(), closeness))
    via[ties.owners()[closest[::-1]]] = ties.items[closest[::-1]]
    return Places(home, is_member, strength, ties.lengths(), via)


def _closeness(source: SourceGraph) -> Counts:
    rows, scale = source.rows, 1 / np.sqrt(source.degree.clip(1))
    closeness = np.repeat(scale, rows.lengths()) * scale[rows.items] * _PARTS
    if len(source.affinities):
        closeness *= source.affinities
    return np.asarray(np.ceil(closeness), np.int64)


def _best_clusters(source: SourceGraph, clusters: Rows, edges: Any) -> Counts:
    """A member's closest cluster. Any other vertex is alone, under a number of its own."""
    count, members, owners = source.rows.row_count, clusters.items, clusters.owners()
    home = clusters.row_count + np.arange(count)
    home[members] = owners
    if len(torn := np.flatnonzero(np.bincount(members, minlength=count)[members] > 1)):
        torn = torn[np.argsort(members[torn], kind="stable")]
        vertices, place = np.unique(members[torn], return_inverse=True)
        held = csr_array(
            (np.ones(len(members), np.int64), (members, owners)), (count, clusters.row_count)
        )
        pull = (edges[vertices] @ held)[place, owners[torn]]
        shape = clusters.sums(source.signature[members].view(np.int64))[owners[torn]]
        best = torn[are_best(place, pull, shape)][::-1]
        home[members[best]] = owners[best]
    return home


def _pulls(edges: Any, movers: Counts, home: Counts, size: Counts) -> tuple[Counts, Counts, Reals]:
    """By mover: each set that it has a tie to, and the sum of those ties for the set's size."""
    one, other = home[movers[edges.row]], home[edges.col]
    out = one != other
    sums = csr_array((edges.data[out], (one[out], other[out])), (len(size),) * 2).tocoo()
    return sums.row, sums.col, sums.data / size[sums.col]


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
    kept = are_best(mover, luck)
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


def are_best(owners: Any, *values: Any) -> Flags:
    """Flags each owner's highest first value, and among equals the next. Owners come in runs."""
    best = np.ones(len(owners), np.bool_)
    if len(owners):
        starts = np.flatnonzero(np.append(True, owners[1:] != owners[:-1]))
        for column in values:
            ranked = np.where(best, column, column.min())
            highest = np.maximum.reduceat(ranked, starts)
            best &= ranked == np.repeat(highest, np.diff(starts, append=len(owners)))
    return best


def _rounded(values: Reals) -> Reals:
    """To two significant digits, so that a change far away is no reason to write one again."""
    scale = 10 ** (1 - np.floor(np.log10(values.clip(1e-9))))
    return np.asarray(np.rint(values * scale) / scale)
