"""Copy, renumber and turn over rows, with no array as long as the items but the result."""

from itertools import pairwise
from typing import Any

import numpy as np

from microclust_core.data.arrays import NOWHERE, Counts, Flags, Rows, Vertices, starts_of
from microclust_core.engine.kernels import at, kernel, prefetch, prefetch_ahead, signed
from microclust_core.engine.runtime import Workers

# So many items are sorted at a time, which then fit in the processor's cache.
_SORTED_AT_ONCE = 4_000


def over_rows(work: Any, rows: Rows, *arrays: Any) -> None:
    """``work(rows, *arrays, start, stop)``. Dask has the threads, so a task takes one."""
    Workers(1).in_order(work, rows.starts, rows, *arrays)


def picked(rows: Rows, which: Counts) -> Rows:
    """The given rows, in the given order."""
    starts = starts_of(rows.starts[which + 1] - rows.starts[which])
    taken = Rows(starts, np.empty(starts[-1], np.uint32))
    over_rows(_copy_from, taken, rows, which.astype(np.int64))
    return taken


def renumbered(rows: Rows, which: Counts, number: Vertices, first: int | None = None) -> Rows:
    """The given rows with each item's number, unless that is NOWHERE.

    With the vertex of the `first` of all rows, each also gets the number of its own.
    """
    which = which.astype(np.int64)
    most = starts_of(rows.starts[which + 1] - rows.starts[which] + 1)
    new = Rows(np.zeros_like(most), np.empty(most[-1], np.uint32))
    Workers(1).in_order(_renumber, most, rows, which, number, -1 if first is None else first, new)
    new.items.resize(new.starts[-1], refcheck=False)
    return new


def flagged(rows: Rows, keep: Flags) -> Rows:
    """What `Rows.where` gives."""
    starts = np.zeros_like(rows.starts)
    over_rows(_count_flags, rows, keep, starts)
    return Rows(starts, rows.items[keep])


def sort_rows(rows: Rows) -> Rows:
    """In place, through one buffer: Dask has its workers give back each that is freed."""
    cuts = rows.starts.searchsorted(np.arange(0, rows.starts[-1], _SORTED_AT_ONCE))
    cuts = np.unique(np.append(cuts, rows.row_count))
    keyed = np.empty(np.diff(rows.starts[cuts]).max(initial=0), np.int64)
    for start, stop in pairwise(cuts.tolist()):
        items = rows.items[rows.starts[start] : rows.starts[stop]]
        _key_by_row(rows, keyed, start, stop)
        keyed[: len(items)].sort()
        np.copyto(items, keyed[: len(items)], casting="unsafe")
    return rows


def holders_of(rows: Rows, universe: int) -> Rows:
    """For each possible item, the rows that hold it, in order."""
    cursor = np.zeros(universe, np.uint32 if len(rows.items) < NOWHERE else np.int64)
    over_rows(_count_items, rows, cursor)
    starts = starts_of(cursor)
    cursor[:], items = starts[:-1], np.empty(starts[-1], np.uint32)
    over_rows(_list_holders, rows, cursor, items)
    return Rows(starts, items)


@kernel
def _copy_from(taken: Rows, rows: Rows, which: Counts, start: int, stop: int) -> None:
    for row in range(start, stop):
        shift = rows.starts[which[row]] - taken.starts[row]
        for place in range(taken.starts[row], taken.starts[row + 1]):
            taken.items[at(place)] = rows.items[at(place + shift)]


@kernel
def _renumber(
    rows: Rows, which: Counts, number: Vertices, first: int, new: Rows, start: int, stop: int
) -> None:
    end = new.starts[start]
    for row in range(start, stop):
        prefetch(rows.items, rows.starts[which[min(row + 4, stop - 1)]])
        for place in range(rows.starts[which[row]], rows.starts[which[row] + 1]):
            item = new.items[at(end)] = number[rows.items[at(place)]]
            end += item != NOWHERE
        if first >= 0:
            item = new.items[at(end)] = number[first + which[row]]
            end += item != NOWHERE
        new.starts[row + 1] = end


@kernel
def _count_flags(rows: Rows, keep: Flags, starts: Counts, start: int, stop: int) -> None:
    for row in range(start, stop):
        total = starts[row]
        for place in range(rows.starts[row], rows.starts[row + 1]):
            total += keep[at(place)]
        starts[row + 1] = total


@kernel
def _count_items(rows: Rows, counts: Vertices, start: int, stop: int) -> None:
    for place in range(rows.starts[start], rows.starts[stop]):
        counts[rows.items[at(place)]] += 1


@kernel
def _list_holders(rows: Rows, cursor: Vertices, holders: Vertices, start: int, stop: int) -> None:
    last = len(rows.items) - 1
    for row in range(start, stop):
        for place in range(rows.starts[row], rows.starts[row + 1]):
            prefetch_ahead(cursor, rows.items, place)
            prefetch(holders, signed(cursor[rows.items[at(min(place + 12, last))]]))
            item = rows.items[at(place)]
            holders[cursor[item]] = row
            cursor[item] += 1


@kernel
def _key_by_row(rows: Rows, keyed: Counts, start: int, stop: int) -> None:
    for row in range(start, stop):
        for place in range(rows.starts[row], rows.starts[row + 1]):
            keyed[at(place - rows.starts[start])] = row << 32 | rows.items[at(place)]
