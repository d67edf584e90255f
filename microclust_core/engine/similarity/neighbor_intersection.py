"""The search through lists: the paper's NeighborIntersection, for the sparse parts of a family.

A probe counts how often each other set appears among the holders of its members. It first copies
those lists end to end and then counts in one long loop, which can load its counts well ahead and
has no branch to guess at the end of each list.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from microclust_core.data.arrays import Counts, Flags, Vertices
from microclust_core.engine.kernels import (
    at,
    first_from,
    highest_one,
    kernel,
    prefetch,
    signed,
    subkernel,
)
from microclust_core.engine.kernels.lines import (
    VERTICES_PER_LINE,
    below,
    lane_flags,
    line_of,
    load_line,
    store_line,
)
from microclust_core.engine.similarity.measures import Rule, passes
from microclust_core.engine.similarity.queries import (
    Found,
    Query,
    Reach,
    Sets,
    choose_prefix,
    reach_of,
)

STEPS_PER_CALL = 20_000_000
PAIRS_PER_CALL = 1 << 16
COPIED_AT_ONCE = 2_048
"""Holders, few enough to stay in the fastest cache."""

_LINE = VERTICES_PER_LINE
_CACHE_LINES = 4
_LISTS_AHEAD = 8
_COUNTS_AHEAD = 32
# Checking one partner's own members costs about as much as walking past this many holders.
_STEPS_PER_CHECK = 8


class _Scratch(NamedTuple):
    counts: NDArray[Any]
    """Counts stand on a floor that rises with each probe, and are cleared only at the `top`."""
    top: int
    floor: Counts
    passed_over: Vertices
    """The weight of each member that the probe passed over, and otherwise 0."""
    copied: Vertices
    """Holders that wait to be counted. They fill it from the back, up to `_COUNTS_AHEAD` short."""
    weights: Vertices
    """What each of those adds."""
    found: Vertices
    common: Vertices


class ListSearch:
    """Probes for one thread."""

    def __init__(self, query: Query) -> None:
        count = query.sets.members.row_count
        # On a large graph most counts are cache misses, so they are as narrow as the sizes allow.
        width = np.uint16 if query.sets.size[-1] < 2**16 else np.uint32
        self._query = query
        self._lengths = np.zeros(count, np.uint32)
        self._scratch = _Scratch(
            counts=np.zeros(count, width),
            top=256 ** width().itemsize - 1,
            floor=np.zeros(1, np.int64),
            passed_over=np.zeros(query.sets.holders.row_count, np.uint32),
            copied=np.zeros(_LINE + COPIED_AT_ONCE + _COUNTS_AHEAD, np.uint32),
            weights=np.empty(_LINE + COPIED_AT_ONCE, np.uint32),
            found=np.empty(count + PAIRS_PER_CALL, np.uint32),
            common=np.empty(count + PAIRS_PER_CALL, np.uint32),
        )

    def probe(self, start: int, stop: int) -> Iterator[Found]:
        """The pairs of these probes, a fraction of a second's work at a time."""
        scratch, lengths = self._scratch, self._lengths
        sets, rule, probes, everything, with_common = self._query
        while start < stop:
            end, found, edges, steps = _search(
                sets, rule, probes, everything, scratch, lengths, start, stop, STEPS_PER_CALL
            )
            partners, common = scratch.found[:found], scratch.common[: found * with_common]
            yield Found(lengths[start:end], partners.copy(), common.copy(), edges, steps)
            start = end


