"""Find twins exactly: a hash proposes them, and their neighbourhoods are then compared."""

from typing import NamedTuple

import numpy as np

from microclust_core.engine.runtime import Workers, at, kernel, prefetch_ahead, signed, subkernel
from microclust_core.engine.twins.hashing import Codes, sum_codes
from microclust_core.model.arrays import NOWHERE, Counts, Rows, Vertices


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
    around, leader = sum_codes(graph, code, workers), np.empty(count, np.uint32)
    workers.map_with(
        lambda: np.full(count, NOWHERE, np.uint32),
        lambda marks, span: _find_leaders(graph, around, marks, leader, *span),
        workers.spans(graph.starts),
    )
    twins = Twins(leader, code.copy(), around, graph.lengths())
    workers.in_order(_absorb, graph.starts, graph, twins)
    return twins


@kernel
def _find_leaders(
    graph: Rows, around: Codes, marks: Vertices, leader: Vertices, start: int, stop: int
) -> None:
    """Twins are adjacent, so the first one is the least neighbour with the same neighbourhood."""
    for vertex in range(start, stop):
        tried = signed(-1)
        while True:
            least = vertex
            for place in range(graph.starts[vertex], graph.starts[vertex + 1]):
                prefetch_ahead(around, graph.items, place)
                other = graph.items[at(place)]
                if around[other] == around[vertex] and tried < other < least:
                    least = signed(other)
            if least == vertex or _is_within(graph, least, vertex, marks):
                break
            tried = least
        leader[vertex] = least


@subkernel
def _is_within(graph: Rows, other: int, vertex: int, marks: Vertices) -> bool:
    """Whether N[other] lies within N[vertex]. Equal code sums mean equal sizes, hence twins."""
    marks[vertex] = vertex
    for place in range(graph.starts[vertex], graph.starts[vertex + 1]):
        marks[graph.items[at(place)]] = vertex
    outside = 0
    for place in range(graph.starts[other], graph.starts[other + 1]):
        outside += marks[graph.items[at(place)]] != vertex
    return outside == 0


@kernel
def _absorb(graph: Rows, twins: Twins, start: int, stop: int) -> None:
    for vertex in range(start, stop):
        if twins.leader[vertex] != vertex:
            twins.code[twins.leader[vertex]] += twins.code[vertex]
            for place in range(graph.starts[vertex], graph.starts[vertex + 1]):
                twins.lengths[graph.items[at(place)]] -= 1
