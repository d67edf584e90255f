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
    sort_rows,
)
from microclust_core.engine.runtime import Span, Workers
from microclust_core.engine.twins.hashing import Codes, size_of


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


def contract(graph: Rows, order: Counts, lengths: Counts, workers: Workers) -> Rows:
    """The sorted closed neighbourhoods of the vertices in `order`, renumbered by their place in it.

    `lengths` counts each one's neighbours among them.
    """
    number = np.full(graph.row_count, NOWHERE, np.uint32)
    starts = np.empty(len(order) + 1, np.int64)
    _lay_out(order, lengths, number, starts)
    rows = Rows(starts, np.empty(starts[-1], np.uint32))

    def fill(span: Span) -> None:
        _renumber(graph, order, number, rows, *span)
        sort_rows(rows, *span)

    workers.map(fill, workers.spans(starts))
    return rows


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
