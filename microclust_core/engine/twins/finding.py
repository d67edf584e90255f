"""Find twins exactly: a hash proposes them, and their neighbourhoods are then compared."""

from typing import NamedTuple

import numpy as np

from microclust_core.data.arrays import NOWHERE, Counts, Rows, Vertices
from microclust_core.engine.kernels import at, kernel, prefetch, prefetch_row, signed, subkernel
from microclust_core.engine.runtime import Workers
from microclust_core.engine.twins.hashing import Codes, sum_codes

_AHEAD = 16


class Twins(NamedTuple):
    leader: Vertices
    """Each vertex's first twin, which may be itself."""
    code: Codes
    """At a leader, the code of its whole class."""
    around: Codes
    """The sum of the codes in each closed neighbourhood."""
    lengths: Counts
    """At a leader, how many of its neighbours are leaders."""


def find_twins(graph: Rows, code: Codes, workers: Workers) -> Twins:
    """The twins of a graph whose rows are open neighbourhoods, in any order."""
    count = graph.row_count
    leader, later, marks = np.empty((3, count), np.uint32)
    twins = Twins(leader, code.copy(), sum_codes(graph, code, workers), graph.lengths())
    _chain_equal_hashes(twins, np.zeros(2 << count.bit_length(), np.uint32), later, marks)
    workers.in_order(_confirm, graph.starts, graph, twins, later, marks)
    return twins


@kernel
def _chain_equal_hashes(twins: Twins, table: Vertices, later: Vertices, marks: Vertices) -> None:
    """Point each vertex to the next with its hash. `table` has vertices plus 1, and free slots."""
    around, mask = twins.around, len(table) - 1
    for vertex in range(len(around) - 1, -1, -1):
        prefetch(table, signed(around[max(vertex - _AHEAD, 0)] >> at(32)) & mask)
        later[vertex] = marks[vertex] = twins.leader[vertex] = NOWHERE
        if twins.lengths[vertex]:
            slot = signed(around[vertex] >> at(32)) & mask
            while table[at(slot)] and around[at(table[at(slot)] - 1)] != around[vertex]:
                slot = (slot + 1) & mask
            later[vertex], table[at(slot)] = signed(table[at(slot)]) - 1, vertex + 1


@kernel
def _confirm(
    graph: Rows, twins: Twins, later: Vertices, marks: Vertices, start: int, stop: int
) -> None:
    """A vertex that no earlier one has absorbed leads a class, and absorbs its twins."""
    for vertex in range(start, stop):
        _prefetch_twin(graph, later, vertex)
        if twins.leader[vertex] != NOWHERE:
            continue
        twins.leader[vertex], other, absorbed = vertex, later[vertex], 0
        if other == NOWHERE:
            continue
        marks[vertex] = vertex
        for place in range(graph.starts[vertex], graph.starts[vertex + 1]):
            marks[graph.items[at(place)]] = vertex
            prefetch(twins.lengths, signed(graph.items[at(place)]))
        while other != NOWHERE:
            if later[other] != NOWHERE:
                prefetch_row(graph, signed(later[other]))
            if _is_marked_around(graph, signed(other), vertex, marks):
                twins.leader[other] = vertex
                twins.code[vertex] += twins.code[other]
                absorbed += 1
            other = later[other]
        twins.lengths[vertex] -= absorbed
        for place in range(graph.starts[vertex], graph.starts[vertex + 1]):
            twins.lengths[graph.items[at(place)]] -= absorbed


@subkernel
def _prefetch_twin(graph: Rows, later: Vertices, vertex: int) -> None:
    last = len(later) - 1
    prefetch(graph.starts, min(signed(later[min(vertex + _AHEAD, last)]), last))
    near = min(signed(later[min(vertex + _AHEAD // 2, last)]), last)
    prefetch(graph.items, graph.starts[at(near)])
    prefetch(later, near)


@subkernel
def _is_marked_around(graph: Rows, other: int, vertex: int, marks: Vertices) -> bool:
    """Whether N[other] lies within N[vertex]. Equal code sums mean equal sizes, hence twins."""
    outside = signed(marks[at(other)] != vertex)
    for place in range(graph.starts[at(other)], graph.starts[at(other + 1)]):
        outside += marks[graph.items[at(place)]] != vertex
    return outside == 0
