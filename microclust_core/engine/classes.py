"""A graph with its twins merged: the form in which rounds run and cliques are listed.

Twins are vertices with the same closed neighbourhood. They have the same similarity to any third
vertex, so one weighted vertex, their class, can stand for them all.
"""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from microclust_core.engine.compiled import at, kernel, prefetch
from microclust_core.engine.workers import Workers
from microclust_core.model.arrays import Counts, Rows, Vertices, starts_of

Codes: TypeAlias = NDArray[np.uint64]
"""A vertex's code is random in its high half and 1 in its low half. The sum of the codes of a set
is thus a hash of the set and its size at once, and stays the same when twins merge."""

NOWHERE = 2**32 - 1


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


def size_of(codes: Codes) -> Vertices:
    return codes.astype(np.uint32)


def scramble(values: Codes) -> Codes:
    """A fixed pseudo-random word for each value."""
    values = (values ^ (values >> np.uint64(31))) * np.uint64(0x9E3779B97F4A7C15)
    values = (values ^ (values >> np.uint64(29))) * np.uint64(0xD6E8FEB86659FD93)
    return values ^ (values >> np.uint64(32))


def vertex_codes(count: int) -> Codes:
    return scramble(np.arange(1, count + 1, dtype=np.uint64)) << np.uint64(32) | np.uint64(1)


def by_size(chosen: Counts, size: Vertices) -> Counts:
    """The chosen vertices, smallest first, and otherwise in their order."""
    sizes = size[chosen]
    # NumPy sorts 16-bit keys by radix, several times faster.
    narrow = sizes.astype(np.uint16) if sizes.max(initial=0) < 2**16 else sizes
    return chosen[narrow.argsort(kind="stable")]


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
