"""What is published, what should be, and the plan that leads from one to the other."""

from dataclasses import dataclass
from itertools import chain
from typing import Any, Literal, NamedTuple, TypeAlias

from numpy.typing import NDArray

from microclust_core.model.arrays import Flags, Key, Keys
from microclust_core.model.run import Partition

Members: TypeAlias = tuple[Key, ...]
Tie: TypeAlias = int | tuple[int, float | None, str | None]
"""A membership's ties, or in a job with weights or sides, its ties, weight and side."""
ChangeKind: TypeAlias = Literal["born", "split", "merged", "dissolved", "changed"]


class Group(NamedTuple):
    """A cluster as it should be published, before it has an id."""

    members: Members
    """All that get a membership, so also items that are nodes."""
    ties: tuple[Tie, ...]
    name: str
    density: float
    items: Members = ()
    partners: Members = ()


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


class Edit(NamedTuple):
    """Brings a continuing cluster up to date."""

    id: str
    group: Group
    link: frozenset[Key]
    """The members that need a new membership. Those of the other members are kept."""
    cost: int
    """The memberships that are added, removed or given other ties."""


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

    @property
    def is_empty(self) -> bool:
        polished = self.polished_to_add.edge_count or self.polished_to_remove
        return not (self.new or self.edits or self.ended or polished)

    def keys_to_link(self) -> set[Key]:
        """The nodes that may get a new relationship."""
        groups = chain(self.new.values(), (edit.group for edit in self.edits))
        added = self.polished_to_add
        members = chain.from_iterable(group.members for group in groups)
        return {*members, *added.smaller.tolist(), *added.larger.tolist()}
