"""Clusters as arrays."""

from collections.abc import Iterator, Sequence
from itertools import pairwise, starmap
from typing import Any, NamedTuple

import numpy as np

from microclust_core.data.arrays import (
    Counts,
    Flags,
    Keys,
    Reals,
    Rows,
    Vertices,
    stacked,
    starts_of,
)
from microclust_core.data.results.cluster import Cluster
from microclust_core.data.tables import packed_pairs


class Memberships(NamedTuple):
    """A row for each cluster. All but `rows` have a value for each of its items."""

    rows: Rows
    ties: Vertices
    weights: Reals | None = None
    is_item: Flags | None = None
    """Whether the vertex is there as an item or a partner."""
    confidence: Reals | None = None

    def run(self, start: int, stop: int) -> "Memberships":
        """The clusters from `start` up to `stop`."""
        span = slice(self.rows.starts[start], self.rows.starts[stop])
        return Memberships(self.rows.run(start, stop), *self._columns(span))

    def take(self, rows: Counts) -> "Memberships":
        """The given clusters, in the given order."""
        places = self.rows.places(rows)
        taken = Rows(starts_of(self.rows.lengths()[rows]), self.rows.items[places])
        return Memberships(taken, *self._columns(places))

    def where(self, keep: Flags) -> "Memberships":
        return Memberships(self.rows.where(keep), *self._columns(keep))

    def in_order(self) -> "Memberships":
        """With the vertices of each row sorted."""
        order = packed_pairs(self.rows.owners(), self.rows.items).argsort(kind="stable")
        return Memberships(Rows(self.rows.starts, self.rows.items[order]), *self._columns(order))

    def members(self) -> "Memberships":
        """Without the items or partners."""
        return self if self.is_item is None else self.where(~self.is_item)

    def clusters(self, keys: Keys) -> Iterator[Cluster]:
        sides = [self] if self.is_item is None else [self.members(), self.where(self.is_item)]
        columns = [column for side in sides for column in side._tuples(keys)]
        return starmap(Cluster, zip(*columns, strict=False))

    def _columns(self, which: Any) -> Iterator[Any]:
        return (None if column is None else column[which] for column in self[1:])

    def _tuples(self, keys: Keys) -> Iterator[Iterator[tuple[Any, ...]]]:
        spans = list(starmap(slice, pairwise(self.rows.starts.tolist())))
        for column in (keys[self.rows.items], self.ties, self.weights):
            yield map(tuple(() if column is None else column.tolist()).__getitem__, spans)


def joined_memberships(pieces: Sequence[Memberships]) -> Memberships:
    """The rows of each piece in turn. A column that only some have is zero in the others."""

    def column(at: int) -> Any:
        own: list[Any] = [piece[at] for piece in pieces]
        if (kind := next((each.dtype for each in own if each is not None), None)) is None:
            return None
        zeros = (np.zeros(len(piece.ties), kind) for piece in pieces)
        return np.concatenate([z if e is None else e for e, z in zip(own, zeros, strict=True)])

    return Memberships(stacked([piece.rows for piece in pieces]), *map(column, (1, 2, 3, 4)))
