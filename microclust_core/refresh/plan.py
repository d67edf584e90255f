"""Work out the difference between what is published and what should be. No database is needed."""

import hashlib
import json
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from itertools import repeat
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee

from microclust_core.model.arrays import FEW, Counts, Flags, Key, Vertices
from microclust_core.model.places import places_among
from microclust_core.model.plan import (
    Change,
    ChangeKind,
    Edit,
    Group,
    Members,
    Plan,
    PolishedEdges,
    Published,
    PublishedCluster,
)
from microclust_core.model.run import Partition
from microclust_core.refresh.lineage import Lineage, trace
from microclust_core.refresh.target import Target


def make_plan(job: str, published: Published, target: Target, partition: Partition = None) -> Plan:
    generation = published.generation + 1
    old = {cluster.id: cluster for cluster in published.clusters}
    before = {name: _members_before(cluster) for name, cluster in old.items()}
    lineage = trace(before, [group.members for group in target.groups])
    owner: list[Key] = [job] if partition is None else [job, partition]
    groups = {
        lineage.continues.get(at) or _new_id(owner, generation, group.members): group
        for at, group in enumerate(target.groups)
    }
    edits = (_edit(old[name], group) for name, group in groups.items() if name in old)
    to_add, to_remove = _polished_difference(published, target)
    return Plan(
        generation=generation,
        new={name: group for name, group in groups.items() if name not in old},
        edits=[edit for edit in edits if edit],
        ended=sorted(old.keys() - groups.keys()),
        changes=list(_changes(old, before, groups, lineage, partition)),
        polished_to_add=to_add,
        polished_to_remove=to_remove,
    )


def _members_before(cluster: PublishedCluster) -> Members:
    """Where all its nodes have other keys by now, as after a change of `key`, in those terms."""
    if not cluster.linked or cluster.linked[0] in cluster.members:
        return tuple(cluster.members)
    linked: set[Any] = {key for key in cluster.linked if type(key) in (str, int)}
    rekeyed = len(set(map(type, linked))) == 1 and linked.isdisjoint(cluster.members)
    return tuple(sorted(linked) if rekeyed else cluster.members)


def _new_id(owner: list[Key], generation: int, members: Members) -> str:
    """No other cluster can be born with these members in this switch, so no id comes up twice."""
    return hashlib.sha256(json.dumps([*owner, generation, members]).encode()).hexdigest()[:16]


def _edit(old: PublishedCluster, group: Group) -> Edit | None:
    """Compare with the memberships that exist, so that any damage to them is mended too."""
    wanted = dict(zip(group.members, group.ties, strict=True))
    # Under a concurrent deletion the two lists can differ in length; that counts as damage.
    found = dict(zip(old.linked, old.ties, strict=False))
    stored = (old.name, old.density, old.size, len(old.linked), tuple(old.members))
    size, same_lists = len(wanted), (old.items, old.partners) == (group.items, group.partners)
    if (
        found == wanted
        and same_lists
        and stored == (group.name, group.density, size, size, group.members)
    ):
        return None
    links = Counter(old.linked)
    kept = {key for key in wanted if links[key] == 1}
    retied = sum(found.get(key) != wanted[key] for key in kept)
    cost = (len(old.linked) - len(kept)) + (size - len(kept)) + retied
    return Edit(old.id, group, frozenset(wanted.keys() - kept), cost)


def _changes(
    old: Mapping[str, PublishedCluster],
    before: Mapping[str, Members],
    groups: Mapping[str, Group],
    lineage: Lineage,
    partition: Partition,
) -> Iterator[Change]:
    ids = list(groups)
    merged = {name: ids[at] for name, at in lineage.merged_into.items()}
    split = {ids[at]: name for at, name in lineage.split_from.items()}
    related = defaultdict(set)
    for one, other in (*merged.items(), *split.items()):
        related[one].add(other)
        related[other].add(one)

    def change(name: str, kind: ChangeKind, joined: Members, left: Members) -> Change:
        title, size = (
            (groups[name].name, len(groups[name].members))
            if name in groups
            else (old[name].name, 0)
        )
        others = tuple(sorted(related.get(name, ())))
        return Change(name, kind, title, size, joined, left, others, partition)

    for name, group in groups.items():
        if name not in old:
            yield change(name, "split" if name in split else "born", group.members, ())
        elif (then := before[name]) != group.members:
            yield change(name, "changed", _minus(group.members, then), _minus(then, group.members))
    for name in sorted(old.keys() - groups.keys()):
        yield change(name, "merged" if name in merged else "dissolved", (), before[name])


def _minus(members: Members, others: Members) -> Members:
    excluded = set(others)
    return tuple(key for key in members if key not in excluded)


def _polished_difference(published: Published, target: Target) -> tuple[PolishedEdges, list[str]]:
    """The edges to add, and the handles of those to remove. One whose flag flips is in both."""
    places = places_among(target.keys, published.polished_starts + published.polished_ends)
    starts, ends = np.split(places, 2)
    observed = published.polished_observed
    flags = np.fromiter(map({False: 0, True: 1}.get, observed, repeat(-1)), np.int64, len(observed))
    # A negative part makes the whole code negative, and so like that of no wanted edge.
    found = _codes(starts, ends, flags)
    wanted = _codes(target.smaller, target.larger, target.observed)
    present, surplus = _matched(wanted, found)
    absent = np.flatnonzero(~present)
    absent = absent[_neighbours_together(target.smaller[absent], target.larger[absent])]
    smaller, larger = target.keys[target.smaller[absent]], target.keys[target.larger[absent]]
    handles = [published.polished_handles[at] for at in np.flatnonzero(surplus)]
    return PolishedEdges(smaller, larger, target.observed[absent]), handles


def _matched(wanted: Counts, found: Counts) -> tuple[Flags, Flags]:
    """Which of the `wanted`, which are sorted, are found, and which of the found are too many."""
    places = wanted.searchsorted(found)
    hits = np.flatnonzero(np.append(wanted, np.iinfo(np.int64).max)[places] == found)
    finder = np.full(len(wanted), -1)
    finder[places[hits]] = hits
    surplus = np.ones(len(found), np.bool_)
    surplus[finder[finder >= 0]] = False
    return finder >= 0, surplus


def _neighbours_together(starts: Vertices, ends: Vertices) -> Counts:
    """An order of the edges in which a batch touches few nodes, since a commit rewrites each."""
    if len(starts) <= FEW:
        return np.arange(len(starts))
    count = int(ends.max()) + 1
    edges = sparse.csr_matrix((np.ones(len(starts), np.bool_), (starts, ends)), (count, count))
    rank = reverse_cuthill_mckee(edges).argsort()
    order: Counts = np.minimum(rank[starts], rank[ends]).argsort(kind="stable")
    return order


def _codes(starts: Any, ends: Any, observed: Any) -> Counts:
    codes: Counts = starts.astype(np.int64) << 32 | ends.astype(np.int64) << 1 | observed
    return codes
