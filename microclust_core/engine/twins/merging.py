"""Merge each class of twins into one weighted vertex."""

from typing import NamedTuple

import numpy as np

from microclust_core.data.arrays import NOWHERE, Counts, Rows, Vertices
from microclust_core.engine.kernels import (
    at,
    kernel,
    prefetch,
    prefetch_each,
    prefetch_row,
    signed,
    sort_rows,
)
from microclust_core.engine.runtime import Span, Workers
from microclust_core.engine.twins.hashing import Codes, size_of

CACHED_ITEMS = 1_000_000
"""Up to this many, a graph's rows stay in the caches, and writing all over them costs little."""


class Classes(NamedTuple):
    """Classes of twins, in order of the size of their neighbourhood."""

    rows: Rows
    """Closed neighbourhoods, sorted."""
    vertex: Vertices
    """The source vertex that leads each class."""
    code: Codes
    size: Vertices
    """The source vertices in each closed neighbourhood."""

    @property
    def weight(self) -> Vertices:
        """The source vertices in each class."""
        return size_of(self.code)

    def split(self, count: int) -> tuple["Classes", "Classes"]:
        """The first `count`, and a copy of the others. No edge may join the two."""
        (starts, items), vertex, code, size = self
        end = starts[count]
        first = Rows(starts[: count + 1], items[:end]), vertex[:count], code[:count], size[:count]
        rows = Rows(starts[count:] - end, items[end:] - count)
        others = rows, vertex[count:].copy(), code[count:].copy(), size[count:].copy()
        return Classes(*first), Classes(*others)


def contract(graph: Rows, order: Counts, lengths: Counts, workers: Workers) -> Rows:
    """The sorted closed neighbourhoods of the vertices in `order`, renumbered by their place in it.

    `lengths` counts each one's neighbours among them.
    """
    starts = np.empty(len(order) + 1, np.int64)
    if len(graph.items) <= CACHED_ITEMS:
        room = Rows(starts, np.empty(len(graph.items) + len(order) + 1, np.uint32))
        end = _transpose(graph, order, lengths, np.empty(graph.row_count, np.uint32), room)
        return Rows(starts, room.items[:end])
    number = np.full(graph.row_count, NOWHERE, np.uint32)
    _lay_out(order, lengths, number, starts)
    rows = Rows(starts, np.empty(starts[-1], np.uint32))

    def fill(span: Span) -> None:
        _renumber(graph, order, number, rows, *span)
        sort_rows(rows, *span)

    workers.map(fill, workers.spans(starts))
    return rows


@kernel
def _transpose(graph: Rows, order: Counts, lengths: Counts, cursor: Vertices, rows: Rows) -> int:
    """Write each vertex into its neighbours' rows, and return where those end.

    Every edge is in the rows of both its ends, so that gives the same rows, and sorted.
    """
    spare, end = len(rows.items) - 1, signed(0)
    for vertex in range(len(cursor)):
        cursor[vertex] = spare
    for row in range(len(order)):
        rows.starts[row] = cursor[at(order[row])] = end
        end += lengths[at(order[row])] + 1
    rows.starts[len(order)] = end
    for row in range(len(order)):
        prefetch(graph.items, graph.starts[at(order[min(row + 4, len(order) - 1)])])
        vertex = at(order[row])
        rows.items[cursor[vertex]] = row
        cursor[vertex] += 1
        for place in range(graph.starts[vertex], graph.starts[vertex + at(1)]):
            other = graph.items[at(place)]
            slot = cursor[other]
            rows.items[slot], cursor[other] = row, slot + (slot != spare)
    return end


@kernel
def _lay_out(order: Counts, lengths: Counts, number: Vertices, starts: Counts) -> None:
    starts[0] = 0
    for place in range(len(order)):
        number[at(order[place])] = place
        starts[place + 1] = starts[place] + lengths[at(order[place])] + 1


@kernel
def _renumber(
    graph: Rows, order: Counts, number: Vertices, rows: Rows, start: int, stop: int
) -> None:
    starts, neighbours = graph
    last = len(order) - 1
    for row in range(start, stop):
        prefetch(starts, order[min(row + 16, last)])
        prefetch_row(graph, order[min(row + 8, last)])
        prefetch_each(number, graph, order[min(row + 2, last)])
        vertex, slot = at(order[row]), rows.starts[row]
        for place in range(starts[vertex], starts[vertex + at(1)]):
            # One that is left out is overwritten, at the latest by the vertex itself.
            other = rows.items[at(slot)] = number[neighbours[at(place)]]
            slot += other != NOWHERE
        rows.items[at(slot)] = row
