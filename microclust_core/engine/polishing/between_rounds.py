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
    merges: tuple[Vertices, ...] = ()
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
    kept: Vertices
    """Those that are not dropped, last to first."""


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
    fate, listed = np.empty(count, np.uint8), np.empty(count, np.uint32)
    sorting = _Sorting(twins, vertex, changed.copy(), fate, listed)
    merges, queue = np.empty((2, count), np.uint32), np.empty(count + 1, np.uint32)
    absorbed, kept, active, largest = _sort_out(sorting, merges, queue)
    head = 0
    while head < active < kept:
        head, active = _spread(graph, fate, queue, head, active, kept)
    order, code = np.empty(kept, np.int64), np.empty(kept, np.uint64)
    leading, size = np.empty(kept, np.uint32), np.empty(kept, np.uint32)
    sums = _by_size(sorting, np.zeros(2 * largest + 2, np.int64), order, leading, code, size)
    classes = Classes(contract(graph, order, twins.lengths, workers), leading, code, size)
    vertex_count, finished, merged, before = history
    if active < kept:
        classes, done = classes.split(active)
        finished = (*finished, done)
    merged = (*merged, merges[:, :absorbed].copy())
    history = History(vertex_count, finished, merged, before.plus(Summary(*sums[2:])))
    summary = before.plus(Summary(*sums[:2]))
    return Stage(classes, sorting.changed[order[:active]], history, summary)


def merged_graph(stage: Stage) -> Merged:
    history = stage.history
    return put_together((*history.finished, stage.active), history.merges, history.vertex_count)


@subkernel
def _size(twins: Twins, vertex: int) -> int:
    return signed(twins.around[at(vertex)]) & 0xFFFFFFFF


@kernel
def _sort_out(sorting: _Sorting, merges: Vertices, queue: Vertices) -> tuple[int, int, int, int]:
    """List the merges, and queue the changed classes: (merges, classes, changed, largest size)."""
    twins, source, changed, fate, listed = sorting
    absorbed = kept = active = largest = signed(0)
    for vertex in range(len(fate) - 1, -1, -1):
        leader = twins.leader[vertex]
        merges[0, absorbed], merges[1, absorbed] = source[vertex], source[leader]
        absorbed += leader != vertex
        # A class with one unchanged member gives that member's edges again, so it is unchanged too.
        changed[leader] &= changed[vertex]
        is_kept = (leader == vertex) & (_size(twins, vertex) > 1)
        is_active = is_kept & changed[vertex]
        fate[vertex] = is_kept + is_active
        listed[at(kept)] = queue[at(active)] = vertex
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


@subkernel
def _group(sorting: _Sorting, vertex: int, sizes: int) -> int:
    """There is one for each of so many `sizes` among the active, and then among the finished."""
    return at(_size(sorting.twins, vertex) + sizes * (sorting.fate[at(vertex)] == _FINISHED))


@kernel
def _by_size(
    sorting: _Sorting, places: Counts, order: Counts, leading: Vertices, code: Codes, size: Vertices
) -> tuple[int, int, int, int]:
    """List the active classes and then the finished ones, each smallest first.

    Returns the `Summary` of all, and that of the finished ones.
    """
    twins, sizes = sorting.twins, len(places) // 2
    for index in range(len(order)):
        places[_group(sorting, signed(sorting.kept[index]), sizes)] += 1
    for each in range(1, len(places)):
        places[each] += places[each - 1]
    ends, digest, done_ends, done_digest = 0, at(0), 0, at(0)
    for index in range(len(order)):
        vertex = signed(sorting.kept[index])
        group, own = _group(sorting, vertex, sizes), _size(twins, vertex)
        places[group] -= 1
        place, is_done = at(places[group]), sorting.fate[at(vertex)] == _FINISHED
        order[place], leading[place] = vertex, sorting.vertex[at(vertex)]
        code[place], size[place] = twins.code[at(vertex)], own
        its_ends = (signed(code[place]) & 0xFFFFFFFF) * (own - 1)
        its_digest = code[place] * scrambled(twins.around[at(vertex)])
        ends, done_ends = ends + its_ends, done_ends + its_ends * is_done
        digest, done_digest = digest + its_digest, done_digest + its_digest * at(is_done)
    return ends // 2, digest, done_ends // 2, done_digest
