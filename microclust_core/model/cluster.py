"""One cluster."""

import hashlib
import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise, starmap
from typing import Any, NamedTuple

from microclust_core.model.arrays import Counts, Flags, Key, Keys, Reals, Rows, Vertices, starts_of
from microclust_core.model.profile import Account, Trait

_NAMED_MEMBERS = 3


class _InContext:
    """What a cluster gets from its result. As a slot, it is no part of the cluster's own data."""

    __slots__ = ("_context",)
    _context: tuple[Account | None, Callable[[Any], str] | None]


@dataclass(frozen=True)
class Cluster(_InContext):
    """A group of vertices. ``ties[i]`` counts the source edges from ``members[i]`` into it.

    A two-sided cluster also has `items`, and a directed one the `partners` that define it. Ties
    then run between those and the members. In a weighted graph, `weights` has their sums.
    """

    members: tuple[Key, ...]
    ties: tuple[int, ...]
    weights: tuple[float, ...] = ()
    items: tuple[Key, ...] = ()
    item_ties: tuple[int, ...] = ()
    item_weights: tuple[float, ...] = ()

    @property
    def id(self) -> str:
        """A digest of the members and items: the same ones have the same id in any graph."""
        content = (self.members, self.items) if self.items else self.members
        return hashlib.sha256(json.dumps(content).encode()).hexdigest()[:16]

    @property
    def partners(self) -> tuple[Key, ...]:
        """The `items`, by their name under a direction."""
        return self.items

    @property
    def size(self) -> int:
        return len(self.members)

    @property
    def density(self) -> float:
        """The share of its pairs that are source edges: of two members, or with an item."""
        return sum(self.ties) / (self.size * (len(self.items) or self.size - 1))

    @property
    def name(self) -> str:
        """The keys of the best-tied members."""
        return ", ".join(map(str, best_tied(self)))

    @property
    def title(self) -> str:
        """What its profile says of it, or else its name. See `Clustering.describe`."""
        return account_of(self).title

    @property
    def profile(self) -> tuple[Trait, ...]:
        """What sets it apart from the population, once the result has been described."""
        return account_of(self).profile

    def _repr_html_(self) -> str | None:
        draw = _context_of(self)[1]
        return draw(self) if draw else None

    def __getstate__(self) -> dict[str, Any]:
        account = _context_of(self)[0]
        return vars(self) | ({"_account": account} if account else {})

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        in_context(self, vars(self).pop("_account", None), None)

    def __repr__(self) -> str:
        held = (f"{name}={value!r}" for name, value in vars(self).items() if value)
        return f"Cluster({', '.join(held)})"


def in_context(
    cluster: Cluster, account: Account | None, draw: Callable[[Cluster], str] | None
) -> Cluster:
    object.__setattr__(cluster, "_context", (account, draw))
    return cluster


def _context_of(cluster: Cluster) -> tuple[Account | None, Callable[[Cluster], str] | None]:
    return getattr(cluster, "_context", (None, None))


def account_of(cluster: Cluster) -> Account:
    return _context_of(cluster)[0] or Account(cluster.name)


def best_tied(cluster: Cluster, count: int = _NAMED_MEMBERS) -> list[Key]:
    """Those that a cluster is named after: the heaviest or most ties, then the smaller key."""
    strength = cluster.weights or cluster.ties
    order = sorted(range(cluster.size), key=lambda place: -strength[place])
    return [cluster.members[place] for place in order[:count]]


def other_side(cluster: Cluster) -> Cluster:
    """The items or partners, as if they were the members."""
    own = cluster.members, cluster.ties, cluster.weights
    return Cluster(cluster.items, cluster.item_ties, cluster.item_weights, *own)


class Memberships(NamedTuple):
    """Clusters as arrays. All but `rows` have a value for each of its items."""

    rows: Rows
    ties: Vertices
    weights: Reals | None = None
    is_item: Flags | None = None
    """Whether the vertex is there as an item or a partner."""

    def run(self, start: int, stop: int) -> "Memberships":
        """The clusters from `start` up to `stop`."""
        span = slice(self.rows.starts[start], self.rows.starts[stop])
        return Memberships(self.rows.run(start, stop), *self._columns(span))

    def take(self, rows: Counts) -> "Memberships":
        """The given clusters, which are in order."""
        if len(rows) == self.rows.row_count:
            return self
        places = self.rows.places(rows)
        taken = Rows(starts_of(self.rows.lengths()[rows]), self.rows.items[places])
        return Memberships(taken, *self._columns(places))

    def where(self, keep: Flags) -> "Memberships":
        return Memberships(self.rows.where(keep), *self._columns(keep))

    def members(self) -> "Memberships":
        """Without the items or partners."""
        return self if self.is_item is None else self.where(~self.is_item)

    def clusters(self, keys: Keys) -> Iterator[Cluster]:
        sides = (
            [self]
            if self.is_item is None
            else [self.where(~self.is_item), self.where(self.is_item)]
        )
        columns = [column for side in sides for column in side._tuples(keys)]
        return starmap(Cluster, zip(*columns, strict=False))

    def _columns(self, which: Any) -> Iterator[Any]:
        return (None if column is None else column[which] for column in self[1:])

    def _tuples(self, keys: Keys) -> Iterator[Iterator[tuple[Any, ...]]]:
        spans = list(starmap(slice, pairwise(self.rows.starts.tolist())))
        for column in (keys[self.rows.items], self.ties, self.weights):
            yield map(tuple(() if column is None else column.tolist()).__getitem__, spans)
