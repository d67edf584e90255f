"""Columns of equal length, the form of every table of a result."""

from collections.abc import Iterable
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from microclust_core.data.arrays import Counts


class Table(dict[str, NDArray[Any]]):
    """Columns of equal length, by name."""

    @property
    def row_count(self) -> int:
        return len(next(iter(self.values())))

    def take(self, which: slice | NDArray[Any]) -> "Table":
        return Table({name: column[which] for name, column in self.items()})

    def without(self, gone: NDArray[np.bool_]) -> "Table":
        """Without the rows whose `node`, or `other` one, is gone."""
        return self.take(~(gone[self["node"]] | gone[self.get("other", self["node"])]))


def joined_tables(tables: Iterable[Table]) -> Table:
    """The rows of each in turn. There is at least one."""
    first, *others = tables
    if not others:
        return first
    return Table({name: np.concatenate([t[name] for t in (first, *others)]) for name in first})


def objects(values: Iterable[Any]) -> NDArray[np.object_]:
    """A column of any values. A list among them stays one value."""
    return np.fromiter(values, object)


def packed_pairs(first: NDArray[Any], second: NDArray[Any]) -> Counts:
    """One number for each pair, in the pairs' order. It is negative if one of the two is."""
    return np.asarray(first.astype(np.int64) << 32 | second)


def key_lists(vertices: Counts, keys: NDArray[Any]) -> NDArray[np.object_]:
    """For each row of vertices, a list of their keys. A -1 is left out."""
    named, ends = keys[vertices[vertices >= 0]].tolist(), (vertices >= 0).sum(axis=1).cumsum()
    return objects(named[start:stop] for start, stop in pairwise([0, *ends.tolist()]))
