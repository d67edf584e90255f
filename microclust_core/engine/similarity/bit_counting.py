"""The search through bit sets, for the dense parts of a family: a block of probes at once.

Each member gets a line with a bit for every probe that holds it. Adding up the lines of another
set's members then gives that set's count with all the probes. That costs by the set which is
streamed past, so a pair of two probes is left to the larger one, unless lists have found it.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from microclust_core.data.arrays import Counts, Vertices
from microclust_core.engine.kernels import at, kernel, lowest_one, signed, subkernel
from microclust_core.engine.kernels.lines import (
    VERTICES_PER_LINE,
    WORDS_PER_LINE,
    aligned_words,
    lane_flags,
    line_of,
    load_line,
    minus,
    store_line,
)
from microclust_core.engine.similarity.bit_planes import (
    LANES,
    PLANES,
    Lines,
    add_times,
    count_in,
    depth_for,
    flag_reached,
    flags_in,
    set_goal,
    set_to_sum,
)
from microclust_core.engine.similarity.measures import passes
from microclust_core.engine.similarity.queries import Found, Query, Sets

STEPS_PER_CALL = 20_000_000
PAIRS_PER_CALL = 1 << 16
FREQUENT = 1 << 13
"""So many of the most frequent members have a line for good, which need not be looked up."""

_WORDS = WORDS_PER_LINE
_NOT_BEGUN = -1
_NOTHING = np.empty(0, np.uint32)
# The rows of a table of pairs.
_PROBE, _OTHER, _COMMON = range(3)


class Blocks(NamedTuple):
    """Block i has the probes from ``cuts[i]`` to ``cuts[i + 1]``, at most `LANES`."""

    cuts: Counts
    first: Counts
    last: Counts
    """The block's partners lie from `first` up to `last`."""
    dense: int
    """The first block that is searched here. The probes of earlier ones walk lists."""


class _Table(NamedTuple):
    rare: int
    """The members from here on have the lines from 1 on. The others' lines come after those."""
    slot: Vertices
    """For each rare member, its line. Line 0 is empty, and serves all that no probe holds."""
    lines: Lines
    held: Vertices
    """The lines of the set at hand."""
    planes: Lines
    needs: Vertices
    """For each word of probes, the fewest members that any must share with the set at hand."""


class BitSearch:
    """Probes for one thread."""

    def __init__(self, query: Query, blocks: Blocks) -> None:
        self._query, self._blocks = query, blocks
        members, universe = query.sets.members, query.sets.holders.row_count
        ends = members.starts[blocks.cuts[blocks.dense :]]
        most_members, rare = max((ends[1:] - ends[:-1]).tolist()), max(universe - FREQUENT, 0)
        lines = aligned_words(PLANES + universe - rare + min(most_members, rare) + 2)
        self._table = _Table(
            rare=rare,
            slot=np.zeros(rare, np.uint32),
            lines=lines[PLANES * _WORDS :],
            held=np.empty(universe + VERTICES_PER_LINE, np.uint32),
            planes=lines,
            needs=np.empty(_WORDS, np.uint32),
        )
        self._pairs = np.empty((3, PAIRS_PER_CALL + LANES), np.uint32)

    def probe(self, start: int, stop: int) -> Iterator[Found]:
        """These blocks' pairs come last. What comes before only tells what has been spent."""
        query, blocks, pairs = self._query, self._blocks, self._pairs
        pieces, block, other = [], start, _NOT_BEGUN
        while True:
            block, other, count, edges, steps = _search(
                query, blocks, self._table, pairs, block, other, stop, STEPS_PER_CALL
            )
            if block == stop:
                break
            pieces.append(pairs[:, :count].copy())
            yield Found(_NOTHING, _NOTHING, _NOTHING, edges, steps)
        if pieces:
            pairs = np.hstack([*pieces, pairs[:, :count]])
            count = pairs.shape[1]
        first, end = blocks.cuts[start], blocks.cuts[stop]
        lengths, partners = np.zeros(end - first, np.uint32), np.empty(count, np.uint32)
        common = np.empty(count, np.uint32) if query.with_common else _NOTHING
        _group_by_probe(pairs, first, lengths, np.empty(end - first, np.int64), partners, common)
        yield Found(lengths, partners, common, edges, steps)


