"""Work out the difference between what is published and what should be. No database is needed."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from microclust_core.data.arrays import Counts, Keys
from microclust_core.data.hashes import Hashes, hash_of
from microclust_core.data.results.cluster import StoredCluster
from microclust_core.data.results.result import Result
from microclust_core.data.results.stored_profile import PROPERTIES, profile_properties
from microclust_core.data.runs.digests import ID
from microclust_core.data.runs.plan import Change, ChangeKind, Edit, Members, Plan, new_id
from microclust_core.data.runs.run import Partition
from microclust_core.data.tables import objects
from microclust_core.job.job import Job
from microclust_core.profiling import with_profiles
from microclust_core.refresh.planning.difference import difference_of
from microclust_core.refresh.planning.edits import compared
from microclust_core.refresh.planning.lineage import Lineage, trace
from microclust_core.refresh.planning.wanted import spelt_out


class Trusted(NamedTuple):
    """The clusters and groups that need not be read, since their digests are the wanted ones."""

    rows: Counts
    ids: Keys
    parents: NDArray[np.bytes_]
    profiles: Hashes
    same_subjects: bool = False
    """Whether all that titles and profiles are made from is as it was."""
    titled_by: Mapping[str, Mapping[str, Any]] | None = None
    """If not, the property `titledBy` of every cluster and group, by id."""


_NO_ONE = Trusted(np.empty(0, np.int64), objects(()), np.empty(0, ID), np.empty(0, np.uint64))


def make_plan(
    job: Job,
    found: Result,
    wanted: Result,
    generation: int,
    partition: Partition = None,
    trusted: Trusted = _NO_ONE,
    spelt: list[Edit] | None = None,
) -> Plan:
    """For the clusters and groups, and what leads to them. `generation` is that of its switch.

    `spelt` has those that are not `trusted`, if the caller has spelt them out already.
    """
    born = partial(new_id, job.name, partition, generation)
    ids, is_open = np.empty(wanted.row_count, object), np.ones(wanted.row_count, np.bool_)
    ids[trusted.rows], is_open[trusted.rows] = trusted.ids, False
    spelt = spelt or spelt_out(wanted, np.flatnonzero(is_open), job.source)
    sampled = set(trusted.ids.tolist()) if found.stored else set()
    old = {each.id: each for each in found.stored if each.id not in sampled}
    levels = list(_traced(found, old, spelt))
    for _, own, lineage in levels:
        for number, (row, cluster, *_) in enumerate(own):
            ids[row] = lineage.continues.get(number) or born(cluster.members, cluster.level)

    profiles, digests = _profiles(job, old, wanted, ids, trusted)
    parents = np.append(ids, np.empty(1, object))[wanted.clusters["parent"]]

    def named(edit: Edit) -> Edit:
        row, parent = edit.row, (parents[edit.row],) if parents[edit.row] else ()
        cluster = StoredCluster(ids[row], *edit.cluster[1:-2], parent, profiles.get(row))
        return Edit(row, cluster, edit.ties)

    clusters = {edit.row: named(edit) for edit in spelt}
    edits, differences = compared(found, wanted, list(clusters.values()), ids, job)
    # Its title and the group above depend on other clusters, so they may differ all the same.
    retitled = digests[trusted.rows] != trusted.profiles
    above = b"" if len(wanted.levels) < 3 else [each or "" for each in parents[trusted.rows]]
    moved = trusted.parents != np.array(above, ID)
    which = np.flatnonzero(retitled | moved)
    for at, edit in zip(which, spelt_out(wanted, trusted.rows[which], job.source), strict=True):
        edits.append(named(edit)._replace(cost=2 * int(moved[at]), only_around=not retitled[at]))
    changes = list[Change]()
    for before, own, lineage in levels:
        changes += _changes(old, before, [clusters[e.row].cluster for e in own], lineage, partition)
    new = [each for each in clusters.values() if each.cluster.id not in old]
    ended = sorted(old.keys() - {each.cluster.id for each in clusters.values()})
    return Plan(generation, wanted.keys, ids, digests, new, edits, ended, changes, differences)


def whole_plan(
    job: Job, found: Result, wanted: Result, generation: int, partition: Partition, **known: Any
) -> Plan:
    """From all that is published. Each table that was `found` gets its difference."""
    plan = make_plan(job, found, wanted, generation, partition, **known)
    for declared in job.output.declared:
        if declared.owner == "node" and (rows := found.tables.get(declared.name)):
            plan.differences[declared.name] = difference_of(declared, wanted, rows, plan.ids)
    return plan


def profile_digest(profile: Mapping[str, Any] | None) -> int:
    return hash_of([profile[name] for name in PROPERTIES]) if profile else 0


def _traced(
    found: Result, old: Collection[str], wanted: Iterable[Edit]
) -> Iterator[tuple[dict[str, Members], list[Edit], Lineage]]:
    """For each level, the members by old id, the new clusters, and which continues which."""
    levels: dict[int | None, tuple[dict[str, Members], list[Edit]]] = defaultdict(lambda: ({}, []))
    rows = found.memberships.rows
    linked, starts = found.keys[rows.items].tolist(), rows.starts.tolist()
    for cluster, (start, stop) in zip(found.stored, pairwise(starts), strict=True):
        if cluster.id in old:
            levels[cluster.level][0][cluster.id] = _members_before(cluster, linked[start:stop])
    for edit in wanted:
        levels[edit.cluster.level][1].append(edit)
    for before, own in levels.values():
        yield before, own, trace(before, [edit.cluster.members for edit in own])


def _profiles(
    job: Job, old: Mapping[str, StoredCluster], wanted: Result, ids: Keys, trusted: Trusted
) -> tuple[dict[int, dict[str, Any]], Hashes]:
    """By row, and all their digests. A job that no longer describes takes back what it wrote."""
    digests = np.zeros(wanted.row_count, np.uint64)
    had = {name: each.profile for name, each in old.items() if each.profile}
    if not job.source.describe:
        rows = (row for row, name in enumerate(ids if had else ()) if name in had)
        return {row: dict.fromkeys(PROPERTIES) for row in rows}, digests
    if trusted.same_subjects:
        digests[trusted.rows] = trusted.profiles
        return {}, digests
    earlier = [(trusted.titled_by or had).get(name, {}).get("titledBy") for name in ids]
    profiles = list(map(profile_properties, with_profiles(wanted, earlier=earlier).profiles))
    digests[:] = np.array(list(map(profile_digest, profiles)), np.uint64)
    return dict(enumerate(profiles)), digests


def _members_before(cluster: StoredCluster, linked: list[Any]) -> Members:
    """Where all its nodes have other keys by now, as after a change of `key`, in those terms."""
    if not linked or linked[0] in cluster.members:
        return cluster.members
    keys: set[Any] = {key for key in linked if type(key) in (str, int)}
    rekeyed = len(set(map(type, keys))) == 1 and keys.isdisjoint(cluster.members)
    return tuple(sorted(keys)) if rekeyed else cluster.members


def _changes(
    old: Mapping[str, StoredCluster],
    before: Mapping[str, Members],
    clusters: Sequence[StoredCluster],
    lineage: Lineage,
    partition: Partition,
) -> Iterator[Change]:
    merged = {name: clusters[at].id for name, at in lineage.merged_into.items()}
    split = {clusters[at].id: name for at, name in lineage.split_from.items()}
    related = defaultdict(set)
    for one, other in (*merged.items(), *split.items()):
        related[one].add(other)
        related[other].add(one)

    def change(of: StoredCluster, kind: ChangeKind, size: int, *moves: Members) -> Change:
        others, title = tuple(sorted(related.get(of.id, ()))), (of.profile or {}).get("title")
        history = moves[0], moves[1], others
        return Change(of.id, kind, of.name, size, *history, partition, of.level, title)

    for new in clusters:
        if new.id not in old:
            yield change(new, "split" if new.id in split else "born", new.size, new.members, ())
        elif (then := before[new.id]) != new.members:
            joined, left = _minus(new.members, then), _minus(then, new.members)
            yield change(new, "changed", new.size, joined, left)
    for name in sorted(before.keys() - {each.id for each in clusters}):
        yield change(old[name], "merged" if name in merged else "dissolved", 0, (), before[name])


def _minus(members: Members, others: Members) -> Members:
    excluded = set(others)
    return tuple(key for key in members if key not in excluded)
