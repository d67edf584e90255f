"""The search for pairs of similar sets: the paper's NeighborIntersection, with exact filters.

Sets are numbered by size, and their members from rare to frequent. A set, the probe, counts how
often each other set appears among the holders of its members. Two filters spare most of that work
around hubs:

- Size. Only a run of sizes can pass with the probe, and so only a run of each list of holders.
- Prefix. If a partner needs k common members, the probe may pass over fewer than k of its most
  frequent ones: a partner still shows among the rest, and only then is its count made whole.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from microclust_core.engine.runtime import at, first_from, kernel, prefetch, signed, subkernel
from microclust_core.engine.similarity.measures import Rule, least_common, passes
from microclust_core.model.arrays import Counts, Flags, Rows, Vertices

STEPS_PER_CALL = 20_000_000
PAIRS_PER_CALL = 1 << 20
_CACHE_LINES = 5
_LINE = 16

# When a member is worth passing over: its holders, as a multiple of the probe's own length.
_LONG_LIST = 0.5
_HUB_LIST = 30.0
_SELECTIVE_NEED = 3
# Checking one partner's own members costs about as much as walking past this many holders.
_STEPS_PER_CHECK = 8


class Sets(NamedTuple):
    """A family of sets in order of size, indexed both ways. Every row is sorted."""

    members: Rows
    holders: Rows
    size: Vertices
    member_weight: Vertices
    """How much each member adds to the size of a set, or of an intersection."""
    copies: Vertices
    """How many equal sets each one stands for."""


class _Reach(NamedTuple):
    """What a probe's size allows: partners first to stop - 1, with `need` members in common."""

    need: int
    first: int
    stop: int


class _Scratch(NamedTuple):
    counts: NDArray[Any]
    """Counts stand on a floor that rises with each probe, and are cleared only at the `top`."""
    top: int
    floor: Counts
    passed_over: Vertices
    """The weight of each member that the probe passed over, and otherwise 0."""
    found: Vertices
    common: Vertices


class Query(NamedTuple):
    sets: Sets
    rule: Rule
    probes: Flags
    everything: bool
    """Whether every set probes, if not in this query then in another."""
    with_common: bool


class Found(NamedTuple):
    """What a run of probes gave."""

    lengths: Vertices
    partners: Vertices
    common: Vertices
    edges: int
    """The pairs, with each set counted as often as it has copies."""
    steps: int


