"""Correct a clique's edge cases against the source: shed loose members, admit well-tied outsiders.

Each clique is refined alone, and all its changes in a pass are decided at once, so nothing depends
on any order. Growth is bounded by the clique's own size and density, so nothing snowballs.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from microclust_core.data.arrays import Counts, Flags, Rows, Vertices, joined_rows, sorted_within
from microclust_core.data.graphs.storage import storage_of
from microclust_core.engine.consolidation.significance import Totals, attachment, is_of_peers
from microclust_core.engine.consolidation.source_graph import (
    SourceGraph,
    affinity_at,
    totals_around,
)
from microclust_core.engine.kernels import at, kernel, signed, subkernel
from microclust_core.engine.runtime import Meter, Span, Workers

STEPS_PER_CALL = 10_000_000
MEMBERS_PER_CALL = 1 << 18

_PASSES = 3
# A vertex belongs if it has this share of a member's mean ties,
_TIES = 0.5
# or if the cluster gets this share of as much of its edges as it gets of the members' edges.
_LOYALTY_TO_STAY = 0.5
_LOYALTY_TO_JOIN = 0.7
# In any case it is tied to at least this share of as many members as the clique's density implies.
_DENSITY = 0.25
# A clique may double, or gain this many members if that is more.
_ROOM = 30
# One with over this many times the members' edges is not expected to join.
_LIKELY_DEGREE = 4

_SIZE, _VOLUME, _TOUCHED, _STEPS = range(4)


class Scratch(NamedTuple):
    state: Counts
    ties: Vertices
    inside: Flags
    seen: Flags
    touched: Vertices
    """Members past and present, and their neighbours."""
    moving: Vertices
    found: Vertices


def refine(source: SourceGraph, cliques: Rows, workers: Workers, steps: Meter) -> Rows:
    """The cluster that each clique becomes, in any order. It may be empty, or equal to another."""
    return storage_of(source.rows).grown(_refine_some, source, cliques, workers, steps)


def _refine_some(
    source: SourceGraph, cliques: Rows, workers: Workers, steps: Meter
) -> tuple[Rows, Flags]:
    stopped = np.empty(cliques.row_count, np.bool_)
    return refine_with(_refine, (source, stopped), cliques, workers, steps), stopped


def refine_with(
    work: Callable[..., tuple[int, int, int]],
    shared: tuple[SourceGraph, *tuple[Any, ...]],
    cliques: Rows,
    workers: Workers,
    steps: Meter,
) -> Rows:
    """Share the cliques out among the threads, for a kernel that takes `shared` first."""
    count = shared[0].rows.row_count
    lengths = np.empty(cliques.row_count, np.uint32)

    def make_scratch() -> Scratch:
        return Scratch(
            state=np.zeros(4, np.int64),
            ties=np.zeros(count, np.uint32),
            inside=np.zeros(count, np.bool_),
            seen=np.zeros(count, np.bool_),
            touched=np.empty(count + 1, np.uint32),
            moving=np.empty(2 * count + 1, np.uint32),
            found=np.empty(count + 1 + MEMBERS_PER_CALL, np.uint32),
        )

    def run(scratch: Scratch, span: Span) -> list[Vertices]:
        (start, stop), pieces = span, []
        while start < stop:
            workers.checkpoint()
            end, found, taken = work(
                *shared, cliques, scratch, lengths, start, stop, STEPS_PER_CALL
            )
            steps.spend(taken)
            pieces.append(sorted_within(lengths[start:end], scratch.found[:found]))
            start = end
        return pieces

    spans = workers.spans(cliques.starts, per_thread=4, shortest=1_000)
    parts = workers.map_with(make_scratch, run, spans)
    return joined_rows([lengths], [piece for part in parts for piece in part])


@kernel
def _refine(
    source: SourceGraph,
    stopped: Flags,
    cliques: Rows,
    scratch: Scratch,
    lengths: Vertices,
    start: int,
    stop: int,
    step_budget: int,
) -> tuple[int, int, int]:
    """Until the budget or the buffer is used up: (next clique, members found, steps)."""
    state, found = scratch.state, signed(0)
    state[_STEPS] = 0
    room = len(scratch.found) - len(scratch.ties) - 1
    while start < stop and state[_STEPS] < step_budget and found <= room:
        state[_SIZE] = state[_VOLUME] = state[_TOUCHED] = 0
        for place in range(cliques.starts[start], cliques.starts[start + 1]):
            _move(source, scratch, signed(cliques.items[at(place)]))
        size, ends = state[_SIZE], _inner_ends(scratch) / source.unit
        totals = totals_around(source, cliques, start)
        least_density, most = _DENSITY * ends / (size * (size - 1)), size + max(size, _ROOM)
        lacking = False
        for _ in range(_PASSES):
            if lacking or state[_SIZE] < 2 or is_of_peers(state[_SIZE], ends / 2):
                break
            count = _choose_moves(source, totals, scratch, ends, least_density)
            if not count:
                break
            bar = _bar_for_newcomers(scratch, count, most, source.unit)
            for place in range(_keep_moves(scratch, count, bar)):
                mover = signed(scratch.moving[at(place)])
                _move(source, scratch, mover)
                lacking |= _lacks_edges(source, mover)
            ends = _inner_ends(scratch) / source.unit
        if lacking:
            end = _collect_likely(source, scratch, least_density * size, found)
        else:
            end = _collect(source, scratch, is_of_peers(state[_SIZE], ends / 2), found)
        _clear(scratch)
        lengths[start], stopped[start], found = end - found, lacking, end
        start += 1
    return start, found, state[_STEPS]


@subkernel
def _lacks_edges(source: SourceGraph, vertex: int) -> bool:
    """Whether they are in a shard that this piece of the source was not taken from."""
    starts = source.rows.starts
    return bool(starts[vertex] == starts[vertex + 1] and source.degree[vertex] > 0)


@subkernel
def _touch(scratch: Scratch, vertex: int, touched: int) -> int:
    scratch.touched[at(touched)] = vertex
    touched += not scratch.seen[at(vertex)]
    scratch.seen[at(vertex)] = True
    return touched


@subkernel
def _move(source: SourceGraph, scratch: Scratch, vertex: int) -> None:
    """Take a member out, or an outsider in."""
    state, (starts, neighbours) = scratch.state, source.rows
    low, high = starts[vertex], starts[vertex + 1]
    change = -1 if scratch.inside[vertex] else 1
    scratch.inside[vertex] = change > 0
    touched = _touch(scratch, vertex, state[_TOUCHED])
    for place in range(low, high):
        other = signed(neighbours[at(place)])
        scratch.ties[at(other)] += change * affinity_at(source.affinities, place)
        touched = _touch(scratch, other, touched)
    state[_TOUCHED] = touched
    state[_SIZE] += change
    state[_VOLUME] += change * source.degree[vertex]
    state[_STEPS] += high - low


@subkernel
def _inner_ends(scratch: Scratch) -> int:
    """The sum of the members' ties."""
    total = 0
    for place in range(scratch.state[_TOUCHED]):
        vertex = scratch.touched[at(place)]
        total += signed(scratch.ties[vertex]) * scratch.inside[vertex]
    scratch.state[_STEPS] += scratch.state[_TOUCHED]
    return total