@kernel
def _search(
    query: Query,
    blocks: Blocks,
    table: _Table,
    pairs: Vertices,
    block: int,
    other: int,
    stop: int,
    step_budget: int,
) -> tuple[int, int, int, int, int]:
    """Go on until the budget or the buffer is used up: (block, next set, pairs, edges, steps)."""
    sets, starts = query.sets, query.sets.members.starts
    found = edges = steps = size = signed(0)
    while block < stop and steps < step_budget and found + LANES < pairs.shape[1]:
        low, high = blocks.cuts[block], blocks.cuts[block + 1]
        if other == _NOT_BEGUN:
            _fill(query, low, high, table)
            other, size, steps = blocks.first[block], 0, steps + starts[high] - starts[low]
        elif other < blocks.last[block]:
            if sets.size[other] != size:
                size = signed(sets.size[other])
                _raise_needs(query, low, high, table, size)
            is_probe = query.everything or query.probes[other]
            if not is_probe or blocks.cuts[blocks.dense] <= other < high:
                lane = max(other + 1 - low, 0) if is_probe else 0
                end = _list_likely(sets, other, lane, table, pairs, found)
                steps += starts[other + 1] - starts[other] + end - found
                found, more = _keep_passing(query, low, other, pairs, found, end)
                edges += more
            other += 1
        else:
            _free_slots(query, low, high, table)
            block, other = block + 1, _NOT_BEGUN
    return block, other, found, edges, steps


@subkernel
def _fill(query: Query, low: int, high: int, table: _Table) -> None:
    """Write these probes into their members' lines."""
    starts, members = query.sets.members
    used = len(query.sets.holders.starts) - 1 - table.rare
    for word in range(_WORDS):
        table.needs[word] = 0
    for word in range((used + 1) * _WORDS):
        table.lines[word] = 0
    for probe in range(low, high):
        if query.probes[probe]:
            word, bit = (probe - low) >> 6, at(1) << at((probe - low) & 63)
            place, end = starts[probe], starts[probe + 1]
            while place < end and members[at(place)] < table.rare:
                member = members[at(place)]
                # With no branch to guess: the next line is cleared, whether or not it is needed.
                store_line(table.lines, (used + 1) * _WORDS, line_of(table.lines, 0))
                is_new = table.slot[member] == 0
                used += is_new
                slot = table.slot[member] = signed(table.slot[member]) + used * is_new
                table.lines[at(slot * _WORDS + word)] |= bit
                place += 1
            word += (1 - table.rare) * _WORDS
            while place < end:
                table.lines[at(signed(members[at(place)]) * _WORDS + word)] |= bit
                place += 1


@subkernel
def _free_slots(query: Query, low: int, high: int, table: _Table) -> None:
    """A row is sorted, so its rare members come first."""
    starts, members = query.sets.members
    for probe in range(low, high):
        place = starts[probe]
        while place < starts[probe + 1] and members[at(place)] < table.rare:
            table.slot[members[at(place)]] = 0
            place += 1


@subkernel
def _raise_needs(query: Query, low: int, high: int, table: _Table, size: int) -> None:
    """Set the needs for sets of this size. Larger sets need no fewer.

    A word's easiest probe is its smallest, or one that has just the members needed.
    """
    for word in range(_WORDS):
        smallest = signed(query.sets.size[min(low + 64 * word, high - 1)])
        need = max(signed(table.needs[word]), min(query.rule.min_common, size + 1))
        while need <= size and not passes(query.rule, need, max(smallest, need), size):
            need += 1
        if need != table.needs[word]:
            table.needs[word] = need
            set_goal(table.planes, word, need)


