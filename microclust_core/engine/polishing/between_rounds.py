"""The graph between two rounds, split into what may still change and what is finished.

A round joins only vertices with a common neighbour, so components never merge. One in which no
neighbourhood changed gives the same edges again, for good, and leaves the work.
"""

from typing import NamedTuple

import numpy as np

from microclust_core.engine.runtime import LONGEST_SPAN, Workers, at, kernel, signed
from microclust_core.engine.twins import (
    Classes,
    Codes,
    Merged,
    contract,
    find_twins,
    put_together,
    scramble,
    size_of,
    vertex_codes,
)
from microclust_core.model.arrays import Counts, Flags, Rows, Vertices, by_size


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


def first_stage(graph: Rows, workers: Workers) -> Stage:
    count = graph.row_count
    everything = np.ones(count, np.bool_)
    vertex = np.arange(count, dtype=np.uint32)
    return stage_of(graph, vertex, vertex_codes(count), everything, History(count), workers)


def stage_of(
    graph: Rows, vertex: Vertices, code: Codes, changed: Flags, history: History, workers: Workers
) -> Stage:
    """Merge the twins of a new graph, set its finished components aside and drop lone vertices."""
    twins = find_twins(graph, code, workers)
    size = size_of(twins.around)
    leads = twins.leader == np.arange(graph.row_count, dtype=np.uint32)
    absorbed = np.flatnonzero(~leads)
    merges = (*history.merges, (vertex[absorbed], vertex[twins.leader[absorbed]]))
    # A class with one unchanged member gives that member's edges again, so it is unchanged too.
    changed = changed.copy()
    changed[twins.leader[absorbed[~changed[absorbed]]]] = False
    kept = leads & (size > 1)
    changed &= kept

    def classes_of(chosen: Flags) -> tuple[Classes, Counts, Summary]:
        order = by_size(np.flatnonzero(chosen), size)
        rows = contract(graph, order, twins.lengths, workers)
        classes = Classes(rows, vertex[order], twins.code[order], size[order])
        ends = int(classes.weight.astype(np.int64) @ (classes.size - 1).astype(np.int64))
        return classes, order, Summary(ends // 2, int(classes.code @ scramble(twins.around[order])))

    unsettled = _reachable(graph, changed, kept)
    history = history._replace(merges=merges)
    if not np.array_equal(unsettled, kept):
        finished, _, summary = classes_of(kept & ~unsettled)
        history = history._replace(
            finished=(*history.finished, finished), summary=history.summary.plus(summary)
        )
    active, order, summary = classes_of(unsettled)
    return Stage(active, changed[order], history, history.summary.plus(summary))


def merged_graph(stage: Stage) -> Merged:
    history = stage.history
    return put_together((*history.finished, stage.active), history.merges, history.vertex_count)


def _reachable(graph: Rows, seeds: Flags, within: Flags) -> Flags:
    """The vertices `within` that share a component with a seed."""
    open_ = within & ~seeds
    queue = np.empty(graph.row_count + 1, np.int64)
    head, tail, most = 0, int(np.count_nonzero(seeds)), int(np.count_nonzero(within))
    queue[:tail] = np.flatnonzero(seeds)
    while head < tail < most:
        head, tail = _spread(graph, open_, queue, head, tail, most)
    return within & ~open_


@kernel
def _spread(
    graph: Rows, open_: Flags, queue: Counts, head: int, tail: int, most: int
) -> tuple[int, int]:
    steps = signed(0)
    while head < tail < most and steps < LONGEST_SPAN:
        low, high = graph.starts[queue[head]], graph.starts[queue[head] + 1]
        for place in range(low, high):
            other = graph.items[at(place)]
            queue[at(tail)] = other
            tail += open_[other]
            open_[other] = False
        head += 1
        steps += high - low
    return head, tail