@subkernel
def _choose_moves(
    source: SourceGraph, totals: Totals, scratch: Scratch, ends: float, least_density: float
) -> int:
    """List who should leave or join, and count them."""
    part = 1 / source.unit
    size, volume, count = scratch.state[_SIZE], scratch.state[_VOLUME] * part, 0
    least_ties, cost = least_density * size, math.log(totals.vertices / size)
    for place in range(scratch.state[_TOUCHED]):
        vertex = scratch.touched[at(place)]
        ties, inside = signed(scratch.ties[vertex]) * part, scratch.inside[vertex]
        if not inside and (ties <= 1 or ties < least_ties):
            continue
        degree = source.degree[vertex] * part
        loyalty = _LOYALTY_TO_STAY if inside else _LOYALTY_TO_JOIN
        belongs = ties * size >= _TIES * ends or ties * volume >= loyalty * ends * degree
        belongs &= ties >= least_ties
        if belongs and not inside:
            belongs = attachment(ties, degree, size, volume, totals) > cost
        scratch.moving[at(count)] = vertex
        count += belongs != inside
    return count


@subkernel
def _bar_for_newcomers(scratch: Scratch, count: int, most: int, unit: int) -> int:
    """The fewest ties to ask of newcomers, so that the cluster has at most `most` members."""
    low, high = 0, scratch.state[_SIZE] * unit + 1
    middle = low
    while low < high:
        size = scratch.state[_SIZE]
        for place in range(count):
            vertex = scratch.moving[at(place)]
            size += -1 if scratch.inside[vertex] else signed(scratch.ties[vertex] >= middle)
        low, high = (low, middle) if size <= most else (middle + 1, high)
        middle = (low + high) // 2
    return low


@subkernel
def _keep_moves(scratch: Scratch, count: int, bar: int) -> int:
    kept = 0
    for place in range(count):
        vertex = scratch.moving[at(place)]
        scratch.moving[at(kept)] = vertex
        kept += scratch.inside[vertex] or scratch.ties[vertex] >= bar
    return kept


@subkernel
def _collect(source: SourceGraph, scratch: Scratch, of_peers: bool, found: int) -> int:
    """Write out the members with a tie, or among peers a shared partner.

    One who has neither is no evidence for another, so leaving them out strands nobody.
    """
    for place in range(scratch.state[_TOUCHED]):
        vertex = scratch.touched[at(place)]
        explained = scratch.ties[vertex] > 0
        if scratch.inside[vertex] and of_peers:
            for near in range(source.rows.starts[vertex], source.rows.starts[at(vertex + 1)]):
                explained |= scratch.ties[source.rows.items[at(near)]] > source.unit
        if scratch.inside[vertex] and explained:
            scratch.found[at(found)] = vertex
            found += 1
    return found


@subkernel
def _collect_likely(source: SourceGraph, scratch: Scratch, least_ties: float, found: int) -> int:
    """Write out the members so far, and those who may yet join. A wrong guess costs only time."""
    most_degree = _LIKELY_DEGREE * scratch.state[_VOLUME] / max(scratch.state[_SIZE], 1)
    for place in range(scratch.state[_TOUCHED]):
        vertex = scratch.touched[at(place)]
        is_tied = scratch.ties[vertex] >= max(least_ties, 2)
        scratch.found[at(found)] = vertex
        found += scratch.inside[vertex] or (is_tied and source.degree[vertex] <= most_degree)
    return found


@subkernel
def _clear(scratch: Scratch) -> None:
    for place in range(scratch.state[_TOUCHED]):
        vertex = scratch.touched[at(place)]
        scratch.ties[vertex] = 0
        scratch.inside[vertex] = scratch.seen[vertex] = False
