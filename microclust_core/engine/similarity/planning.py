"""Choose from which block of probes on the search goes through bit sets, and not through lists.

Lists cost by the holders that they walk past, and bit sets by the members of the sets that are
streamed past each block. Blocks are fixed, so the plan and its steps do not depend on the threads.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from microclust_core.data.arrays import Counts
from microclust_core.engine.kernels import at, first_from, kernel, signed, subkernel
from microclust_core.engine.runtime import Workers
from microclust_core.engine.similarity.bit_counting import BitSearch, Blocks
from microclust_core.engine.similarity.bit_planes import LANES
from microclust_core.engine.similarity.measures import reaches_further_with_size
from microclust_core.engine.similarity.neighbor_intersection import ListSearch
from microclust_core.engine.similarity.queries import Found, Query, choose_prefix, reach_of

BLOCK = LANES


class Costs(NamedTuple):
    """About how many nanoseconds each part of a search takes. Only their proportions matter."""

    list: int = 36
    holder: int = 3
    filled_member: int = 3
    streamed_set: int = 25
    streamed_member: int = 2
    both_ways: int = 20_000
    """Setting up a second way, in Python."""


COSTS = Costs()
_SAMPLED_PROBES, _SAMPLED_LISTS = 4, 8


class SearchPlan(NamedTuple):
    blocks: Blocks
    work: Counts
    """The cost of all blocks before each cut."""
    steps: Counts
    """About how many steps they take."""


def plan_for(query: Query, workers: Workers) -> SearchPlan:
    # The largest sets are the densest, so the block that is not full is that of the smallest.
    begin, end = query.sets.first_probe, len(query.probes)
    cuts = np.arange(begin - (begin - end) % BLOCK, end + 1, BLOCK)
    cuts[0] = begin
    first, last, work, steps, saved = np.zeros((5, len(cuts)), np.int64)
    plan = SearchPlan(Blocks(cuts, first, last, 0), work, steps)
    starts = query.sets.members.starts[cuts]
    workers.in_order(_estimate, starts - starts[0], query, COSTS, plan, saved)
    dense = _divide(query, COSTS, plan, saved)
    return SearchPlan(Blocks(cuts, first, last, dense), work, steps)


class Prober:
    """Follows a plan on one thread."""

    def __init__(self, query: Query, plan: SearchPlan) -> None:
        self._query, self._blocks = query, plan.blocks
        self._lists: ListSearch | None = None
        self._bits: BitSearch | None = None

    def probe(self, start: int, stop: int) -> Iterator[Found]:
        """The pairs of these blocks, a fraction of a second's work at a time."""
        query, blocks = self._query, self._blocks
        middle = min(max(start, blocks.dense), stop)
        if start < middle:
            self._lists = self._lists or ListSearch(query)
            yield from self._lists.probe(int(blocks.cuts[start]), int(blocks.cuts[middle]))
        if middle < stop:
            self._bits = self._bits or BitSearch(query, blocks)
            yield from self._bits.probe(middle, stop)


@kernel
def _estimate(
    query: Query, costs: Costs, plan: SearchPlan, saved: Counts, start: int, stop: int
) -> None:
    """Plan on lists, and add up what bit sets would have `saved` before each cut."""
    starts, blocks = query.sets.members.starts, plan.blocks
    for block in range(start, stop):
        low, high = blocks.cuts[block], blocks.cuts[block + 1]
        first, last = blocks.first[block], blocks.last[block] = _partners_of(query, low, high)
        if query.everything:
            # What the block adds is that its sets are streamed past all later ones in reach.
            later = first_from(blocks.cuts, block, len(blocks.cuts), last) - block
            by_bits = _streaming(starts, costs, low, high) * later
        else:
            by_bits = _streaming(starts, costs, first, last)
        by_bits += costs.filled_member * (starts[high] - starts[low])
        lists, holders = _walked_by_block(query, low, high)
        by_lists = costs.list * lists + costs.holder * holders
        saved[block + 1] = saved[block] + by_lists - by_bits
        plan.work[block + 1] = plan.work[block] + by_lists
        plan.steps[block + 1] = plan.steps[block] + lists + holders


