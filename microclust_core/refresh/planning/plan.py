"""Work out the difference between what is published and what should be. No database is needed."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from microclust_core.analysis.lineage import changes_between, trace, trace_with_returns
from microclust_core.data.arrays import Counts, Keys
from microclust_core.data.results.cluster import StoredCluster
from microclust_core.data.results.decisions import Decision
from microclust_core.data.results.members import Members
from microclust_core.data.results.result import Result
from microclust_core.data.results.stored_profile import OF_A_TITLE
from microclust_core.data.runs.digests import ID, NO_ENTRIES, Entries
from microclust_core.data.runs.plan import Change, Edit, Plan, new_id
from microclust_core.data.runs.run import Partition
from microclust_core.data.tables import Table, objects
from microclust_core.job.job import Job
from microclust_core.refresh.planning.difference import difference_of
from microclust_core.refresh.planning.edits import compared
from microclust_core.refresh.planning.hashing import node_digests
from microclust_core.refresh.planning.titles import (
    Profiler,
    as_properties,
    given_titles,
    profile_digests,
)
from microclust_core.refresh.planning.wanted import spelt_out

Ended: TypeAlias = Callable[[int | None], Mapping[str, Members]]
"""For a level, the last members of those that ended within the kept history, by id."""


class Trusted(NamedTuple):
    """The clusters and groups that need not be read, since their digests are the wanted ones."""

    rows: Counts
    ids: Keys
    entries: Entries


_NO_ONE = Trusted(np.empty(0, np.int64), objects(()), NO_ENTRIES)
_SPELT_DIGESTS = ("nodes", "profiles", "subjects", "titles", "wishes")


def make_plan(
    job: Job,
    found: Result,
    wanted: Result,
    generation: int,
    partition: Partition = None,
    *,
    trusted: Trusted = _NO_ONE,
    spelt: list[Edit] | None = None,
    ended: Ended = lambda _: {},
    profiler: Profiler | None = None,
    titled_by: Mapping[str, Mapping[str, Any]] | None = None,
    retitle: bool = True,
) -> Plan:
    """For the clusters and groups, and what leads to them. `generation` is that of its switch.

    `spelt` has those that are not `trusted`, if the caller has spelt them out already. `titled_by`
    has that property of the trusted ones that need a new profile. A plan that is only to be looked
    at need not `retitle`.
    """
    born = partial(new_id, job.name, partition, generation)
    ids, is_open = np.empty(wanted.row_count, object), np.ones(wanted.row_count, np.bool_)
    ids[trusted.rows], is_open[trusted.rows] = trusted.ids, False
    spelt = spelt or spelt_out(wanted, np.flatnonzero(is_open), job.source)
    old = {each.id: each for each in found.stored}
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
    digests = Table({name: np.zeros(wanted.row_count, np.uint64) for name in _SPELT_DIGESTS})
    for name, column in digests.items():
        column[trusted.rows] = getattr(trusted.entries, name)
    profiles: Mapping[int, Any]
    if retitle:
        sources = profiler or Profiler(wanted), titled_by or {}
        profiles = _profiles(job, old, wanted, ids, trusted, titles, sources, digests)
    else:
        profiles = {each.row: old[ids[each.row]].profile for each in spelt if ids[each.row] in old}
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
    retitled = digests["profiles"][trusted.rows] != trusted.entries.profiles
    above = b"" if len(wanted.levels) < 3 else [each or "" for each in parents[trusted.rows]]
    moved = trusted.entries.parents != np.array(above, ID)
    which = np.flatnonzero(retitled | moved)
    for at, edit in zip(which, spelt_out(wanted, trusted.rows[which], job.source), strict=True):
        moves, same = bool(moved[at]), not retitled[at]
        edit = named(edit)._replace(cost=2 * moves, moves=moves)
        edits.append(edit._replace(only_around=same, only_title=True))
    digests["nodes"][list(clusters)] = node_digests(each.cluster for each in clusters.values())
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


def _without_describing(
    job: Job, had: Mapping[str, Mapping[str, Any]], wanted: Result, ids: Keys
) -> dict[int, dict[str, Any]]:
    """By row. A job takes back the profiles that it `had`, and restores those of an export."""
    rows = (row for row, name in enumerate(ids if had else ()) if name in had)
    profiles = {row: dict.fromkeys(had[ids[row]]) for row in rows}
    for row, each in enumerate(wanted.stored if job.source.describe else ()):
        profiles[row] = profiles.get(row, {}) | dict(each.profile or {})
    return profiles


def _profiles(
    job: Job,
    old: Mapping[str, StoredCluster],
    wanted: Result,
    ids: Keys,
    trusted: Trusted,
    titles: Mapping[int, Decision],
    known: tuple[Profiler, Mapping[str, Mapping[str, Any]]],
    digests: Table,
) -> dict[int, dict[str, Any]]:
    """By row, those that may have changed. This brings their `digests` up to date."""
    had, (profiler, titled_by) = {name: e.profile for name, e in old.items() if e.profile}, known
    if wanted.stored or not job.source.describe:
        had |= dict.fromkeys(trusted.ids[trusted.entries.profiles != 0], dict.fromkeys(OF_A_TITLE))
        profiles = _without_describing(job, had, wanted, ids)
    else:

        def earlier(row: int) -> str | None:
            own = had.get(ids[row]) or titled_by.get(ids[row], {})
            return None if row in titles else own.get("titledBy")

        # One with a given title is looked at every night, since that may go to another.
        subjects = profiler.digests.copy()
        subjects[list(titles)] = 0
        is_open = (digests["subjects"] != subjects) | (subjects == 0)
        profiles, digests["subjects"] = profiler.profiles(is_open, earlier, digests), subjects
    for row, title in titles.items():
        profiles[row] = profiles.get(row, {}) | as_properties(title)
    digests["profiles"][list(profiles)] = profile_digests(profiles.values())
    return profiles


def _members_before(cluster: StoredCluster, linked: list[Any]) -> Members:
    """Where all its nodes have other keys by now, as after a change of `key`, in those terms."""
    if not linked or linked[0] in cluster.members:
        return cluster.members
    keys: set[Any] = {key for key in linked if type(key) in (str, int)}
    rekeyed = len(set(map(type, keys))) == 1 and keys.isdisjoint(cluster.members)
    return tuple(sorted(keys)) if rekeyed else cluster.members
