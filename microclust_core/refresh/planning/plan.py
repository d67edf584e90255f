"""Work out the difference between what is published and what should be. No database is needed."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from microclust_core.analysis.lineage import changes_between, trace, trace_with_returns
from microclust_core.data.arrays import Counts, Keys
from microclust_core.data.hashes import Hashes
from microclust_core.data.results.cluster import StoredCluster
from microclust_core.data.results.decisions import Decision
from microclust_core.data.results.result import Result
from microclust_core.data.results.stored_profile import OF_A_TITLE
from microclust_core.data.runs.digests import ID
from microclust_core.data.runs.plan import Change, Edit, Members, Plan, new_id
from microclust_core.data.runs.run import Partition
from microclust_core.data.tables import objects
from microclust_core.job.job import Job
from microclust_core.refresh.planning.difference import difference_of
from microclust_core.refresh.planning.edits import compared
from microclust_core.refresh.planning.titles import (
    as_properties,
    found_profiles,
    given_titles,
    profile_digest,
)
from microclust_core.refresh.planning.wanted import spelt_out

Ended: TypeAlias = Callable[[int | None], Mapping[str, Members]]
"""For a level, the last members of those that ended within the kept history, by id."""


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
    ended: Ended = lambda _: {},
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
    settled = _settled_ids(wanted, old)
    levels = []
    for level, (before, own) in _by_level(found, old, spelt).items():
        known = {at: settled[edit.row] for at, edit in enumerate(own) if edit.row in settled}
        members = [edit.cluster.members for edit in own]
        if wanted.stored:
            lineage = trace(before, members, known, only_known=True)
        else:
            lineage, returns = trace_with_returns(before, members, known, partial(ended, level))
            settled |= {own[at].row: name for at, name in returns.items()}
        levels.append((before, own, lineage))
        for number, (row, cluster, *_) in enumerate(own):
            name = lineage.continues.get(number) or settled.get(row)
            ids[row] = name or born(cluster.members, cluster.level)

    titles = given_titles(wanted, ids)
    profiles, digests = _profiles(job, old, wanted, ids, trusted, titles)
    parents = np.append(ids, np.empty(1, object))[wanted.clusters["parent"]]

    def named(edit: Edit) -> Edit:
        row, parent = edit.row, (parents[edit.row],) if parents[edit.row] else ()
        own = edit.cluster
        if wanted.stored:  # It is restored, without the source that its figures came from.
            own = wanted.stored[row]._replace(members=own.members, size=own.size)
        cluster = StoredCluster(ids[row], *own[1:-2], parent, profiles.get(row))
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
        after = [clusters[each.row].cluster for each in own]
        changes += changes_between(old, before, after, lineage, partition)
    new = [each for each in clusters.values() if each.cluster.id not in old]
    ending = sorted(old.keys() - {each.cluster.id for each in clusters.values()})
    returning = [name for name in settled.values() if name not in old]
    unused = {each for each in wanted.decisions if each.kind == "title"} - set(titles.values())
    notices = [
        f"The decision {each} titles no cluster now. It is kept."
        for each in sorted(unused)
        if partition is None or each.partition is not None
    ]
    work = new, edits, ending, changes, differences
    return Plan(generation, wanted.keys, ids, digests, *work, returning, notices)


def whole_plan(
    job: Job, found: Result, wanted: Result, generation: int, partition: Partition, **known: Any
) -> Plan:
    """From all that is published. Each table that was `found` gets its difference."""
    plan = make_plan(job, found, wanted, generation, partition, **known)
    for declared in job.output.declared:
        if declared.owner == "node" and (rows := found.tables.get(declared.name)):
            plan.differences[declared.name] = difference_of(declared, wanted, rows, plan.ids)
    return plan


def _settled_ids(wanted: Result, old: Collection[str]) -> dict[int, str]:
    """By row: all ids of a restored result, and those of the frozen clusters that are there."""
    if wanted.stored:
        return {row: each.id for row, each in enumerate(wanted.stored)}
    frozen = {e.id: e.cluster for e in wanted.decisions if e.kind == "freeze" and e.cluster}
    return {
        row: frozen[name]
        for row, mark in wanted.marks.items()
        for name in mark.decisions
        if mark.drift is not None and frozen.get(name) in old
    }


def _by_level(
    found: Result, old: Collection[str], wanted: Iterable[Edit]
) -> dict[int | None, tuple[dict[str, Members], list[Edit]]]:
    """The members by old id, and the new clusters."""
    levels: dict[int | None, tuple[dict[str, Members], list[Edit]]] = defaultdict(lambda: ({}, []))
    rows = found.memberships.rows
    linked, starts = found.keys[rows.items].tolist(), rows.starts.tolist()
    for cluster, (start, stop) in zip(found.stored, pairwise(starts), strict=True):
        if cluster.id in old:
            levels[cluster.level][0][cluster.id] = _members_before(cluster, linked[start:stop])
    for edit in wanted:
        levels[edit.cluster.level][1].append(edit)
    return levels


def _profiles(
    job: Job,
    old: Mapping[str, StoredCluster],
    wanted: Result,
    ids: Keys,
    trusted: Trusted,
    titles: Mapping[int, Decision],
) -> tuple[dict[int, dict[str, Any]], Hashes]:
    """By row, and all their digests. A job that no longer describes takes back what it wrote."""
    digests = np.zeros(wanted.row_count, np.uint64)
    had = {name: each.profile for name, each in old.items() if each.profile}
    if wanted.stored or not job.source.describe:
        had |= dict.fromkeys(trusted.ids[trusted.profiles != 0], dict.fromkeys(OF_A_TITLE))
        rows = (row for row, name in enumerate(ids if had else ()) if name in had)
        profiles = {row: dict.fromkeys(had[ids[row]]) for row in rows}
        for row, each in enumerate(wanted.stored if job.source.describe else ()):
            profiles[row] = profiles.get(row, {}) | dict(each.profile or {})
    elif trusted.same_subjects:
        digests[trusted.rows] = trusted.profiles
        return {}, digests
    else:
        earlier = [(trusted.titled_by or had).get(name, {}).get("titledBy") for name in ids]
        profiles = found_profiles(wanted, earlier)
    for row, title in titles.items():
        profiles[row] = profiles.get(row, {}) | as_properties(title)
    digests[list(profiles)] = np.array(list(map(profile_digest, profiles.values())), np.uint64)
    return profiles, digests


def _members_before(cluster: StoredCluster, linked: list[Any]) -> Members:
    """Where all its nodes have other keys by now, as after a change of `key`, in those terms."""
    if not linked or linked[0] in cluster.members:
        return cluster.members
    keys: set[Any] = {key for key in linked if type(key) in (str, int)}
    rekeyed = len(set(map(type, keys))) == 1 and keys.isdisjoint(cluster.members)
    return tuple(sorted(keys)) if rekeyed else cluster.members