@kernel
def _divide(query: Query, costs: Costs, plan: SearchPlan, saved: Counts) -> int:
    """Give bit sets the last blocks, as many as saves most, and return the first of them."""
    starts, blocks, count = query.sets.members.starts, plan.blocks, len(saved) - 1
    dense, least = count, saved[count]
    for block in range(count):
        forgone = saved[block] + (costs.both_ways if block else 0)
        if forgone < least:
            dense, least = block, forgone
    for block in range(dense, count):
        low, high = blocks.cuts[block], blocks.cuts[block + 1]
        first, last = blocks.first[block], blocks.last[block]
        if query.everything:
            last = blocks.last[block] = min(last, high)
            first = blocks.first[block] = min(max(first, blocks.cuts[dense]), last)
        filled = starts[high] - starts[low]
        work = costs.filled_member * filled + _streaming(starts, costs, first, last)
        plan.work[block + 1] = plan.work[block] + work
        plan.steps[block + 1] = plan.steps[block] + filled + starts[last] - starts[first]
    return dense


@subkernel
def _streaming(starts: Counts, costs: Costs, first: int, last: int) -> int:
    members = signed(starts[last] - starts[first])
    return costs.streamed_set * (last - first) + costs.streamed_member * members


@subkernel
def _partners_of(query: Query, low: int, high: int) -> tuple[int, int]:
    """The run of sets that holds every partner of a run of probes."""
    sizes = query.sets.size
    first, last = len(sizes), signed(0)
    while low < high:
        # A plain True would be a type of its own, for which `reach_of` is compiled again.
        reach = reach_of(query.sets, query.rule, signed(sizes[low]), bool(1))
        if reach.need <= sizes[low]:
            first, last = min(first, reach.first), max(last, reach.stop)
            if reaches_further_with_size(query.rule) and sizes[low] < sizes[high - 1]:
                low = high - 1
                continue
        low = first_from(sizes, low, high, signed(sizes[low]) + 1)
    return min(first, last), last


@subkernel
def _walked_by_block(query: Query, low: int, high: int) -> tuple[int, int]:
    """(lists, holders), from a few probes. The more members one has, the likelier it is taken."""
    starts = query.sets.members.starts
    members = lists = holders = signed(0)
    for probe in range(low, high):
        members += query.probes[probe] * (starts[probe + 1] - starts[probe])
    stride = members // _SAMPLED_PROBES + 1
    passed = stride // 2
    for probe in range(low, high):
        length = starts[probe + 1] - starts[probe]
        passed += query.probes[probe] * length
        if passed >= stride:
            its_lists, its_holders = _walked_by_probe(query, probe)
            stands_for = (passed - passed % stride) / length
            lists += int(its_lists * stands_for)
            holders += int(its_holders * stands_for)
            passed %= stride
    return lists, holders


@subkernel
def _walked_by_probe(query: Query, probe: int) -> tuple[int, int]:
    """(lists, holders), the second from a few of the lists."""
    sets, (starts, holders) = query.sets, query.sets.holders
    size = signed(sets.size[probe])
    reach = reach_of(sets, query.rule, size, not query.everything)
    if reach.need > size:
        return 0, 0
    begin, cut = sets.members.starts[probe], choose_prefix(sets, probe, reach.need)[0]
    first = probe + 1 if query.everything else reach.first
    walked, stride = 0, (cut - begin) // _SAMPLED_LISTS + 1
    for place in range(begin + stride // 2, cut, stride):
        member = sets.members.items[at(place)]
        low = first_from(holders, starts[member], starts[at(member + 1)], first)
        walked += first_from(holders, low, starts[at(member + 1)], reach.stop) - low
    return cut - begin, walked * stride
