"""The graph between two rounds, split into what may still change and what is finished.

A round joins only vertices with a common neighbour, so components never merge. One in which no
neighbourhood changed gives the same edges again, for good, and leaves the work.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from microclust_core.data.arrays import Counts, Flags, Rows, Vertices
from microclust_core.engine.kernels import at, kernel, prefetch, signed, subkernel
from microclust_core.engine.runtime import LONGEST_SPAN, Workers
from microclust_core.engine.twins import (
    Classes,
    Codes,
    Merged,
    Twins,
    contract,
    find_twins,
    put_together,
    scrambled,
    vertex_codes,
)

# What becomes of a vertex: nothing if it is lone or absorbed, else its class is one of the others.
_DROPPED, _FINISHED, _ACTIVE = range(3)


class Summary(NamedTuple):
    """A graph's edge count and hash. Neither depends on which twins are merged."""

    edges: int
    digest: int

    def plus(self, other: "Summary") -> "Summary":
        return Summary(self.edges + other.edges, (self.digest + other.digest) % 2**64)


class History(NamedTuple):
    """What has left the work so far."""

    vertex_count: int
    finished: tuple[Classes, ...] = ()
    merges: tuple[tuple[Vertices, Vertices], ...] = ()
    """Stage by stage, the vertices that stopped leading a class, and the leaders they joined."""
    summary: Summary = Summary(0, 0)


class Stage(NamedTuple):
    active: Classes
    changed: Flags
    """The active classes whose neighbourhood differs from the round before."""
    history: History
    summary: Summary


class _Sorting(NamedTuple):
    """A new graph's vertices, on their way to the next stage."""

    twins: Twins
    vertex: Vertices
    changed: Flags
    fate: NDArray[np.uint8]


def first_stage(graph: Rows, workers: Workers) -> Stage:
    count = graph.row_count
    everything = np.ones(count, np.bool_)
    vertex = np.arange(count, dtype=np.uint32)
    return stage_of(graph, vertex, vertex_codes(count), everything, History(count), workers)


def stage_of(
    graph: Rows, vertex: Vertices, code: Codes, changed: Flags, history: History, workers: Workers
) -> Stage:
    """Merge the twins of a new graph, set its finished components aside and drop lone vertices."""
    twins, count = find_twins(graph, code, workers), graph.row_count
    sorting = _Sorting(twins, vertex, changed.copy(), np.empty(count, np.uint8))
    merges, queue = np.empty((2, count), np.uint32), np.empty(count + 1, np.uint32)
    absorbed, kept, active, largest = _sort_out(sorting, merges, queue)
    head = 0
    while head < active < kept:
        head, active = _spread(graph, sorting.fate, queue, head, active, kept)

    def classes_of(fate: int, total: int) -> tuple[Classes, Counts, Summary]:
        order, code = np.empty(total, np.int64), np.empty(total, np.uint64)
        leading, size = np.empty(total, np.uint32), np.empty(total, np.uint32)
        places = np.zeros(largest + 2, np.int64)
        summary = Summary(*_by_size(sorting, fate, places, order, leading, code, size))
        rows = contract(graph, order, twins.lengths, workers)
        return Classes(rows, leading, code, size), order, summary

    finished, summary = history.finished, history.summary
    if active < kept:
        classes, _, own = classes_of(_FINISHED, kept - active)
        finished, summary = (*finished, classes), summary.plus(own)
    merged = merges[0, :absorbed].copy(), merges[1, :absorbed].copy()
    history = History(history.vertex_count, finished, (*history.merges, merged), summary)
    classes, order, own = classes_of(_ACTIVE, active)
    return Stage(classes, sorting.changed[order], history, summary.plus(own))


def merged_graph(stage: Stage) -> Merged:
    history = stage.history
    return put_together((*history.finished, stage.active), history.merges, history.vertex_count)


@subkernel
def _size(twins: Twins, vertex: int) -> int:
    return signed(twins.around[at(vertex)]) & 0xFFFFFFFF


@kernel
def _sort_out(sorting: _Sorting, merges: Vertices, queue: Vertices) -> tuple[int, int, int, int]:
    """List the merges, and queue the changed classes: (merges, classes, changed, largest size)."""
    twins, source, changed, fate = sorting
    absorbed = kept = active = largest = signed(0)
    for vertex in range(len(fate) - 1, -1, -1):
        leader = twins.leader[vertex]
        merges[0, absorbed], merges[1, absorbed] = source[vertex], source[leader]
        absorbed += leader != vertex
        # A class with one unchanged member gives that member's edges again, so it is unchanged too.
        changed[leader] &= changed[vertex]
        is_kept = (leader == vertex) & (_size(twins, vertex) > 1)
        is_active = is_kept & changed[vertex]
        fate[vertex], queue[at(active)] = is_kept + is_active, vertex
        kept, active = kept + is_kept, active + is_active
        largest = max(largest, _size(twins, vertex))
    return absorbed, kept, active, largest


@kernel
def _spread(
    graph: Rows, fate: NDArray[np.uint8], queue: Vertices, head: int, tail: int, most: int
) -> tuple[int, int]:
    """Make active what shares a component with a queued class."""
    steps = signed(0)
    while head < tail < most and steps < LONGEST_SPAN:
        prefetch(graph.starts, signed(queue[min(head + 16, tail - 1)]))
        prefetch(graph.items, graph.starts[queue[min(head + 8, tail - 1)]])
        low, high = graph.starts[queue[head]], graph.starts[queue[head] + 1]
        for place in range(low, high):
            other = queue[at(tail)] = graph.items[at(place)]
            is_new = fate[other] == _FINISHED
            tail += is_new
            fate[other] += is_new
        head += 1
        steps += high - low
    return head, tail


@kernel
def _by_size(
    sorting: _Sorting,
    fate: int,
    places: Counts,
    order: Counts,
    leading: Vertices,
    code: Codes,
    size: Vertices,
) -> tuple[int, int]:
    """List the classes of one fate, smallest first, and return their `Summary`."""
    twins, count = sorting.twins, len(sorting.fate)
    for vertex in range(count):
        places[at(_size(twins, vertex) + 1)] += sorting.fate[vertex] == fate
    for each in range(1, len(places)):
        places[each] += places[each - 1]
    ends, digest = 0, at(0)
    for vertex in range(count):
        if sorting.fate[vertex] == fate:
            own = _size(twins, vertex)
            place = at(places[at(own)])
            places[at(own)] += 1
            order[place], leading[place] = vertex, sorting.vertex[vertex]
            code[place], size[place] = twins.code[vertex], own
            ends += (signed(twins.code[vertex]) & 0xFFFFFFFF) * (own - 1)
            digest += twins.code[vertex] * scrambled(twins.around[vertex])
    return ends // 2, digest