@subkernel
def _list_likely(
    sets: Sets, other: int, lane: int, table: _Table, pairs: Vertices, found: int
) -> int:
    """List the lanes from `lane` on that reach their need with a set, and return the list's end."""
    length = sets.members.starts[other + 1] - sets.members.starts[other]
    held, extra = _look_up(sets, other, table), signed(sets.size[other]) - length
    if held + extra < table.needs[0]:
        return found
    planes, depth = table.planes, depth_for(signed(sets.size[other]) + 1)
    set_to_sum(planes, depth, table.lines, table.held, held)
    _add_extra_weights(sets, other, extra, table, depth)
    words = flag_reached(planes, depth) & -1 << (lane >> 6)
    while words:
        word = lowest_one(words)
        words &= words - 1
        flags = flags_in(planes, word) & at(-1 << max(lane - 64 * word, 0))
        while flags:
            bit = lowest_one(flags)
            flags &= flags - at(1)
            pairs[_PROBE, at(found)] = 64 * word + bit
            pairs[_COMMON, at(found)] = count_in(planes, depth, word, bit)
            found += 1
    return found


@subkernel
def _look_up(sets: Sets, other: int, table: _Table) -> int:
    """List the lines of a set's members, but for line 0, and count them."""
    starts, members = sets.members
    held, place, end = 0, starts[other], starts[other + 1]
    while place < end and members[at(place)] < table.rare:
        slot = table.held[at(held)] = table.slot[members[at(place)]]
        held, place = held + (slot != 0), place + 1
    count, shift = signed(held + end - place), table.rare - 1
    # A whole line is copied wherever one can be read. What passes the set's end is not counted.
    while place < min(end, len(members) - VERTICES_PER_LINE):
        store_line(table.held, held, minus(load_line(members, place), line_of(members, shift)))
        held, place = held + VERTICES_PER_LINE, place + VERTICES_PER_LINE
    while place < end:
        table.held[at(held)] = members[at(place)] - shift
        held, place = held + 1, place + 1
    return count


@subkernel
def _add_extra_weights(sets: Sets, other: int, extra: int, table: _Table, depth: int) -> None:
    """Each member's line has been added once. Add them again for their weights.

    Those add up to `extra` more, or to less where a row lists only a part of its set.
    """
    place, end = sets.members.starts[other], sets.members.starts[other + 1]
    while extra > 0 and place < end:
        member = signed(sets.members.items[at(place)])
        times = signed(sets.member_weight[at(member)]) - 1
        if times:
            slot = member - table.rare + 1
            if member < table.rare:
                slot = signed(table.slot[at(member)])
            line = load_line(table.lines, slot * _WORDS)
            if lane_flags(line):
                add_times(table.planes, depth, line, times)
        extra, place = extra - times, place + 1


@subkernel
def _keep_passing(
    query: Query, low: int, other: int, pairs: Vertices, start: int, end: int
) -> tuple[int, int]:
    """Keep the listed lanes that pass with the other set, as probes: (end, edges)."""
    sets = query.sets
    kept, copies, size = start, 0, signed(sets.size[other])
    for place in range(start, end):
        probe, common = at(low + pairs[_PROBE, at(place)]), pairs[_COMMON, at(place)]
        pairs[_PROBE, at(kept)], pairs[_OTHER, at(kept)] = probe, other
        pairs[_COMMON, at(kept)] = common
        passed = passes(query.rule, signed(common), signed(sets.size[probe]), size)
        kept += passed
        copies += passed * signed(sets.copies[probe])
    return kept, copies * signed(sets.copies[other])


@kernel
def _group_by_probe(
    pairs: Vertices,
    first: int,
    lengths: Vertices,
    cursor: Counts,
    partners: Vertices,
    common: Vertices,
) -> None:
    for place in range(len(partners)):
        lengths[at(pairs[_PROBE, place] - first)] += 1
    total = 0
    for row in range(len(lengths)):
        cursor[row] = total
        total += lengths[row]
    for place in range(len(partners)):
        row = at(pairs[_PROBE, place] - first)
        partners[at(cursor[row])] = pairs[_OTHER, place]
        if len(common):
            common[at(cursor[row])] = pairs[_COMMON, place]
        cursor[row] += 1
