"""Choose for each block of probes the cheaper search: through lists, or through bit sets.

Lists cost by the holders that they walk past, and bit sets by the members of all sets within the
block's reach. Blocks are fixed, so the plan and its steps do not depend on the threads.
"""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

import numpy as np

from microclust_core.data.arrays import Counts, Flags
from microclust_core.engine.kernels import at, first_from, kernel, signed, subkernel
from microclust_core.engine.runtime import Workers
from microclust_core.engine.similarity.bit_counting import BitSearch, Blocks
from microclust_core.engine.similarity.bit_planes import LANES
from microclust_core.engine.similarity.neighbor_intersection import ListSearch
from microclust_core.engine.similarity.queries import Found, Query, choose_prefix, reach_of

BLOCK = LANES


class Costs(NamedTuple):
    """About how many nanoseconds each part of a search takes. Only their proportions matter."""

    list: int = 36
    holder: int = 3
    filled_member: int = 5
    streamed_set: int = 10
    streamed_member: int = 3
    switch: int = 20_000
    """A change of ways between two blocks, which goes through Python."""


COSTS = Costs()
_SAMPLED_PROBES, _SAMPLED_LISTS = 4, 8


class SearchPlan(NamedTuple):
    blocks: Blocks
    by_bits: Flags
    work: Counts
    """The cost of all blocks before each cut."""
    steps: Counts
    """About how many steps they take."""


def plan_for(query: Query, workers: Workers) -> SearchPlan:
    # The largest sets are the densest, so the block that is not full is that of the smallest.
    begin, end = query.sets.first_probe, len(query.probes)
    cuts = np.arange(begin - (begin - end) % BLOCK, end + 1, BLOCK)
    cuts[0] = begin
    figures, by_bits = np.zeros((4, len(cuts)), np.int64), np.empty(len(cuts) - 1, np.bool_)
    plan = SearchPlan(Blocks(cuts, figures[0], figures[1]), by_bits, figures[2], figures[3])
    starts = query.sets.members.starts[cuts]
    workers.in_order(_plan, starts - starts[0], query, COSTS, plan)
    return plan


class Prober:
    """Follows a plan on one thread."""

    def __init__(self, query: Query, plan: SearchPlan) -> None:
        self._query, self._plan = query, plan
        self._lists: ListSearch | None = None
        self._bits: BitSearch | None = None

    def probe(self, start: int, stop: int) -> Iterator[Found]:
        """The pairs of these blocks, a fraction of a second's work at a time."""
        query, blocks = self._query, self._plan.blocks
        for by_bits, run in groupby(self._plan.by_bits[start:stop].tolist()):
            first, start = start, start + len(list(run))
            if by_bits:
                self._bits = self._bits or BitSearch(query, blocks, self._most_members())
                yield from self._bits.probe(first, start)
            else:
                self._lists = self._lists or ListSearch(query)
                yield from self._lists.probe(int(blocks.cuts[first]), int(blocks.cuts[start]))

    def _most_members(self) -> int:
        sets, plan = self._query.sets, self._plan
        ends = sets.members.starts[plan.blocks.cuts]
        return min(max((ends[1:] - ends[:-1])[plan.by_bits].tolist()), sets.holders.row_count)


@kernel
def _plan(query: Query, costs: Costs, plan: SearchPlan, start: int, stop: int) -> None:
    starts = query.sets.members.starts
    for block in range(start, stop):
        low, high = plan.blocks.cuts[block], plan.blocks.cuts[block + 1]
        first, last = _partners_of(query, low, high)
        filled, streamed = starts[high] - starts[low], starts[last] - starts[first]
        by_bits = costs.streamed_set * (last - first) + costs.streamed_member * streamed
        by_bits += costs.filled_member * filled
        lists, holders = _walked_by_block(query, low, high)
        by_lists = costs.list * lists + costs.holder * holders
        if block and plan.by_bits[block - 1]:
            by_lists += costs.switch
        elif block:
            by_bits += costs.switch
        plan.blocks.first[block], plan.blocks.last[block] = first, last
        plan.by_bits[block] = by_bits < by_lists
        plan.work[block + 1] = plan.work[block] + min(by_bits, by_lists)
        steps = filled + streamed if by_bits < by_lists else lists + holders
        plan.steps[block + 1] = plan.steps[block] + steps


@subkernel
def _partners_of(query: Query, low: int, high: int) -> tuple[int, int]:
    """The run of sets that holds every partner of a run of probes."""
    sizes = query.sets.size
    first, last = len(sizes), signed(0)
    while low < high:
        # Under some measures a larger set reaches less far, so each size is asked.
        reach = reach_of(query.sets, query.rule, signed(sizes[low]), not query.everything)
        if reach.need <= sizes[low]:
            first = min(first, low + 1 if query.everything else reach.first)
            last = max(last, reach.stop)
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