@kernel
def _search(
    sets: Sets,
    rule: Rule,
    probes: Flags,
    everything: bool,
    scratch: _Scratch,
    lengths: Vertices,
    start: int,
    stop: int,
    step_budget: int,
) -> tuple[int, int, int, int]:
    """Probe until the budget or the buffer is used up: (next probe, pairs, edges, steps).

    When every set probes, it looks only at the later ones. Otherwise it looks both ways, and
    leaves to an earlier probe the pair that they make.
    """
    found = edges = steps = size = signed(0)
    reach = Reach(size, size, size)
    while start < stop and steps < step_budget and found + len(probes) < len(scratch.found):
        probe = start
        start += 1
        if not probes[probe]:
            continue
        if sets.size[probe] != size:
            size = signed(sets.size[probe])
            reach = reach_of(sets, rule, size, not everything)
        if reach.need > size:
            continue
        cut, spared, unwalked = choose_prefix(sets, probe, reach.need)
        allowed = Reach(reach.need - spared, probe + 1 if everything else reach.first, reach.stop)
        first, last = sets.members.starts[probe], sets.members.starts[probe + 1]
        _make_room_for_counts(scratch, size)
        # Where every member weighs 1, that spares a cache miss for each.
        weighed = size > last - first
        end, counted = _count(sets, first, cut, weighed, allowed, scratch, found)
        for place in range(cut, last):
            _prefetch_holders(sets, place, weighed)
        if _STEPS_PER_CHECK * (end - found) > unwalked > 0:
            # So many partners showed that counting on is cheaper than checking each of them.
            listed_already = Reach(size + 1, allowed.first, allowed.stop)
            counted += _count(sets, cut, last, weighed, listed_already, scratch, end)[1]
            cut, spared = last, 0
        # The floor need only rise above all counts, and those not listed are below the need.
        highest = scratch.floor[0] + reach.need
        for place in range(found, end):
            highest = max(highest, signed(scratch.counts[scratch.found[at(place)]]))
        kept, checked = _keep_passing(sets, rule, probes, probe, cut, spared, scratch, found, end)
        scratch.floor[0] = highest
        for place in range(found, kept):
            edges += signed(sets.copies[probe]) * signed(sets.copies[scratch.found[at(place)]])
        lengths[probe] = kept - found
        found = kept
        steps += counted + checked
    return start, found, edges, steps


@subkernel
def _prefetch_holders(sets: Sets, place: int, weighed: bool) -> None:
    """Start loading the next members' lists: on a large graph, waiting is most of the cost."""
    members, (starts, holders) = sets.members.items, sets.holders
    far = signed(members[at(min(place + 2 * _LISTS_AHEAD, len(members) - 1))])
    prefetch(starts, far + 1)
    prefetch(sets.member_weight, far * weighed)
    near = members[at(min(place + _LISTS_AHEAD, len(members) - 1))]
    high = starts[at(near + 1)]
    low = min(starts[near], high - _LINE)
    for line in range(_CACHE_LINES):
        prefetch(holders, max(high - 1 - _LINE * line, low))


@subkernel
def _make_room_for_counts(scratch: _Scratch, size: int) -> None:
    if scratch.floor[0] + size > scratch.top:
        for other in range(len(scratch.counts)):
            scratch.counts[other] = 0
        scratch.floor[0] = 0


@subkernel
def _count(
    sets: Sets, first: int, cut: int, weighed: bool, allowed: Reach, scratch: _Scratch, found: int
) -> tuple[int, int]:
    """Count the members from `first` to `cut`, and list sets that reach the need: (end, steps)."""
    members, (starts, holders) = sets.members.items, sets.holders
    free, steps = len(scratch.weights), cut - first
    for place in range(first, cut):
        _prefetch_holders(sets, place, weighed)
        member = members[at(place)]
        weight = line_of(scratch.weights, sets.member_weight[member] if weighed else 1)
        low, high = starts[member], starts[at(member + 1)]
        if high - low > 2 * _LINE and holders[at(high - _LINE)] >= allowed.stop:
            high = first_from(holders, low, high - _LINE, allowed.stop)
        taken = signed(_LINE)
        while taken == _LINE:
            if free < _LINE:
                found = _count_copied(sets, scratch, free, allowed.need, found)
                free = len(scratch.weights)
            store_line(scratch.weights, free - _LINE, weight)
            taken = min(_copy_line(holders, high, allowed.first, scratch.copied, free), high - low)
            free, high, steps = free - taken, high - taken, steps + taken
    return _count_copied(sets, scratch, free, allowed.need, found), steps


