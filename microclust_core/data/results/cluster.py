"""One cluster."""

import hashlib
import json
import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from microclust_core.data.arrays import Key
from microclust_core.data.results.decisions import Mark
from microclust_core.data.results.members import Members
from microclust_core.data.results.profile import Profile, Trait

NAMED_MEMBERS = 3


class StoredCluster(NamedTuple):
    """The node of a cluster or group in Neo4j, as it is or should be. Others may have edited it."""

    id: str
    name: str
    size: int
    density: float
    members: Members
    """With the items that are nodes. The list outlasts the deletion of a member's node."""
    level: int | None = None
    """None for a cluster, and 0 for a loose group."""
    items: tuple[Key, ...] = ()
    partners: tuple[Key, ...] = ()
    guests: tuple[Key, ...] = ()
    """The members of a group above whose best place is in another."""
    mark: Mark | None = None
    parents: tuple[str, ...] = ()
    """The id of the group above. Only damage leaves several."""
    profile: Mapping[str, Any] | None = None
    """The properties that hold its title and profile. They are null where it is to lose them."""


def names_checksum(name: object, title: object) -> int:
    """It is stored beside the two, and so tells whether someone has changed them since."""
    return zlib.crc32(f"{name}\n{title}".encode(errors="replace"))


class Context(NamedTuple):
    """What a cluster gets from its result."""

    profile: Profile | None = None
    stored: StoredCluster | None = None
    draw: Callable[[Any], str] | None = None


class _InContext:
    """As a slot, the context is no part of the cluster's own data."""

    __slots__ = ("_context",)


@dataclass(frozen=True)
class Cluster(_InContext):
    """One cluster or group: its members, and the evidence for them."""

    members: tuple[Key, ...]
    """The sorted keys."""
    ties: tuple[int, ...]
    """For each member, the number of its source edges inside the cluster."""
    weights: tuple[float, ...] = ()
    """In a weighted graph, the weight of each member's ties."""
    items: tuple[Key, ...] = ()
    """In a two-sided graph, the keys of the other side."""
    item_ties: tuple[int, ...] = ()
    """For each item, the number of members that have it."""
    item_weights: tuple[float, ...] = ()
    """In a weighted graph, the weight of each item's ties."""

    @property
    def id(self) -> str:
        """A digest of the members and items, the same in any graph. Once published, its own id."""
        if stored := _context_of(self).stored:
            return stored.id
        content = (self.members, self.items) if self.items else self.members
        return hashlib.sha256(json.dumps(content, default=repr).encode()).hexdigest()[:16]

    @property
    def partners(self) -> tuple[Key, ...]:
        """The `items`, by their name under a direction."""
        return self.items

    @property
    def size(self) -> int:
        """The number of members."""
        return len(self.members)

    @property
    def density(self) -> float:
        """The share of its pairs that are source edges: of two members, or with an item."""
        if stored := _context_of(self).stored:
            return stored.density
        return sum(self.ties) / ((size := len(self.members)) * (len(self.items) or size - 1))

    @property
    def name(self) -> str:
        """The keys of the best-tied members. Once published, their display names."""
        return name_of(self, {})

    @property
    def title(self) -> str:
        """What its profile says of it, or else its name. See `Clustering.describe`."""
        return profile_of(self).title

    @property
    def profile(self) -> tuple[Trait, ...]:
        """What sets it apart from the population, once the result has been described."""
        return profile_of(self).traits

    def _repr_html_(self) -> str | None:
        draw = _context_of(self).draw
        return draw(self) if draw else None

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_context": _context_of(self)._replace(draw=None)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        profile = state.pop("_account", None)  # as version 0.2.0 pickled it
        in_context(self, state.pop("_context", Context(profile)))
        vars(self).update(state)

    def __repr__(self) -> str:
        held = (f"{name}={value!r}" for name, value in vars(self).items() if value)
        return f"Cluster({', '.join(held)})"


_NO_CONTEXT = Context()


def in_context(cluster: Cluster, context: Context) -> Cluster:
    object.__setattr__(cluster, "_context", context)
    return cluster


def _context_of(cluster: Cluster) -> Context:
    return getattr(cluster, "_context", _NO_CONTEXT)


def profile_of(cluster: Cluster) -> Profile:
    return _context_of(cluster).profile or Profile(cluster.name)


def name_of(cluster: Cluster, displays: Mapping[Key, str]) -> str:
    if stored := _context_of(cluster).stored:
        return stored.name
    return ", ".join([displays.get(key) or str(key) for key in best_tied(cluster)])


def best_tied(cluster: Cluster, count: int = NAMED_MEMBERS) -> list[Key]:
    """Those that a cluster is named after: the heaviest or most ties, then the smaller key."""
    strength = cluster.weights or cluster.ties
    order = sorted(range(len(strength)), key=strength.__getitem__, reverse=True)
    return [cluster.members[place] for place in order[:count]]


def other_side(cluster: Cluster) -> Cluster:
    """The items or partners, as if they were the members."""
    own = cluster.members, cluster.ties, cluster.weights
    return Cluster(cluster.items, cluster.item_ties, cluster.item_weights, *own)
