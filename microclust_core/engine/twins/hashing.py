"""Hashes of sets of vertices, which need no order and survive the merging of twins."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from microclust_core.data.arrays import Rows, Vertices
from microclust_core.data.graphs.storage import storage_of
from microclust_core.engine.kernels import at, kernel, prefetch_ahead, subkernel
from microclust_core.engine.runtime import LIGHT_SPAN, Workers

Codes: TypeAlias = NDArray[np.uint64]
"""A vertex's code is random in its high half and 1 in its low half. The sum of the codes of a set
is thus a hash of the set and its size at once, and stays the same when twins merge."""


def size_of(codes: Codes) -> Vertices:
    return codes.astype(np.uint32)


def scramble(values: Codes) -> Codes:
    """A fixed pseudo-random word for each value."""
    words = np.empty(len(values), np.uint64)
    _scramble(values, words)
    return words


@subkernel
def scrambled(value: int) -> int:
    value = (value ^ (value >> at(31))) * at(0x9E3779B97F4A7C15)
    value = (value ^ (value >> at(29))) * at(0xD6E8FEB86659FD93)
    return value ^ (value >> at(32))


def vertex_codes(count: int) -> Codes:
    codes = scramble(np.arange(1, count + 1, dtype=np.uint64))
    codes <<= np.uint64(32)
    codes |= np.uint64(1)
    return codes


def sum_codes(graph: Rows, code: Codes, workers: Workers) -> Codes:
    """The sum of the codes of each vertex and its neighbours."""
    return storage_of(graph).by_vertex(_summed_codes, workers, code)


def _summed_codes(graph: Rows, code: Codes, workers: Workers) -> Codes:
    around = np.empty(graph.row_count, np.uint64)
    workers.side_by_side(_sum_codes, graph.starts, graph, code, around, shortest=LIGHT_SPAN)
    return around


@kernel
def _scramble(values: Codes, words: Codes) -> None:
    for place in range(len(values)):
        words[place] = scrambled(values[place])


@kernel
def _sum_codes(graph: Rows, code: Codes, around: Codes, start: int, stop: int) -> None:
    for vertex in range(start, stop):
        total = code[vertex]
        for place in range(graph.starts[vertex], graph.starts[vertex + 1]):
            prefetch_ahead(code, graph.items, place)
            total += code[graph.items[at(place)]]
        around[vertex] = total
