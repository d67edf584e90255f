"""A clustering in the terms in which it is published."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain, zip_longest
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from microclust_core.model.arrays import Flags, Key, Keys, Vertices, starts_of
from microclust_core.model.cluster import Cluster, Memberships, best_tied, other_side
from microclust_core.model.extract import Result
from microclust_core.model.hierarchy import Hierarchy
from microclust_core.model.job import Job, Output
from microclust_core.model.plan import Group, Members, Near, Tie
from microclust_core.model.source import Source
from microclust_core.profiling import Subject, population_of


@dataclass(frozen=True)
class Target:
    """What should be published. The ends of the polished edges are places in `keys`."""

    groups: list[Group]
    """The clusters, then the loose groups, and then those of each level."""
    keys: Keys
    smaller: Vertices
    larger: Vertices
    observed: Flags
    parents: dict[int, int] = field(default_factory=dict)
    """From the place of a part in `groups` to that of the group above."""
    labels: dict[Key, int] = field(default_factory=dict)
    """From a key to the place of its one best cluster or loose group, for `node_property`."""
    near_count: int = 0
    subjects: list[Subject] | None = None
    """For each of the `groups`, in a job that describes them."""
    displays: Mapping[Key, str] = field(default_factory=dict)


def target_of(result: Result, job: Job, missing: Collection[Key] = ()) -> Target:
    """Name the clusters, and leave out the `missing` nodes, which were deleted in mid-run."""
    keys, memberships, source = result.keys, result.memberships, job.source
    smaller, larger, observed = result.smaller, result.larger, result.observed
    if not job.output.polished_type:
        smaller, larger, observed = smaller[:0], larger[:0], observed[:0]
    gone = pd.Index(keys).isin(missing) if missing else np.zeros(len(keys), np.bool_)
    if missing:
        # Under a direction, ties lead to partners, and one member has none to another.
        retied = memberships if source.direction != "both" else _retied(gone, result)
        memberships = retied.where(~gone[memberships.rows.items])
        whole = ~(gone[smaller] | gone[larger])
        smaller, larger, observed = smaller[whole], larger[whole], observed[whole]
    if not source.units:
        memberships = memberships._replace(weights=None)
    # Without a missing node, two clusters can be equal, and one can be too small.
    clusters = {
        (cluster.members, cluster.items): (number, cluster)
        for number, cluster in enumerate(memberships.clusters(np.arange(len(keys))))
        if cluster.size >= (result.run.min_size or 2)
    }
    names = _Names(keys.tolist(), result.displays)
    grouped = partial(names.group_with_extras, source) if source.extras else names.group
    groups = {number: grouped(cluster) for number, cluster in clusters.values()}
    target = Target(list(groups.values()), keys, smaller, larger, observed)
    levels = [memberships]
    if result.hierarchy and job.has_groups:
        first = memberships.rows.row_count
        above = (level.where(~gone[level.rows.items]) for level in result.hierarchy.groups)
        levels += (level if source.units else level._replace(weights=None) for level in above)
        groups |= _groups_above(result.hierarchy, levels[1:], first, names)
        target = _with_places(target, groups, result.hierarchy, first, gone, job.output)
    return _with_subjects(target, result, levels, groups) if source.describe else target


def _with_subjects(
    target: Target, result: Result, levels: list[Memberships], numbers: Iterable[int]
) -> Target:
    """`numbers` has those of the published groups, which run through all `levels`."""
    shown = zip(result.keys.tolist(), result.displays, strict=True)
    displays = {key: text for key, text in shown if text}
    known = result.columns or {}, result.neighbours, result.is_item
    subjects = list(chain(*map(population_of(result.keys, displays, *known).subjects, levels)))
    return replace(target, subjects=[subjects[number] for number in numbers], displays=displays)


def _groups_above(
    hierarchy: Hierarchy, levels: list[Memberships], first: int, names: "_Names"
) -> Iterator[tuple[int, Group]]:
    """The loose groups and the levels, numbered on from the clusters."""
    home = hierarchy.places.home
    for level, memberships in enumerate(levels):
        rows = memberships.rows
        home = hierarchy.parents[level - 1][home] if level else home
        guests = rows.where((home[rows.items] != rows.owners()) & bool(level))
        for at, cluster in enumerate(memberships.clusters(np.arange(len(names.keys)))):
            if cluster.size > 1:
                group, others = names.group(cluster), names.keys_of(guests.row(at).tolist())
                yield first + at, group._replace(ties=(), level=level, guests=others)
        first += rows.row_count


def _with_places(
    target: Target,
    groups: dict[int, Group],
    hierarchy: Hierarchy,
    first: int,
    gone: Flags,
    output: Output,
) -> Target:
    """`groups` has those that are published, by their number."""
    places, keys = hierarchy.places, target.keys
    starts = first + starts_of(np.array([level.rows.row_count for level in hierarchy.groups]))
    place = np.full(starts[-1] + 1, -1)  # The last is that of NO_PLACE.
    place[list(groups)] = np.arange(len(groups))
    above = [start + each for start, each in zip(starts[1:], hierarchy.parents, strict=False)]
    parents = place[np.concatenate([np.empty(0, np.int64), *above])].tolist()
    home = np.where(gone, -1, place[places.home])
    placed, near = np.flatnonzero(home >= 0), np.flatnonzero((home >= 0) & ~places.is_member)
    around = defaultdict(list)
    if output.near_type:
        columns = home[near], keys[near], places.strength[near], places.ties[near]
        for at, *own in zip(*(c.tolist() for c in (*columns, keys[places.via[near]])), strict=True):
            around[at].append(Near(*own))
    labels = zip(keys[placed].tolist(), home[placed].tolist(), strict=True)
    return replace(
        target,
        groups=[each._replace(near=tuple(around[at])) for at, each in enumerate(groups.values())],
        parents={
            part: parent
            for part, parent in zip(place.tolist(), parents, strict=False)
            if min(part, parent) >= 0
        },
        labels=dict(labels) if output.node_property else {},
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
