"""Work out the difference between what is published and what should be. No database is needed."""

import hashlib
import json
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, pairwise, starmap
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from microclust_core.model.arrays import Counts, Key
from microclust_core.model.digests import ID
from microclust_core.model.hashes import Hashes, hash_of
from microclust_core.model.plan import (
    GROUP_PREFIX,
    Change,
    ChangeKind,
    Edit,
    Group,
    Members,
    Plan,
    Published,
    PublishedCluster,
)
from microclust_core.model.run import Partition
from microclust_core.model.stored_account import PROPERTIES, stored
from microclust_core.profiling import accounts_of
from microclust_core.refresh.lineage import Lineage, trace
from microclust_core.refresh.polished import polished_difference
from microclust_core.refresh.target import Target


class Trusted(NamedTuple):
    """The clusters and groups that were not read, since their digests are the target's."""

    places: Counts
    ids: NDArray[np.object_]
    parents: NDArray[np.bytes_]
    accounts: Hashes
    same_subjects: bool = False
    """Whether all that titles and profiles are made from is as it was."""


_NO_ONE = Trusted(
    np.empty(0, np.int64), np.empty(0, object), np.empty(0, ID), np.empty(0, np.uint64)
)


def make_plan(
    job: str,
    published: Published,
    target: Target,
    partition: Partition = None,
    trusted: Trusted = _NO_ONE,
) -> Plan:
    """For the clusters, the groups and the polished edges. `published` lacks the `trusted`."""
    generation = published.generation + 1
    owner: list[Key] = [job] if partition is None else [job, partition]
    old = {each.id: each for each in chain(published.clusters, published.groups)}
    ids, is_open = np.empty(target.count, object), np.ones(target.count, np.bool_)
    ids[trusted.places], is_open[trusted.places] = trusted.ids, False
    places = np.flatnonzero(is_open)
    wanted = dict(zip(places.tolist(), target.groups(places), strict=True))
    levels = list(_traced(old, wanted))
    for _, own, lineage in levels:
        for number, at in enumerate(own):
            ids[at] = lineage.continues.get(number) or _new_id(owner, generation, wanted[at])
    accounts, digests = _accounts(published, target, ids, wanted, trusted)
    parents = np.append(ids, np.empty(1, object))[target.parents] if len(target.tiers) > 2 else None
    groups = {ids[at]: _placed(g, accounts.get(at), parents, at) for at, g in wanted.items()}
    edits = [
        edit_of(old[name], group, published.accounts.get(name, {}))
        for name, group in groups.items()
        if name in old
    ]
    edits += _edits_unread(target, trusted, accounts, digests, parents)
    changes = (
        _changes(
            old,
            before,
            {ids[at]: groups[ids[at]] for at in own},
            lineage,
            partition,
            published.accounts,
        )
        for before, own, lineage in levels
    )
    to_add, to_remove = polished_difference(published, target.polished)
    return Plan(
        generation=generation,
        new={name: group for name, group in groups.items() if name not in old},
        edits=[edit for edit in edits if edit],
        ended=sorted(old.keys() - groups.keys()),
        changes=list(chain.from_iterable(changes)),
        polished_to_add=to_add,
        polished_to_remove=to_remove,
        ids=ids,
        account_digests=digests,
    )


def account_digest(account: Mapping[str, Any]) -> int:
    return hash_of([account[name] for name in PROPERTIES]) if account else 0


def _traced(
    old: Mapping[str, PublishedCluster], wanted: Mapping[int, Group]
) -> Iterator[tuple[dict[str, Members], list[int], Lineage]]:
    """For each level, the members by old id, the places of the new, and which continues which."""
    levels: dict[int | None, tuple[dict[str, Members], list[int]]] = defaultdict(lambda: ({}, []))
    for name, cluster in old.items():
        levels[cluster.level][0][name] = _members_before(cluster)
    for at, group in wanted.items():
        levels[group.level][1].append(at)
    for before, places in levels.values():
        yield before, places, trace(before, [wanted[at].members for at in places])


def _accounts(
    published: Published,
    target: Target,
    ids: NDArray[np.object_],
    wanted: Iterable[int],
    trusted: Trusted,
) -> tuple[dict[int, dict[str, Any]], Hashes]:
    """By place, and all their digests. A job that no longer describes takes back what it wrote."""
    digests = np.zeros(target.count, np.uint64)
    if not target.source.describe:
        had = (at for at in wanted if ids[at] in published.accounts)
        return {at: dict.fromkeys(PROPERTIES) for at in had}, digests
    if trusted.same_subjects:
        digests[trusted.places] = trusted.accounts
        return {}, digests
    earlier = [published.accounts.get(name, {}).get("titledBy") for name in ids]
    subjects, accounts = target.subjects(), list[dict[str, Any]]()
    for tier in starmap(slice, pairwise(target.starts)):
        accounts += map(stored, accounts_of(subjects[tier], target.displays, earlier[tier]))
    digests[:] = np.array(list(map(account_digest, accounts)), np.uint64)
    return dict(enumerate(accounts)), digests


