"""A clustering in the terms in which it is published.

It stays in arrays, and a cluster is spelt out only when it is asked for, as few are on most nights.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import chain, zip_longest
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from microclust_core.model.arrays import Counts, Flags, Key, Keys, Rows, Vertices, starts_of
from microclust_core.model.cluster import Cluster, Memberships, best_tied, other_side
from microclust_core.model.extract import Result
from microclust_core.model.hierarchy import NO_PLACE, Hierarchy
from microclust_core.model.job import Job
from microclust_core.model.plan import Group, Members, Near, Tie
from microclust_core.model.source import Source
from microclust_core.profiling import Subject, population_of


class Tier(NamedTuple):
    """The clusters, the loose groups, or the groups of a level."""

    level: int | None
    """As `Group.level`."""
    memberships: Memberships
    rows: Counts
    """Those of its rows that are published."""
    is_guest: Flags | None = None
    """For each item of the memberships."""


class Polished(NamedTuple):
    """Sorted edges, whose ends are places in `keys`."""

    keys: Keys
    smaller: Vertices
    larger: Vertices
    observed: Flags

    def where(self, keep: Flags) -> "Polished":
        return Polished(self.keys, self.smaller[keep], self.larger[keep], self.observed[keep])

    def from_some(self, vertices: Flags) -> "Polished":
        """The edges that start at these vertices, with only the keys that they need."""
        _, smaller, larger, observed = self.where(vertices[self.smaller])
        used, places = np.unique(np.concatenate([smaller, larger]), return_inverse=True)
        starts, ends = np.split(places.astype(np.uint32), 2)
        return Polished(self.keys[used], starts, ends, observed)


@dataclass(frozen=True)
class Target:
    """What should be published. A cluster or group is known by its place, through all tiers."""

    result: Result
    source: Source
    tiers: list[Tier]
    polished: Polished
    parents: Counts
    """For each place, that of the group above, or NO_PLACE."""
    near: Rows
    """For each place, the vertices that get a relationship of the `near_type`."""
    homes: Counts | None = None
    """For `node_property`, each vertex's one best cluster or loose group, or NO_PLACE."""
    near_count: int = 0

    @property
    def count(self) -> int:
        return len(self.parents)

    @cached_property
    def starts(self) -> list[int]:
        """The first place of each tier, and the end of the last."""
        return list(np.cumsum([0, *(len(tier.rows) for tier in self.tiers)]).tolist())

    @cached_property
    def sizes(self) -> Counts:
        """The memberships of each cluster."""
        _, memberships, rows, _ = self.tiers[0]
        linked = memberships if self.source.items_are_members else memberships.members()
        return linked.rows.lengths()[rows]

    def groups(self, places: Counts | None = None) -> list[Group]:
        """Those at some sorted places, or all."""
        places = np.arange(self.count) if places is None else places
        if not len(places):
            return []
        cuts, groups = places.searchsorted(self.starts), list[Group]()
        for at, tier in enumerate(self.tiers):
            groups += self._spelt_out(
                tier, tier.rows[places[cuts[at] : cuts[at + 1]] - self.starts[at]]
            )
        if not len(self.near.items):
            return groups
        around = self._near_of(places)
        return [g._replace(near=n) if n else g for g, n in zip(groups, around, strict=True)]

    @cached_property
    def displays(self) -> Mapping[Key, str]:
        shown = zip(self._names.keys, self.result.displays, strict=True)
        return {key: text for key, text in shown if text}

    def subjects(self) -> list[Subject]:
        """For each place, what its title and profile are made from."""
        result = self.result
        known = result.columns or {}, result.neighbours, result.is_item
        population = population_of(result.keys, self.displays, *known)
        by_tier = ((population.subjects(t.memberships), t.rows.tolist()) for t in self.tiers)
        return list(chain.from_iterable(map(list(s).__getitem__, rows) for s, rows in by_tier))

    @cached_property
    def _vertices(self) -> Counts:
        return np.arange(len(self.result.keys))

    @cached_property
    def _names(self) -> "_Names":
        return _Names(self.result.keys.tolist(), self.result.displays)

    def _spelt_out(self, tier: Tier, rows: Counts) -> Iterator[Group]:
        names, clusters = self._names, tier.memberships.take(rows).clusters(self._vertices)
        if tier.is_guest is None:
            extras = partial(names.group_with_extras, self.source)
            yield from map(extras if self.source.extras else names.group, clusters)
            return
        guests = tier.memberships.rows.where(tier.is_guest)
        for row, cluster in zip(rows.tolist(), clusters, strict=True):
            others = names.keys_of(guests.row(row).tolist())
            yield names.group(cluster)._replace(ties=(), level=tier.level, guests=others)

    def _near_of(self, places: Counts) -> Iterator[tuple[Near, ...]]:
        assert self.result.hierarchy
        keys, known = self.result.keys, self.result.hierarchy.places
        starts, near = self.near.take(places)
        columns = keys[near], known.strength[near], known.ties[near], keys[known.via[near]]
        everyone = tuple(map(Near, *(column.tolist() for column in columns)))
        return map(everyone.__getitem__, map(slice, starts[:-1].tolist(), starts[1:].tolist()))


