"""Correct a clique's edge cases against the source: shed loose members, admit well-tied outsiders.

Each clique is refined alone, and all its changes in a pass are decided at once, so nothing depends
on any order. Growth is bounded by the clique's own size and density, so nothing snowballs.
"""

import math
from typing import NamedTuple

import numpy as np

from microclust_core.engine.consolidation.significance import Totals, attachment, is_of_peers
from microclust_core.engine.consolidation.source_graph import Source, totals_around
from microclust_core.engine.runtime import Meter, Span, Workers, at, kernel, signed, subkernel
from microclust_core.model.arrays import Counts, Flags, Rows, Vertices, joined_rows, sorted_within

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

_SIZE, _VOLUME, _TOUCHED, _STEPS = range(4)


class _Scratch(NamedTuple):
    state: Counts
    ties: Vertices
    inside: Flags
    seen: Flags
    touched: Vertices
    """Members past and present, and their neighbours."""
    moving: Vertices
    found: Vertices


def refine(source: Source, cliques: Rows, workers: Workers, steps: Meter) -> Rows:
    """The cluster that each clique becomes. It may be empty, or equal to another."""
    count = source.rows.row_count
    lengths = np.empty(cliques.row_count, np.uint32)

    def make_scratch() -> _Scratch:
        return _Scratch(
            state=np.zeros(4, np.int64),
            ties=np.zeros(count, np.uint32),
            inside=np.zeros(count, np.bool_),
            seen=np.zeros(count, np.bool_),
            touched=np.empty(count + 1, np.uint32),
            moving=np.empty(count + 1, np.uint32),
            found=np.empty(count + MEMBERS_PER_CALL, np.uint32),
        )

    def run(scratch: _Scratch, span: Span) -> list[Vertices]:
        (start, stop), pieces = span, []
        while start < stop:
            workers.checkpoint()
            end, found = _refine(source, cliques, scratch, lengths, start, stop, STEPS_PER_CALL)
            steps.spend(int(scratch.state[_STEPS]))
            pieces.append(sorted_within(lengths[start:end], scratch.found[:found]))
            start = end
        return pieces

    spans = workers.spans(cliques.starts, per_thread=4, shortest=1_000)
    parts = workers.map_with(make_scratch, run, spans)
    return joined_rows([lengths], [piece for part in parts for piece in part])


@kernel
def _refine(
    graphs: Source,
    cliques: Rows,
    scratch: _Scratch,
    lengths: Vertices,
    start: int,
    stop: int,
    step_budget: int,
) -> tuple[int, int]:
    """Refine cliques until the budget or the buffer is used up: (next clique, members found)."""
    source, state, found = graphs.rows, scratch.state, signed(0)
    state[_STEPS] = 0
    room = len(scratch.found) - len(scratch.ties)
    while start < stop and state[_STEPS] < step_budget and found <= room:
        state[_SIZE] = state[_VOLUME] = state[_TOUCHED] = 0
        for place in range(cliques.starts[start], cliques.starts[start + 1]):
            _move(source, scratch, signed(cliques.items[at(place)]))
        size, ends = state[_SIZE], _inner_ends(scratch)
        totals = totals_around(graphs, cliques, start)
        least_density, most = _DENSITY * ends / (size * (size - 1)), size + max(size, _ROOM)
        for _ in range(_PASSES):
            if state[_SIZE] < 2 or is_of_peers(state[_SIZE], ends / 2):
                break
            count = _choose_moves(source, totals, scratch, ends, least_density)
            if not count:
                break
            bar = _bar_for_newcomers(scratch, count, most)
            for place in range(_keep_moves(scratch, count, bar)):
                _move(source, scratch, signed(scratch.moving[at(place)]))
            ends = _inner_ends(scratch)
        end = _collect(source, scratch, is_of_peers(state[_SIZE], ends / 2), found)
        lengths[start], found = end - found, end
        start += 1
    return start, found