def _placed(
    group: Group, account: dict[str, Any] | None, parents: NDArray[np.object_] | None, at: int
) -> Group:
    if not account and parents is None:
        return group
    parent = None if parents is None else parents[at]
    return group._replace(account=account or group.account, parent=parent)


def _edits_unread(
    target: Target,
    trusted: Trusted,
    accounts: Mapping[int, dict[str, Any]],
    digests: Hashes,
    parents: NDArray[np.object_] | None,
) -> Iterator[Edit]:
    """Its title and the group above depend on other clusters, and so may differ all the same."""
    retitled, moved = digests[trusted.places] != trusted.accounts, trusted.parents != b""
    if parents is not None:
        moved = np.array([each or "" for each in parents[trusted.places]], ID) != trusted.parents
    which = np.flatnonzero(retitled | moved)
    for number, group in zip(which.tolist(), target.groups(trusted.places[which]), strict=True):
        at = int(trusted.places[number])
        group, cost = _placed(group, accounts.get(at), parents, at), 2 * int(moved[number])
        yield Edit(trusted.ids[number], group, frozenset(), cost, only_around=not retitled[number])


def _members_before(cluster: PublishedCluster) -> Members:
    """Where all its nodes have other keys by now, as after a change of `key`, in those terms."""
    if not cluster.linked or cluster.linked[0] in cluster.members:
        return tuple(cluster.members)
    linked: set[Any] = {key for key in cluster.linked if type(key) in (str, int)}
    rekeyed = len(set(map(type, linked))) == 1 and linked.isdisjoint(cluster.members)
    return tuple(sorted(linked) if rekeyed else cluster.members)


def _new_id(owner: list[Key], generation: int, group: Group) -> str:
    """No other can be born with these members in this switch, so no id comes up twice."""
    content = [*owner, generation, group.members, *(() if group.level is None else [group.level])]
    digest = hashlib.sha256(json.dumps(content).encode()).hexdigest()
    return (digest if group.level is None else GROUP_PREFIX + digest)[:16]


def edit_of(old: PublishedCluster, group: Group, account: Mapping[str, Any]) -> Edit | None:
    """Compare with the relationships that exist, so that any damage to them is mended too."""
    edit = _cluster_edit(old, group) if group.level is None else _group_edit(old, group)
    if account != group.account:
        edit = edit or Edit(old.id, group, frozenset(), 0)
    moves = old.parents != (() if group.parent is None else (group.parent,))
    if not (moves or old.near or group.near):
        return edit
    links, same = Counter(near.key for near in old.near), set(old.near) & set(group.near)
    renear = frozenset(
        near.key for near in chain(old.near, group.near) if near not in same or links[near.key] > 1
    )
    if not (moves or renear):
        return edit
    edit = edit or Edit(old.id, group, frozenset(), 0, only_around=True)
    return edit._replace(renear=renear, cost=edit.cost + 2 * (len(renear) + moves))


def _group_edit(old: PublishedCluster, group: Group) -> Edit | None:
    found = (old.name, old.density, old.size, tuple(old.members), old.guests)
    wanted = (group.name, group.density, len(group.members), group.members, group.guests)
    return None if found == wanted else Edit(old.id, group, frozenset(), 0)


def _cluster_edit(old: PublishedCluster, group: Group) -> Edit | None:
    wanted = dict(zip(group.members, group.ties, strict=True))
    # Under a concurrent deletion the two lists can differ in length; that counts as damage.
    found = dict(zip(old.linked, old.ties, strict=False))
    own = (old.name, old.density, old.size, len(old.linked), tuple(old.members))
    size, same_lists = len(wanted), (old.items, old.partners) == (group.items, group.partners)
    if (
        found == wanted
        and same_lists
        and own == (group.name, group.density, size, size, group.members)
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
    accounts: Mapping[str, Mapping[str, Any]],
) -> Iterator[Change]:
    ids = list(groups)
    merged = {name: ids[at] for name, at in lineage.merged_into.items()}
    split = {ids[at]: name for at, name in lineage.split_from.items()}
    related = defaultdict(set)
    for one, other in (*merged.items(), *split.items()):
        related[one].add(other)
        related[other].add(one)

    def change(name: str, kind: ChangeKind, joined: Members, left: Members) -> Change:
        called, size = (
            (groups[name].name, len(groups[name].members))
            if name in groups
            else (old[name].name, 0)
        )
        others = tuple(sorted(related.get(name, ())))
        level = (groups.get(name) or old[name]).level
        title = (groups[name].account if name in groups else accounts.get(name, {})).get("title")
        return Change(name, kind, called, size, joined, left, others, partition, level, title)

    for name, group in groups.items():
        if name not in old:
            yield change(name, "split" if name in split else "born", group.members, ())
        elif (then := before[name]) != group.members:
            yield change(name, "changed", _minus(group.members, then), _minus(then, group.members))
    for name in sorted(before.keys() - groups.keys()):
        yield change(name, "merged" if name in merged else "dissolved", (), before[name])


def _minus(members: Members, others: Members) -> Members:
    excluded = set(others)
    return tuple(key for key in members if key not in excluded)
