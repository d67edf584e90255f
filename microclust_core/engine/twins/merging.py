"""Merge each class of twins into one weighted vertex."""

from typing import NamedTuple

import numpy as np

from microclust_core.engine.runtime import Workers, at, kernel, prefetch
from microclust_core.engine.twins.hashing import Codes, size_of
from microclust_core.model.arrays import Counts, Rows, Vertices, starts_of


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

    `lengths` counts each one's neighbours among them. Appending each vertex to its neighbours'
    rows, in order, sorts the rows for free; a second thread does the same from the other end.
    """
    starts = starts_of(lengths[order] + 1)
    items = np.empty(starts[-1], np.uint32)
    spans = workers.spans(starts, per_thread=1)
    half = (len(spans) + 1) // 2 if workers.count > 1 else len(spans)

    def fill(step: int) -> None:
        cursor = np.full(graph.row_count, -1, np.int64)
        cursor[order] = starts[:-1] if step > 0 else starts[1:] - 1
        for start, stop in spans[:half] if step > 0 else reversed(spans[half:]):
            workers.checkpoint()
            first, past = (start, stop) if step > 0 else (stop - 1, start - 1)
            _append_to_neighbours(graph, order, cursor, items, first, past, step)

    workers.map(fill, (1, -1) if half < len(spans) else (1,))
    return Rows(starts, items)


@kernel
def _append_to_neighbours(
    graph: Rows, order: Counts, cursor: Counts, items: Vertices, first: int, past: int, step: int
) -> None:
    starts, neighbours = graph
    last = len(order) - 1
    for number in range(first, past, step):
        prefetch(starts, order[min(max(number + 8 * step, 0), last)])
        prefetch(neighbours, starts[order[min(max(number + 4 * step, 0), last)]])
        vertex = order[number]
        for place in range(starts[vertex], starts[vertex + 1]):
            prefetch(items, cursor[neighbours[at(place)]])
        items[at(cursor[vertex])] = number
        cursor[vertex] += step
        for place in range(starts[vertex], starts[vertex + 1]):
            other = neighbours[at(place)]
            slot = cursor[other]
            if slot >= 0:
                items[at(slot)] = number
                cursor[other] = slot + step