@subkernel
def _touch(scratch: _Scratch, vertex: int, touched: int) -> int:
    scratch.touched[at(touched)] = vertex
    touched += not scratch.seen[at(vertex)]
    scratch.seen[at(vertex)] = True
    return touched


@subkernel
def _move(source: Rows, scratch: _Scratch, vertex: int) -> None:
    """Take a member out, or an outsider in."""
    state, low, high = scratch.state, source.starts[vertex], source.starts[vertex + 1]
    change = -1 if scratch.inside[vertex] else 1
    scratch.inside[vertex] = change > 0
    touched = _touch(scratch, vertex, state[_TOUCHED])
    for place in range(low, high):
        other = signed(source.items[at(place)])
        scratch.ties[at(other)] += change
        touched = _touch(scratch, other, touched)
    state[_TOUCHED] = touched
    state[_SIZE] += change
    state[_VOLUME] += change * (high - low)
    state[_STEPS] += high - low


@subkernel
def _inner_ends(scratch: _Scratch) -> int:
    """The sum of the members' ties."""
    total = 0
    for place in range(scratch.state[_TOUCHED]):
        vertex = scratch.touched[at(place)]
        total += signed(scratch.ties[vertex]) * scratch.inside[vertex]
    scratch.state[_STEPS] += scratch.state[_TOUCHED]
    return total


@subkernel
def _choose_moves(
    source: Rows, totals: Totals, scratch: _Scratch, ends: int, least_density: float
) -> int:
    """List who should leave or join, and count them."""
    size, volume, count = scratch.state[_SIZE], scratch.state[_VOLUME], 0
    least_ties, cost = least_density * size, math.log(totals.vertices / size)
    for place in range(scratch.state[_TOUCHED]):
        vertex = scratch.touched[at(place)]
        ties, inside = signed(scratch.ties[vertex]), scratch.inside[vertex]
        if not inside and ties < max(least_ties, 2.0):
            continue
        degree = source.starts[at(vertex + 1)] - source.starts[vertex]
        loyalty = _LOYALTY_TO_STAY if inside else _LOYALTY_TO_JOIN
        belongs = ties * size >= _TIES * ends or ties * volume >= loyalty * ends * degree
        belongs &= ties >= least_ties
        if belongs and not inside:
            belongs = attachment(ties, degree, size, volume, totals) > cost
        scratch.moving[at(count)] = vertex
        count += belongs != inside
    return count


@subkernel
def _bar_for_newcomers(scratch: _Scratch, count: int, most: int) -> int:
    """The fewest ties to ask of newcomers, so that the cluster has at most `most` members."""
    low, high = 0, scratch.state[_SIZE] + 1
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
def _keep_moves(scratch: _Scratch, count: int, bar: int) -> int:
    kept = 0
    for place in range(count):
        vertex = scratch.moving[at(place)]
        scratch.moving[at(kept)] = vertex
        kept += scratch.inside[vertex] or scratch.ties[vertex] >= bar
    return kept


@subkernel
def _collect(source: Rows, scratch: _Scratch, of_peers: bool, found: int) -> int:
    """Write out the members with a tie, or among peers a shared partner, and clear the scratch.

    One who has neither is no evidence for another, so leaving them out strands nobody.
    """
    for place in range(scratch.state[_TOUCHED]):
        vertex = scratch.touched[at(place)]
        explained = scratch.ties[vertex] > 0
        if scratch.inside[vertex] and of_peers:
            for near in range(source.starts[vertex], source.starts[at(vertex + 1)]):
                explained |= scratch.ties[source.items[at(near)]] > 1
        if scratch.inside[vertex] and explained:
            scratch.found[at(found)] = vertex
            found += 1
    for place in range(scratch.state[_TOUCHED]):
        vertex = scratch.touched[at(place)]
        scratch.ties[vertex] = 0
        scratch.inside[vertex] = scratch.seen[vertex] = False
    return found
