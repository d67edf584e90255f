"""Hashes of sets of vertices, which need no order and survive the merging of twins."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from microclust_core.engine.runtime import Workers, at, kernel, prefetch_ahead
from microclust_core.model.arrays import Rows, Vertices

Codes: TypeAlias = NDArray[np.uint64]
"""A vertex's code is random in its high half and 1 in its low half. The sum of the codes of a set
is thus a hash of the set and its size at once, and stays the same when twins merge."""


def size_of(codes: Codes) -> Vertices:
    return codes.astype(np.uint32)


def scramble(values: Codes) -> Codes:
    """A fixed pseudo-random word for each value."""
    values = (values ^ (values >> np.uint64(31))) * np.uint64(0x9E3779B97F4A7C15)
    values = (values ^ (values >> np.uint64(29))) * np.uint64(0xD6E8FEB86659FD93)
    return values ^ (values >> np.uint64(32))


def vertex_codes(count: int) -> Codes:
    return scramble(np.arange(1, count + 1, dtype=np.uint64)) << np.uint64(32) | np.uint64(1)


def sum_codes(graph: Rows, code: Codes, workers: Workers) -> Codes:
    """The sum of the codes of each vertex and its neighbours."""
    around = np.empty(graph.row_count, np.uint64)
    workers.side_by_side(_sum_codes, graph.starts, graph, code, around)
    return around


@kernel
def _sum_codes(graph: Rows, code: Codes, around: Codes, start: int, stop: int) -> None:
    for vertex in range(start, stop):
        total = code[vertex]
        for place in range(graph.starts[vertex], graph.starts[vertex + 1]):
            prefetch_ahead(code, graph.items, place)
            total += code[graph.items[at(place)]]
        around[vertex] = total
