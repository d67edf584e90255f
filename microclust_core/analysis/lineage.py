"""Decide which new cluster continues which old one, and what became of the others.

A new cluster continues an old one if they share more than half of the smaller one's members and at
least a third of their union. The closest pairs are matched first, and each cluster only once.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np
import pandas as pd

from microclust_core.data.arrays import Rows, starts_of
from microclust_core.data.pairs import overlaps
from microclust_core.data.results.cluster import StoredCluster
from microclust_core.data.results.members import Members, Numbered
from microclust_core.data.runs.plan import Change, ChangeKind
from microclust_core.data.runs.run import Partition
from microclust_core.data.tables import objects


@dataclass(frozen=True)
class Lineage:
    """Old clusters are known by their id, and new ones by their place."""

    continues: dict[int, str]
    merged_into: dict[str, int]
    """For an old cluster that ended: the new one that took in most of its members."""
    split_from: dict[int, str]
    """For a new cluster that continues none: the old one that gave up most of its members."""


def trace(
    old: Mapping[str, Members],
    new: Sequence[Members],
    known: Mapping[int, str] | None = None,
    *,
    only_known: bool = False,
) -> Lineage:
    """`known` has the new clusters whose id is settled. With `only_known`, no other continues."""
    if not old:
        return Lineage({}, {}, {})
    continues = {at: name for at, name in (known or {}).items() if name in old}
    successors = {name: at for at, name in continues.items()}
    # Hashing spells a group's members out, and a large one that has changed seldom keeps its size.
    sizes = set() if only_known else _sizes(old.values()) & _sizes(new)
    unmatched = {e: name for name, e in old.items() if name not in successors and len(e) in sizes}
    for at, ours in enumerate(new):
        if at not in continues and len(ours) in sizes and ours in unmatched:
            continues[at] = unmatched.pop(ours)
    same = {name for at, name in continues.items() if old[name] == new[at]}
    before = {name: members for name, members in old.items() if name not in same}
    after = {at: members for at, members in enumerate(new) if continues.get(at) not in same}

    pairs = _closest_first(before, after)
    for name, at, shared in () if only_known else pairs:
        close = 3 * shared >= len(before[name]) + len(after[at]) - shared
        if close and name not in successors and at not in continues:
            continues[at], successors[name] = name, at

    merged_into: dict[str, int] = {}
    split_from: dict[int, str] = {}
    for name, at, shared in pairs:
        ended_here = name not in successors and 2 * shared > len(before[name])
        began_here = at not in continues and 2 * shared > len(after[at])
        if not (ended_here or began_here):
            continue
        # Clusters overlap, so holding the members is not enough: some must have moved.
        common = set(before[name]).intersection(after[at])
        if ended_here and (at not in continues or common.difference(before[continues[at]])):
            merged_into.setdefault(name, at)
        if began_here and (name not in successors or common.difference(after[successors[name]])):
            split_from.setdefault(at, name)
    return Lineage(continues, merged_into, split_from)


def trace_with_returns(
    old: Mapping[str, Members],
    new: Sequence[Members],
    known: Mapping[int, str],
    ended: Callable[[], Mapping[str, Members]],
) -> tuple[Lineage, dict[int, str]]:
    """Also, for each new cluster that is an `ended` one come back, that one's id.

    No return ends a cluster that would have continued. Of equal ones, the last that ended counts.
    """
    lineage = trace(old, new, known)
    if len(lineage.continues) == len(new) or not (gone := ended()):
        return lineage, {}
    # The two parts of a merger that is undone may be equally close to it.
    sizes, places = _sizes(gone.values()), range(len(new))
    exact = set(gone.values()) - {each for each in old.values() if len(each) in sizes}
    others = [
        at for at in places if len(new[at]) not in sizes or new[at] not in exact or at in known
    ]
    if any(at not in lineage.continues for at in others) and len(others) < len(new):
        pinned = {number: known[at] for number, at in enumerate(others) if at in known}
        found = trace(old, [new[at] for at in others], pinned).continues
        if set(found.values()) >= set(lineage.continues.values()):
            lineage = trace(old, new, {others[at]: e for at, e in found.items()}, only_known=True)
    born = [at for at in places if at not in lineage.continues]
    returns = trace(gone, [new[at] for at in born]).continues
    return lineage, {born[at]: name for at, name in returns.items()}


def changes_between(
    old: Mapping[str, StoredCluster],
    before: Mapping[str, Members],
    clusters: Sequence[StoredCluster],
    lineage: Lineage,
    partition: Partition = None,
) -> Iterator[Change]:
    """`before` has the members of the `old` ones. A cluster that continues has its old id."""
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


def _sizes(lists: Iterable[Members]) -> set[int]:
    return set(map(len, lists))


def _minus(members: Members, others: Members) -> Members:
    if isinstance(members, Numbered) and isinstance(others, Numbered):
        is_only = np.isin(members.vertices, others.vertices, assume_unique=True, invert=True)
        return tuple(members[is_only])
    excluded = set(others)
    return tuple(key for key in members if key not in excluded)


def _closest_first(
    before: Mapping[str, Members], after: Mapping[int, Members]
) -> list[tuple[str, int, int]]:
    """The pairs that share most of the smaller one's members, with the number shared."""
    if not (before and after):
        return []
    lists, names, places = [*before.values(), *after.values()], list(before), list(after)
    if len(known := [each.vertices for each in lists if isinstance(each, Numbered)]) == len(lists):
        numbers = np.concatenate(known)
    else:
        numbers = pd.factorize(objects(chain.from_iterable(lists)), use_na_sentinel=False)[0]
    rows = Rows(starts_of(np.array(list(map(len, lists)))), numbers.astype(np.uint32))
    sides = rows.run(0, len(names)), rows.run(len(names), len(lists))
    met = overlaps(*sides, int(numbers.max(initial=0)) + 1)
    ranked = []
    for one, other, shared in zip(*(each.tolist() for each in met), strict=True):
        sizes = len(lists[one]), len(lists[len(names) + other])
        if 2 * shared > min(sizes):
            ranked.append((-shared / (sum(sizes) - shared), -shared, names[one], places[other]))
    return [(name, at, -negated) for _, negated, name, at in sorted(ranked)]