def target_of(result: Result, job: Job, missing: Collection[Key] = ()) -> Target:
    """Leave out the `missing` nodes, which were deleted in mid-run."""
    keys, memberships, source = result.keys, result.memberships, job.source
    polished = Polished(keys, result.smaller, result.larger, result.observed)
    if not job.output.polished_type:
        polished = polished.where(np.zeros(len(polished.observed), np.bool_))
    gone = pd.Index(keys).isin(missing) if missing else np.zeros(len(keys), np.bool_)
    if missing:
        # Under a direction, ties lead to partners, and one member has none to another.
        retied = memberships if source.direction != "both" else _retied(gone, result)
        memberships = retied.where(~gone[memberships.rows.items])
        polished = polished.where(~(gone[polished.smaller] | gone[polished.larger]))
    if not source.units:
        memberships = memberships._replace(weights=None)
    # Without a missing node, two clusters can be equal, and one can be too small.
    rows = np.flatnonzero(memberships.members().rows.lengths() >= (result.run.min_size or 2))
    if missing:
        found = zip(memberships.take(rows).clusters(keys), rows.tolist(), strict=True)
        rows = np.array(sorted({(c.members, c.items): row for c, row in found}.values()), np.int64)
    nobody = Rows(np.zeros(len(rows) + 1, np.int64), np.empty(0, np.uint32))
    tiers = [Tier(None, memberships, rows)]
    target = Target(result, source, tiers, polished, np.full(len(rows), NO_PLACE), nobody)
    if result.hierarchy and job.has_groups:
        return _with_places(target, result.hierarchy, gone, job)
    return target


def _tiers_above(hierarchy: Hierarchy, gone: Flags, source: Source) -> Iterator[Tier]:
    """The loose groups and the levels."""
    home = hierarchy.places.home
    for level, whole in enumerate(hierarchy.groups):
        memberships = whole.where(~gone[whole.rows.items])
        if not source.units:
            memberships = memberships._replace(weights=None)
        rows = memberships.rows
        home = hierarchy.parents[level - 1][home] if level else home
        is_guest = (home[rows.items] != rows.owners()) & bool(level)
        published = np.flatnonzero(memberships.members().rows.lengths() > 1)
        yield Tier(level, memberships, published, is_guest)


def _with_places(target: Target, hierarchy: Hierarchy, gone: Flags, job: Job) -> Target:
    tiers = [*target.tiers, *_tiers_above(hierarchy, gone, job.source)]
    # The hierarchy numbers all rows through the tiers, be they published or not.
    starts = starts_of(np.array([tier.memberships.rows.row_count for tier in tiers]))
    numbers = np.concatenate([start + t.rows for start, t in zip(starts, tiers, strict=False)])
    place = np.full(starts[-1] + 1, NO_PLACE)  # The last is that of NO_PLACE.
    place[numbers] = np.arange(len(numbers))
    above = [start + each for start, each in zip(starts[2:], hierarchy.parents, strict=False)]
    parents = place[np.concatenate([*above, np.full(starts[-1], NO_PLACE)])[numbers]]
    homes = np.where(gone, NO_PLACE, place[hierarchy.places.home])
    near = np.flatnonzero((homes != NO_PLACE) & ~hierarchy.places.is_member)
    written = near[homes[near].argsort(kind="stable")] if job.output.near_type else near[:0]
    lengths = np.bincount(homes[written], minlength=len(numbers))
    return replace(
        target,
        tiers=tiers,
        parents=parents,
        near=Rows(starts_of(lengths), written.astype(np.uint32)),
        homes=homes if job.output.node_property else None,
        near_count=len(near),
    )


class _Names(NamedTuple):
    """Turns a cluster of vertex numbers into a group."""

    keys: list[Key]
    displays: list[str | None]

    def group(self, cluster: Cluster) -> Group:
        name = ", ".join([self._shown(at) for at in best_tied(cluster)])
        return Group(self.keys_of(cluster.members), cluster.ties, name, cluster.density)

    def group_with_extras(self, source: Source, cluster: Cluster) -> Group:
        group, others = self.group(cluster), other_side(cluster)
        ties = dict(_ties(cluster, None))
        if source.items_are_members:
            ties.update(_ties(others, "item"))
        linked, far = sorted(ties), best_tied(others, others.size)
        group = group._replace(
            members=self.keys_of(linked), ties=tuple(map(ties.__getitem__, linked))
        )
        if not source.two_sided:
            return group._replace(partners=self.keys_of(far))
        values = self.keys_of(far) if source.items_are_members else tuple(map(self._shown, far))
        return group._replace(items=values)

    def keys_of(self, vertices: Iterable[Any]) -> Members:
        return tuple(map(self.keys.__getitem__, vertices))

    def _shown(self, vertex: Any) -> str:
        return self.displays[vertex] or str(self.keys[vertex])


def _ties(cluster: Cluster, side: str | None) -> Iterator[tuple[Key, Tie]]:
    for vertex, ties, weight in zip_longest(cluster.members, cluster.ties, cluster.weights):
        yield vertex, ties if weight is None and side is None else (ties, weight, side)


def _retied(gone: Flags, result: Result) -> Memberships:
    """Without the ties to those who are gone. Their weight stays in until the next run."""
    members, ties = result.memberships.rows, result.memberships.ties.copy()
    clusters = members.owners()
    for place in np.flatnonzero(gone[members.items]):
        cluster = slice(*members.starts[clusters[place] : clusters[place] + 2])
        neighbours = result.neighbours.row(members.items[place])
        ties[cluster] -= np.isin(members.items[cluster], neighbours)
    return result.memberships._replace(ties=ties)
