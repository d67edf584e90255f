"""The plan that leads from what is published to what should be."""

import hashlib
import json
import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from microclust_core.data.arrays import Counts, Key, Keys
from microclust_core.data.results.cluster import StoredCluster
from microclust_core.data.results.members import Members
from microclust_core.data.runs.run import Partition
from microclust_core.data.tables import Table

Tie: TypeAlias = int | tuple[int, float | None, str | None, float | None]
"""A membership's ties, or in a job with weights or sides, its ties, weight and side."""
ChangeKind: TypeAlias = Literal["born", "split", "merged", "dissolved", "changed"]

GROUP_PREFIX = "g"
"""A cluster's id is hexadecimal. One that starts with this is a group's, even a hidden one's."""
ID_FORM = re.compile(f"[{GROUP_PREFIX}0-9a-f][0-9a-f]{{15}}")


def new_id(
    job: str, partition: Partition, generation: int, members: Members, level: int | None
) -> str:
    """No other can be born with these members in this switch, so no id comes up twice."""
    owner = [job] if partition is None else [job, partition]
    content = [*owner, generation, tuple(members), *(() if level is None else [level])]
    digest = hashlib.sha256(json.dumps(content).encode()).hexdigest()
    return (digest if level is None else GROUP_PREFIX + digest)[:16]


class Edit(NamedTuple):
    """Makes a cluster or group, or brings a continuing one up to date."""

    row: int
    """In the result."""
    cluster: StoredCluster
    ties: tuple[Tie, ...]
    """In step with the members. A group has none."""
    link: frozenset[Key] = frozenset()
    """The members that need a new membership. Those of the other members are kept."""
    cost: int = 0
    """The relationships that are added, removed or changed."""
    only_around: bool = False
    """Whether just its parent differs, or rows of declared outputs that lead to it."""
    only_title: bool = False
    """Whether nothing else differs but those, and its title and profile."""
    moves: bool = False
    """Whether its parent differs."""


class Difference(NamedTuple):
    """What to write of one declared output. An owner is a cluster's row or a vertex."""

    wanted: Table
    """The rows that were compared, as they should be."""
    add: Table
    """For a property, with the `old` value that a node must still have."""
    remove: list[Any]
    """Element ids, or for a property each with the value that was read."""
    removed_from: Counts
    """The owner of each of those."""
    changed: Counts
    """The owner of each row that is added, removed or replaced."""
    foreign: Counts
    """The vertices whose property has a value of someone else's."""

    @property
    def size(self) -> int:
        return self.add.row_count + len(self.remove)


class Change(NamedTuple):
    """What happened to one cluster, for its history."""

    cluster_id: str
    kind: ChangeKind
    name: str
    size: int
    joined: Members
    left: Members
    related: tuple[str, ...]
    """The clusters that it split from or into, or merged from or into."""
    partition: Partition = None
    level: int | None = None
    """Of a group."""
    title: str | None = None


@dataclass(frozen=True)
class Plan:
    generation: int
    """The number of the switch that will publish it."""
    keys: Keys
    ids: Keys
    """Of each row of the result's clusters."""
    digests: Table
    """In step with the ids, those of their `Entries` that only spelling a cluster out gives."""
    new: list[Edit]
    edits: list[Edit]
    ended: list[str]
    changes: list[Change]
    differences: dict[str, Difference]
    """By the name of the declared output."""
    returning: Sequence[str] = ()
    """The ids of those among the new that have been published before."""
    notices: Sequence[str] = ()

    @property
    def is_empty(self) -> bool:
        rows = (each.size for each in self.differences.values())
        return not any((self.new, self.edits, self.ended, *rows))

    def keys_to_link(self, *, stand_ins: bool) -> set[Key]:
        """The nodes that get a new relationship or property. A stand-in needs all of its own."""
        keys, whole = set[Key](), self.edits if stand_ins else []
        for edit in self.edits:
            keys.update(edit.link)
        for edit in chain(self.new, whole):
            keys.update(edit.cluster.members if edit.ties else ())
        linked = np.zeros(len(self.keys), np.bool_)
        for wanted, add, *_ in self.differences.values():
            linked[add["node"]] = linked[add.get("other", add["node"])] = True
            if whole and "cluster" in wanted:
                linked[wanted["node"][np.isin(wanted["cluster"], [e.row for e in whole])]] = True
        return keys.union(self.keys[linked].tolist())
