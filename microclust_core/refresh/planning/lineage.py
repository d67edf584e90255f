"""Decide which new cluster continues which old one, and what became of the others.

A new cluster continues an old one if they share more than half of the smaller one's members and at
least a third of their union. The closest pairs are matched first, and each cluster only once.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from microclust_core.data.arrays import Key
from microclust_core.data.runs.plan import Members


@dataclass(frozen=True)
class Lineage:
    """Old clusters are known by their id, and new ones by their place."""

    continues: dict[int, str]
    merged_into: dict[str, int]
    """For an old cluster that ended: the new one that took in most of its members."""
    split_from: dict[int, str]
    """For a new cluster that continues none: the old one that gave up most of its members."""


def trace(old: Mapping[str, Members], new: Sequence[Members]) -> Lineage:
    if not old:
        return Lineage({}, {}, {})
    unmatched = {members: cluster_id for cluster_id, members in old.items()}
    continues = {at: unmatched.pop(ours) for at, ours in enumerate(new) if ours in unmatched}
    same = set(continues.values())
    before = {name: set(members) for name, members in old.items() if name not in same}
    after = {at: set(members) for at, members in enumerate(new) if at not in continues}

    pairs = _closest_first(before, after)
    successors: dict[str, int] = {}
    for name, at, shared in pairs:
        close = 3 * shared >= len(before[name]) + len(after[at]) - shared
        if close and name not in successors and at not in continues:
            continues[at], successors[name] = name, at

    merged_into: dict[str, int] = {}
    split_from: dict[int, str] = {}
    for name, at, shared in pairs:
        # Clusters overlap, so holding the members is not enough: some must have moved.
        common = before[name] & after[at]
        ended_here = name not in successors and 2 * shared > len(before[name])
        if ended_here and (at not in continues or common - before[continues[at]]):
            merged_into.setdefault(name, at)
        began_here = at not in continues and 2 * shared > len(after[at])
        if began_here and (name not in successors or common - after[successors[name]]):
            split_from.setdefault(at, name)
    return Lineage(continues, merged_into, split_from)


def _closest_first(
    before: Mapping[str, set[Key]], after: Mapping[int, set[Key]]
) -> list[tuple[str, int, int]]:
    """The pairs that share most of the smaller one's members, with the number shared."""
    holders = defaultdict(list)
    for name, members in before.items():
        for key in members:
            holders[key].append(name)
    ranked = []
    for at, members in after.items():
        counts = Counter(name for key in members for name in holders.get(key, ()))
        for name, shared in counts.items():
            if 2 * shared > min(len(members), len(before[name])):
                jaccard = shared / (len(members) + len(before[name]) - shared)
                ranked.append((-jaccard, -shared, name, at))
    return [(name, at, -negated) for _, negated, name, at in sorted(ranked)]