class Prober:
    """Probes for one thread."""

    def __init__(self, query: Query) -> None:
        count = query.sets.members.row_count
        # On a large graph most counts are cache misses, so they are as narrow as the sizes allow.
        width = np.uint16 if query.sets.size.max(initial=0) < 2**16 else np.uint32
        self._query = query
        self._lengths = np.zeros(count, np.uint32)
        self._scratch = _Scratch(
            counts=np.zeros(count, width),
            top=int(np.iinfo(width).max),
            floor=np.zeros(1, np.int64),
            passed_over=np.zeros(query.sets.holders.row_count, np.uint32),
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
    reach = _Reach(size, size, size)
    while start < stop and steps < step_budget and found + len(probes) < len(scratch.found):
        probe = start
        start += 1
        if not probes[probe]:
            continue
        if sets.size[probe] != size:
            size = signed(sets.size[probe])
            reach = _reach_of(sets, rule, size, not everything)
        if reach.need > size:
            continue
        cut, spared, unwalked = _choose_prefix(sets, probe, reach.need)
        allowed = _Reach(reach.need - spared, probe + 1 if everything else reach.first, reach.stop)
        first, last = sets.members.starts[probe], sets.members.starts[probe + 1]
        _make_room_for_counts(scratch, size)
        end, counted = _count(sets, first, cut, allowed, scratch, found)
        if _STEPS_PER_CHECK * (end - found) > unwalked > 0:
            # So many partners showed that counting on is cheaper than checking each of them.
            listed_already = _Reach(size + 1, allowed.first, allowed.stop)
            counted += _count(sets, cut, last, listed_already, scratch, end)[1]
            cut, spared = last, 0
        kept, checked = _keep_passing(sets, rule, probes, probe, cut, spared, scratch, found, end)
        for place in range(found, kept):
            edges += signed(sets.copies[probe]) * signed(sets.copies[scratch.found[at(place)]])
        lengths[probe] = kept - found
        found = kept
        steps += counted + checked
    return start, found, edges, steps


@subkernel
def _reach_of(sets: Sets, rule: Rule, size: int, with_smaller: bool) -> _Reach:
    need = least_common(rule, size, with_smaller)
    first = first_from(sets.size, signed(0), len(sets.size), need)
    low, high = first, len(sets.size)
    while low < high:
        middle = (low + high) >> 1
        other = signed(sets.size[middle])
        if other <= size or passes(rule, size, size, other):
            low = middle + 1
        else:
            high = middle
    return _Reach(need, first, low)


@subkernel
def _choose_prefix(sets: Sets, probe: int, need: int) -> tuple[int, int, int]:
    """Where the probe's counted members end, and the weight and the holders of the rest.

    Passing over a member saves a walk through its holders but lets more false partners through,
    most of all when one or two common members are then enough: that pays only for a hub.
    """
    start, cut = sets.members.starts[probe], sets.members.starts[probe + 1]
    length, spared, unwalked = cut - start, 0, 0
    while cut > start:
        member = sets.members.items[at(cut - 1)]
        still_needed = need - spared - signed(sets.member_weight[member])
        holders = sets.holders.starts[member + 1] - sets.holders.starts[member]
        worthwhile = _LONG_LIST if still_needed >= _SELECTIVE_NEED else _HUB_LIST
        if still_needed < 1 or holders < worthwhile * length:
            break
        spared = need - still_needed
        unwalked += holders
        cut -= 1
    return cut, spared, unwalked


@subkernel
def _prefetch_holders(sets: Sets, place: int) -> None:
    """Start loading the next members' lists: on a large graph, waiting is most of the cost."""
    members, (starts, holders) = sets.members.items, sets.holders
    far = signed(members[at(min(place + 12, len(members) - 1))])
    prefetch(starts, far + 1)
    prefetch(sets.member_weight, far)
    near = members[at(min(place + 6, len(members) - 1))]
    low, high = starts[near], starts[at(near + 1)]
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
    sets: Sets, first: int, cut: int, allowed: _Reach, scratch: _Scratch, found: int
) -> tuple[int, int]:
    """Count the members from `first` to `cut`, and list sets that reach the need: (end, steps)."""
    members, (starts, holders), counts = sets.members.items, sets.holders, scratch.counts
    floor, steps = scratch.floor[0], 0
    goal = floor + allowed.need
    for place in range(first, cut):
        _prefetch_holders(sets, place)
        member = members[at(place)]
        weight = signed(sets.member_weight[member])
        low, high = starts[member], starts[at(member + 1)]
        if high - low > 32 and holders[at(high - 16)] >= allowed.stop:
            high = first_from(holders, low, high - 16, allowed.stop)
        steps += high + 1
        while high - 4 >= low and holders[at(high - 4)] >= allowed.first:
            high -= 4
            found = _count_four(holders, high, weight, floor, goal, scratch, found)
        while high > low and holders[at(high - 1)] >= allowed.first:
            high -= 1
            other = holders[at(high)]
            count = max(signed(counts[other]), floor) + weight
            counts[other] = count
            if at(count - goal) < at(weight):
                scratch.found[at(found)] = other
                found += 1
        steps -= high
    return found, steps


@subkernel
def _count_four(
    holders: Vertices, place: int, weight: int, floor: int, goal: int, scratch: _Scratch, found: int
) -> int:
    """Four steps of `_count` with all loads before any store, so that their misses overlap."""
    counts, first = scratch.counts, at(place)
    a, b = holders[first], holders[first + at(1)]
    c, d = holders[first + at(2)], holders[first + at(3)]
    of_a, of_b = max(signed(counts[a]), floor) + weight, max(signed(counts[b]), floor) + weight
    of_c, of_d = max(signed(counts[c]), floor) + weight, max(signed(counts[d]), floor) + weight
    counts[a], counts[b], counts[c], counts[d] = of_a, of_b, of_c, of_d
    if min(at(of_a - goal), at(of_b - goal), at(of_c - goal), at(of_d - goal)) < at(weight):
        for other, count in ((d, of_d), (c, of_c), (b, of_b), (a, of_a)):
            scratch.found[at(found)] = other
            found += at(count - goal) < at(weight)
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
    scratch.floor[0] += size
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
