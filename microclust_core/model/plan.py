"""What is published, what should be, and the plan that leads from one to the other."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import chain
from types import MappingProxyType
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from microclust_core.model.arrays import Flags, Key, Keys
from microclust_core.model.hashes import Hashes
from microclust_core.model.run import Partition

Members: TypeAlias = tuple[Key, ...]
Tie: TypeAlias = int | tuple[int, float | None, str | None]
"""A membership's ties, or in a job with weights or sides, its ties, weight and side."""
ChangeKind: TypeAlias = Literal["born", "split", "merged", "dissolved", "changed"]

GROUP_PREFIX = "g"
"""A cluster's id is hexadecimal. One that starts with this is a group's, even a hidden one's."""


class Near(NamedTuple):
    """The place of a node that is in no cluster."""

    key: Key
    strength: float
    ties: int
    via: Key


class Group(NamedTuple):
    """A cluster, a loose group or a group above, as it should be published."""

    members: Members
    """Of a cluster, all that get a membership, so also items that are nodes."""
    ties: tuple[Tie, ...]
    name: str
    density: float
    items: Members = ()
    partners: Members = ()
    level: int | None = None
    """None for a cluster, and 0 for a loose group."""
    guests: Members = ()
    """The members of a group above whose best place is in another."""
    near: tuple[Near, ...] = ()
    parent: str | None = None
    """The id of the group above, once there are ids."""
    account: Mapping[str, Any] = MappingProxyType({})
    """The properties that hold its title and profile. They are null where it is to lose them."""


class PolishedEdges(NamedTuple):
    """Edge i leads from the key ``smaller[i]`` to the key ``larger[i]``."""

    smaller: Keys
    larger: Keys
    observed: Flags

    def take(self, which: slice | NDArray[Any]) -> "PolishedEdges":
        return PolishedEdges(self.smaller[which], self.larger[which], self.observed[which])

    @property
    def edge_count(self) -> int:
        return len(self.observed)


class PublishedCluster(NamedTuple):
    id: str
    name: str
    size: int
    density: float
    members: list[Key]
    """As of the last run. They outlast the deletion of a member's node."""
    linked: list[Key | None]
    """The key at the far end of each membership; None if that is no source node any longer."""
    ties: list[Tie]
    items: Members = ()
    partners: Members = ()
    level: int | None = None
    guests: Members = ()
    near: tuple[Near, ...] = ()
    parents: tuple[str, ...] = ()


class Label(NamedTuple):
    """A node that has the job's `node_property`."""

    handle: str
    key: Key | None
    """None if it is no source node of this partition any longer."""
    id: str | None
    """None if the value is not one that the job wrote."""


@dataclass(frozen=True)
class Published:
    """A partition's current output, as found in the graph. It may have been edited since."""

    generation: int
    """How often the job's clusters have been switched."""
    clusters: list[PublishedCluster]
    polished_starts: list[Key | None]
    polished_ends: list[Key | None]
    polished_observed: list[Any]
    polished_handles: list[str]
    groups: list[PublishedCluster] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)
    accounts: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    """By id, as `Group.account`. It may hold those of other partitions too."""


class Edit(NamedTuple):
    """Brings a continuing cluster or group up to date."""

    id: str
    group: Group
    link: frozenset[Key]
    """The members that need a new membership. Those of the other members are kept."""
    cost: int
    """The relationships that are added, removed or changed."""
    renear: frozenset[Key | None] = frozenset()
    """The nodes whose nearness is removed, and written anew if the group has them."""
    only_around: bool = False
    """Whether just its near nodes or its parent differ."""


class Relabel(NamedTuple):
    """Sets the `node_property` of the node with this key, unless it no longer has `old`."""

    key: Key
    old: str | None
    new: str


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
    new: dict[str, Group]
    edits: list[Edit]
    ended: list[str]
    changes: list[Change]
    polished_to_add: PolishedEdges
    polished_to_remove: list[str]
    ids: NDArray[np.object_]
    """Of all clusters and groups, in the order of the target."""
    account_digests: Hashes
    """In step with those. Zero where there is no title."""
    labels_to_set: list[Relabel] = field(default_factory=list)
    labels_to_remove: list[Label] = field(default_factory=list)
    labels_foreign: list[Key] = field(default_factory=list)
    """The nodes that have a value of someone else's."""
    labels_left: list[Key] = field(default_factory=list)
    """Those of them that would otherwise get one."""

    @property
    def is_empty(self) -> bool:
        polished = self.polished_to_add.edge_count or self.polished_to_remove
        labels = self.labels_to_set or self.labels_to_remove
        return not (self.new or self.edits or self.ended or polished or labels)

    def keys_to_link(self, *, stand_ins: bool) -> set[Key]:
        """The nodes that get a new relationship or label. A stand-in needs all of its own."""
        added = self.polished_to_add
        keys = {*added.smaller.tolist(), *added.larger.tolist()}
        for edit in () if stand_ins else self.edits:
            keys.update(
                edit.link, (near.key for near in edit.group.near if near.key in edit.renear)
            )
        for group in chain(self.new.values(), (edit.group for edit in self.edits if stand_ins)):
            keys.update(group.members if group.level is None else ())
            keys.update(near.key for near in group.near)
        return keys | {label.key for label in self.labels_to_set}
