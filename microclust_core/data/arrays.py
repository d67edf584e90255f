"""Array types, and the compressed-row layout in which every layer passes lists of vertices."""

from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Key: TypeAlias = str | int
Keys: TypeAlias = NDArray[Any]
"""int64, or objects where the keys are text or too large for it."""
Vertices: TypeAlias = NDArray[np.uint32]
Counts: TypeAlias = NDArray[np.int64]
Flags: TypeAlias = NDArray[np.bool_]
Reals: TypeAlias = NDArray[np.float64]

NOWHERE = 2**32 - 1
"""Stands where a vertex could, and is none."""

FEW = 1_000
"""Up to this many values, a plain way is done before a call of Arrow or SciPy has begun."""


class Rows(NamedTuple):
    """Lists of vertices, end to end: row i is ``items[starts[i]:starts[i + 1]]``."""

    starts: Counts
    items: Vertices

    @property
    def row_count(self) -> int:
        return len(self.starts) - 1

    def row(self, index: int) -> Vertices:
        return self.items[self.starts[index] : self.starts[index + 1]]

    def lengths(self) -> Counts:
        return self.starts[1:] - self.starts[:-1]

    def owners(self) -> Vertices:
        """The row of each item."""
        return np.repeat(np.arange(self.row_count, dtype=np.uint32), self.lengths())

    def where(self, keep: Flags) -> "Rows":
        """The same rows, with only the items that `keep` flags."""
        return Rows(starts_of(keep)[self.starts], self.items[keep])

    def take(self, rows: NDArray[np.integer[Any]]) -> "Rows":
        """The given rows, in the given order."""
        return Rows(starts_of(self.lengths()[rows]), self.items[self.places(rows)])

    def places(self, rows: NDArray[np.integer[Any]]) -> Counts:
        """Where the items of the given rows are."""
        lengths = self.starts[1:][rows] - self.starts[rows]
        places = np.repeat(self.starts[rows] - starts_of(lengths)[:-1], lengths)
        places += np.arange(len(places))
        return places

    def run(self, start: int, stop: int) -> "Rows":
        """The rows from `start` up to `stop`."""
        starts = self.starts[start : stop + 1]
        return Rows(starts - starts[0], self.items[starts[0] : starts[-1]])

    def sums(self, values: NDArray[Any]) -> Counts:
        """Add up one value an item, row by row."""
        return np.diff(starts_of(values)[self.starts])


class Links(NamedTuple):
    """What each vertex is linked to, and perhaps how heavily."""

    rows: Rows
    weights: Reals | None = None
    """One for each item of `rows`."""

    def where(self, keep: Flags) -> "Links":
        return Links(self.rows.where(keep), None if self.weights is None else self.weights[keep])


def no_rows(count: int) -> Rows:
    """So many rows, all empty."""
    return Rows(np.zeros(count + 1, np.int64), np.empty(0, np.uint32))


def starts_of(lengths: NDArray[Any]) -> Counts:
    """Where rows of these lengths start, and where the last one ends."""
    starts = np.empty(len(lengths) + 1, np.int64)
    # Widened here, since `accumulate` would make a second array to do that.
    starts[0], starts[1:] = 0, lengths
    return np.add.accumulate(starts, out=starts)


def joined_rows(lengths: Sequence[NDArray[Any]], items: Sequence[Vertices]) -> Rows:
    """Rows from their lengths and their items, each in pieces."""
    nothing = np.empty(0, np.uint32)
    return Rows(starts_of(np.concatenate([nothing, *lengths])), np.concatenate([nothing, *items]))


def stacked(pieces: Sequence[Rows]) -> Rows:
    """The rows of each piece in turn."""
    return joined_rows([piece.lengths() for piece in pieces], [piece.items for piece in pieces])


def sorted_within(lengths: Vertices, items: Vertices) -> Vertices:
    """Sort each row of items."""
    keyed = np.repeat(np.arange(len(lengths), dtype=np.int64) << 32, lengths) | items
    keyed.sort()
    return keyed.astype(np.uint32)


def by_size(chosen: Counts, size: Vertices) -> Counts:
    """The chosen vertices, smallest first, and otherwise in their order."""
    sizes = size[chosen]
    # NumPy sorts 16-bit keys by radix, several times faster.
    narrow = sizes.astype(np.uint16) if sizes.max(initial=0) < 2**16 else sizes
    return chosen[narrow.argsort(kind="stable")]
