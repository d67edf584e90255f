"""Work out the difference between what is published and what should be. No database is needed."""

import hashlib
import json
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from itertools import chain
from typing import Any

from microclust_core.model.arrays import Key
from microclust_core.model.plan import (
    GROUP_PREFIX,
    Change,
    ChangeKind,
    Edit,
    Group,
    Label,
    Members,
    Plan,
    Published,
    PublishedCluster,
    Relabel,
)
from microclust_core.model.run import Partition
from microclust_core.model.stored_account import stored
from microclust_core.profiling import accounts_of
from microclust_core.refresh.lineage import Lineage, trace
from microclust_core.refresh.polished import polished_difference
from microclust_core.refresh.target import Target


def make_plan(job: str, published: Published, target: Target, partition: Partition = None) -> Plan:
    generation = published.generation + 1
    owner: list[Key] = [job] if partition is None else [job, partition]
    old = {each.id: each for each in chain(published.clusters, published.groups)}
    levels: dict[int | None, tuple[dict[str, Members], list[int]]] = defaultdict(lambda: ({}, []))
    for name, cluster in old.items():
        levels[cluster.level][0][name] = _members_before(cluster)
    for at, group in enumerate(target.groups):
        levels[group.level][1].append(at)
    ids, changes, wanted = [""] * len(target.groups), list[Change](), list(target.groups)
    for before, places in levels.values():
        own = [target.groups[at] for at in places]
        lineage = trace(before, [group.members for group in own])
        names = [
            lineage.continues.get(at) or _new_id(owner, generation, g) for at, g in enumerate(own)
        ]
        for at, name, account in zip(
            places, names, _accounts(published, target, places, names), strict=True
        ):
            ids[at], wanted[at] = (
                name,
                wanted[at]._replace(account=account) if account else wanted[at],
            )
        named = {ids[at]: wanted[at] for at in places}
        changes += _changes(old, before, named, lineage, partition, published.accounts)
    groups = dict(zip(ids, wanted, strict=True))
    for at, parent in target.parents.items():
        groups[ids[at]] = wanted[at]._replace(parent=ids[parent])
    edits = (
        _edit(old[name], group, published.accounts.get(name, {}))
        for name, group in groups.items()
        if name in old
    )
    to_add, to_remove = polished_difference(published, target)
    labels = {key: ids[at] for key, at in target.labels.items()}
    to_set, to_unset, left = _label_difference(published.labels, labels)
    return Plan(
        generation=generation,
        new={name: group for name, group in groups.items() if name not in old},
        edits=[edit for edit in edits if edit],
        ended=sorted(old.keys() - groups.keys()),
        changes=changes,
        polished_to_add=to_add,
        polished_to_remove=to_remove,
        labels_to_set=to_set,
        labels_to_remove=to_unset,
        labels_left=left,
    )


def _accounts(
    published: Published, target: Target, places: list[int], ids: list[str]
) -> list[dict[str, Any]]:
    """Of one level. A job that no longer describes takes back what it wrote."""
    before = [published.accounts.get(name, {}) for name in ids]
    if target.subjects is None:
        return list(map(dict.fromkeys, before))
    subjects, earlier = [target.subjects[at] for at in places], [e.get("titledBy") for e in before]
    return list(map(stored, accounts_of(subjects, target.displays, earlier)))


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


def _edit(old: PublishedCluster, group: Group, account: Mapping[str, Any]) -> Edit | None:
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


def _label_difference(
    labels: list[Label], wanted: Mapping[Key, str]
) -> tuple[list[Relabel], list[Label], list[Key]]:
    """The labels to set and to remove, and the nodes whose value is not the job's to change."""
    found = {label.key: label.id for label in labels}
    left = {key for key, value in found.items() if value is None and key in wanted}
    return (
        [
            Relabel(k, found.get(k), v)
            for k, v in wanted.items()
            if found.get(k) != v and k not in left
        ],
        [label for label in labels if label.id and label.key not in wanted],
        [key for key in wanted if key in left],
    )
