"""Read the group that each node has at each level, so that the next result can keep to it."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from microclust_core.data.arrays import Counts, Key, Keys
from microclust_core.data.lookup import looked_up, places_among
from microclust_core.data.runs.run import Partition
from microclust_core.store.database.sessions import by_partition, joined
from microclust_core.store.jobs import JobStore


class Group(NamedTuple):
    id: str
    level: int
    parent: str | None
    residents: Any
    """How many of its members are no guests."""
    members: list[Key] | None
    guests: list[Key]


def read_levels(store: JobStore) -> dict[Partition, list[Group]]:
    """From fine to coarse. Only level 1 has its members, unless the parts do not add up."""
    for whole in (False, True) if store.has_groups else ():
        rows = by_partition(store.read("published/levels", whole=whole))
        found = {at: list(map(Group._make, joined(own, "groups"))) for at, own in rows.items()}
        if whole or all(map(_add_up, found.values())):
            return found
    return {}


def _add_up(groups: Sequence[Group]) -> bool:
    inside = Counter[Any]()
    for each in groups:
        inside[each.parent, each.level + 1] += each.residents
    return all(e.level == 1 or e.residents == inside[e.id, e.level] for e in groups)


def groups_of_nodes(keys: Keys, groups: Sequence[Group]) -> Counts | None:
    """For each key, a row of the group that it has at each level, or -1."""
    levels = defaultdict(list)
    for group in groups:
        levels[group.level].append(group)
    found = np.full((len(keys) + 1, len(levels)), -1)  # Unknown keys go to the last row.
    parts: list[Group] = []
    for column, own in enumerate(levels.values()):
        if own[0].members is None:
            numbers = {each.id: number for number, each in enumerate(own)}
            parents = np.append(looked_up(numbers, [each.parent for each in parts]), -1)
            found[:, column] = parents[found[:, column - 1]]
        else:
            members = [set(each.members or ()).difference(each.guests) for each in own]
            places = places_among(keys, list(chain.from_iterable(members)))
            found[places, column] = np.repeat(np.arange(len(own)), list(map(len, members)))
        parts = own
    return found[:-1] if levels else None