@subkernel
def _copy_line(holders: Vertices, end: int, least: int, copied: Vertices, free: int) -> int:
    """Copy the line before `end` to before `free`. How many, from its back, reach `least`?"""
    if end >= _LINE:
        line = load_line(holders, end - _LINE)
        store_line(copied, free - _LINE, line)
        return _LINE - 1 - highest_one(lane_flags(below(line, line_of(holders, least))))
    taken = 0
    while taken < end and holders[at(end - 1 - taken)] >= least:
        taken += 1
        copied[at(free - taken)] = holders[at(end - taken)]
    return taken


@subkernel
def _count_copied(sets: Sets, scratch: _Scratch, first: int, need: int, found: int) -> int:
    counts, floor = scratch.counts, scratch.floor[0]
    for place in range(first, len(scratch.weights)):
        prefetch(counts, signed(scratch.copied[at(place + _COUNTS_AHEAD)]))
        other, weight = scratch.copied[at(place)], signed(scratch.weights[at(place)])
        count = max(signed(counts[other]), floor) + weight
        counts[other] = count
        if at(count - floor - need) < at(weight):
            scratch.found[at(found)] = other
            found += 1
            prefetch(sets.size, signed(other))
            prefetch(sets.copies, signed(other))
    return found


@subkernel
def _keep_passing(
    sets: Sets,
    rule: Rule,
    probes: Flags,
    probe: int,
    cut: int,
    spared: int,
    scratch: _Scratch,
    start: int,
    end: int,
) -> tuple[int, int]:
    """Make the listed sets' counts whole, and keep those that pass: (end, steps)."""
    starts, members = sets.members
    size, floor = signed(sets.size[probe]), scratch.floor[0]
    for place in range(cut, starts[probe + 1]):
        scratch.passed_over[members[at(place)]] = sets.member_weight[members[at(place)]]
    kept, steps = start, 0
    if spared:
        for place in range(start, min(end, start + 32)):
            tail = starts[at(scratch.found[at(place)] + 1)]
            prefetch(members, tail - 1)
            prefetch(members, tail - 1 - _LINE)
    for place in range(start, end):
        other = scratch.found[at(place)]
        if other <= probe and probes[other]:
            continue
        common, other_size = signed(scratch.counts[other]) - floor, signed(sets.size[other])
        if spared and passes(rule, min(common + spared, other_size), size, other_size):
            more, walked = _common_past_cut(sets, probe, cut, signed(other), scratch.passed_over)
            common += more
            steps += walked
        scratch.found[at(kept)], scratch.common[at(kept)] = other, common
        kept += passes(rule, common, size, other_size)
    for place in range(cut, starts[probe + 1]):
        scratch.passed_over[members[at(place)]] = 0
    return kept, steps


@subkernel
def _common_past_cut(
    sets: Sets, probe: int, cut: int, other: int, passed_over: Vertices
) -> tuple[int, int]:
    """The weight of the passed-over members that the other set holds: (weight, steps)."""
    starts, members = sets.members
    low, high, end = starts[at(other)], starts[at(other + 1)], starts[at(probe + 1)]
    common, rarest, place = 0, members[at(cut)], high
    far = high - 32 * (end - cut)
    if far > low and members[at(far)] >= rarest:
        for mine in range(cut, end):
            low = first_from(members, low, high - 1, signed(members[at(mine)]))
            if members[at(low)] == members[at(mine)]:
                common += passed_over[members[at(mine)]]
        return common, high - far
    while place > low and members[at(place - 1)] >= rarest:
        place -= 1
        common += passed_over[members[at(place)]]
    return common, high - place + 1
