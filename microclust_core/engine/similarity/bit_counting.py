"""The search through bit sets, for the dense parts of a family: a block of probes at once.

Each member gets a line with a bit for every probe that holds it. Adding up the lines of another
set's members gives its count with all the probes. The sums are kept in planes, a line for each
binary digit, so that one logical instruction adds for hundreds of probes.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from microclust_core.engine.runtime import (
    WORDS_PER_LINE,
    Line,
    aligned_words,
    at,
    both,
    differing,
    either,
    highest_one,
    kernel,
    lane_flags,
    line_of,
    load_line,
    lowest_one,
    signed,
    store_line,
    subkernel,
)
from microclust_core.engine.similarity.measures import passes
from microclust_core.engine.similarity.queries import Found, Query, Sets
from microclust_core.model.arrays import Counts, Vertices

STEPS_PER_CALL = 20_000_000
PAIRS_PER_CALL = 1 << 16

_WORDS = WORDS_PER_LINE
LANES = 64 * _WORDS
"""The most probes in a block."""
_GROUP = 8
"""Lines are added so many at a time, which takes the three lowest planes."""
_PLANES = 32


class Block(NamedTuple):
    """The probes from `start` to `stop`, whose partners lie from `first` up to `last`."""

    start: int
    stop: int
    first: int
    last: int


class _Table(NamedTuple):
    slot: Vertices
    """For each member, its line. Line 0 is empty, and serves all that no probe holds."""
    lines: NDArray[np.uint64]
    weight: Vertices
    """Of each line's member."""
    held: Vertices
    """The lines of the set at hand."""
    planes: NDArray[np.uint64]
    """The digits of the counts, lowest first, and then a line of those that are high enough."""
    needs: Counts
    """For each word of probes, the fewest members that any must share with the set at hand."""
    negated: NDArray[np.uint64]
    """The digits of the negatives of those."""


class _Pairs(NamedTuple):
    lane: Vertices
    other: Vertices
    common: Vertices


class BitSearch:
    """Probes for one thread, in blocks that have at most `most_members` distinct members."""

    def __init__(self, query: Query, most_members: int) -> None:
        self._query = query
        self._table = _Table(
            slot=np.zeros(query.sets.holders.row_count, np.uint32),
            lines=aligned_words(most_members + 2),
            weight=np.zeros(most_members + 1, np.uint32),
            held=np.empty(most_members + _GROUP, np.uint32),
            planes=aligned_words(_PLANES + 1),
            needs=np.empty(_WORDS, np.int64),
            negated=aligned_words(_PLANES),
        )
        self._table.lines[:_WORDS] = 0
        self._pairs = _Pairs(*np.empty((3, PAIRS_PER_CALL + LANES), np.uint32))

    def probe(self, block: Block) -> Iterator[Found]:
        """The block's pairs come last. What comes before only tells what has been spent."""
        pieces, other, nothing = [], block.first, np.empty(0, np.uint32)
        while True:
            other, count, edges, steps = _search(
                self._query, block, self._table, self._pairs, other, STEPS_PER_CALL
            )
            pieces.append([column[:count] for column in self._pairs])
            if other == block.last:
                break
            pieces[-1] = [column.copy() for column in pieces[-1]]
            yield Found(nothing, nothing, nothing, edges, steps)
        pairs = _Pairs(
            *(map(np.concatenate, zip(*pieces, strict=True)) if pieces[1:] else pieces[0])
        )
        lengths, count = np.zeros(block.stop - block.start, np.uint32), len(pairs.lane)
        partners = np.empty(count, np.uint32)
        common = np.empty(count * self._query.with_common, np.uint32)
        _group_by_probe(pairs, lengths, np.empty(LANES, np.int64), partners, common)
        yield Found(lengths, partners, common, edges, steps)


@kernel
def _search(
    query: Query, block: Block, table: _Table, pairs: _Pairs, other: int, step_budget: int
) -> tuple[int, int, int, int]:
    """Go on until the budget or the buffer is used up: (next set, pairs, edges, steps)."""
    sets = query.sets
    found = edges = steps = size = need = depth = signed(0)
    if other == block.first:
        steps += _fill(query, block, table)
    step_budget += steps
    while other < block.last and steps < step_budget and found + LANES < len(pairs.lane):
        if sets.size[other] != size:
            size = signed(sets.size[other])
            # Enough digits for the counts, and for a need that is just beyond them.
            depth = max(highest_one(size + 1) + 1, 3)
            need = _raise_needs(query, block, table, size)
        # A pair of two probes is the earlier one's.
        lanes = other - block.start if query.everything or query.probes[other] else LANES
        if lanes > 0:
            held, weight = _look_up(sets, other, table)
            steps += sets.members.starts[other + 1] - sets.members.starts[other]
            if weight >= need:
                _add_lines(table, held, depth)
                if weight > held:
                    _add_extra_weights(table, held, depth)
                flags = _flag_enough(table, depth)
                if flags:
                    end = _list_flagged(table, flags, lanes, depth, pairs, found)
                    steps += end - found
                    found, more = _keep_passing(query, block, other, pairs, found, end)
                    edges += more
        other += 1
    if other == block.last:
        for place in range(sets.members.starts[block.start], sets.members.starts[block.stop]):
            table.slot[sets.members.items[at(place)]] = 0
    return other, found, edges, steps


@subkernel
def _fill(query: Query, block: Block, table: _Table) -> int:
    """Write the probes into their members' lines, and return the steps."""
    starts, members = query.sets.members
    for word in range(_WORDS):
        table.needs[word] = 0
    used = 0
    for probe in range(block.start, block.stop):
        if query.probes[probe]:
            word, bit = (probe - block.start) >> 6, at(1) << at((probe - block.start) & 63)
            for place in range(starts[probe], starts[probe + 1]):
                member = members[at(place)]
                # With no branch to guess: the next line is cleared, whether or not it is needed.
                store_line(table.lines, (used + 1) * _WORDS, line_of(table.lines, 0))
                is_new = table.slot[member] == 0
                used += is_new
                slot = table.slot[member] = signed(table.slot[member]) + used * is_new
                table.weight[at(slot)] = query.sets.member_weight[member]
                table.lines[at(slot * _WORDS + word)] |= bit
    return signed(starts[block.stop] - starts[block.start])


@subkernel
def _raise_needs(query: Query, block: Block, table: _Table, size: int) -> int:
    """Set the needs for sets of this size, and return the least. Larger sets need no fewer.

    A word's easiest probe is its smallest, or one that has just the members needed.
    """
    for word in range(_WORDS):
        smallest = signed(query.sets.size[min(block.start + 64 * word, block.stop - 1)])
        need = max(table.needs[word], min(query.rule.min_common, size + 1))
        while need <= size and not passes(query.rule, need, max(smallest, need), size):
            need += 1
        if need != table.needs[word]:
            table.needs[word] = need
            for digit in range(_PLANES):
                table.negated[digit * _WORDS + word] = -(-need >> digit & 1)
    return signed(table.needs[0])


@subkernel
def _look_up(sets: Sets, other: int, table: _Table) -> tuple[int, int]:
    """List the lines of a set's members, but for the empty one: (how many, their weight)."""
    held = weight = 0
    for place in range(sets.members.starts[other], sets.members.starts[other + 1]):
        slot = table.slot[sets.members.items[at(place)]]
        table.held[at(held)] = slot
        held += slot != 0
        weight += signed(table.weight[slot])
    return held, weight


@subkernel
def _add(a: Line, b: Line, c: Line) -> tuple[Line, Line]:
    """Three bits in each lane as two: (the sum's low digit, the carry)."""
    odd = differing(a, b)
    return differing(odd, c), either(both(a, b), both(odd, c))


@subkernel
def _held_line(table: _Table, place: int) -> Line:
    return load_line(table.lines, signed(table.held[at(place)]) * _WORDS)


@subkernel
def _add_four(table: _Table, place: int, ones: Line, twos: Line) -> tuple[Line, Line, Line]:
    ones, early = _add(ones, _held_line(table, place), _held_line(table, place + 1))
    ones, late = _add(ones, _held_line(table, place + 2), _held_line(table, place + 3))
    twos, carry = _add(twos, early, late)
    return ones, twos, carry


@subkernel
def _add_lines(table: _Table, held: int, depth: int) -> None:
    """Set the planes to the sum of the held lines."""
    planes = table.planes
    ones = twos = fours = line_of(planes, 0)
    for place in range(_GROUP):
        table.held[at(held + place)] = 0
    for digit in range(3, depth):
        store_line(planes, digit * _WORDS, ones)
    for place in range(0, held, _GROUP):
        ones, twos, early = _add_four(table, place, ones, twos)
        ones, twos, late = _add_four(table, place + 4, ones, twos)
        fours, carry = _add(fours, early, late)
        for digit in range(3, depth):
            plane = load_line(planes, digit * _WORDS)
            store_line(planes, digit * _WORDS, differing(plane, carry))
            carry = both(plane, carry)
    store_line(planes, 0, ones)
    store_line(planes, _WORDS, twos)
    store_line(planes, 2 * _WORDS, fours)


@subkernel
def _add_extra_weights(table: _Table, held: int, depth: int) -> None:
    """Each line has been added once. Add it again for the rest of its member's weight."""
    planes = table.planes
    for place in range(held):
        extra = signed(table.weight[table.held[at(place)]]) - 1
        if extra:
            line, carry = _held_line(table, place), line_of(planes, 0)
            for digit in range(depth):
                added = both(line, line_of(planes, -(extra >> digit & 1)))
                plane, carry = _add(load_line(planes, digit * _WORDS), added, carry)
                store_line(planes, digit * _WORDS, plane)


@subkernel
def _flag_enough(table: _Table, depth: int) -> int:
    """Flag the counts that reach their need, and return a bit for each word with a flag.

    Those are the counts that overflow when the negative of the need is added.
    """
    planes = table.planes
    carry = line_of(planes, 0)
    for digit in range(depth):
        added = load_line(table.negated, digit * _WORDS)
        carry = _add(load_line(planes, digit * _WORDS), added, carry)[1]
    store_line(planes, _PLANES * _WORDS, carry)
    return lane_flags(carry)


@subkernel
def _list_flagged(
    table: _Table, words: int, lanes: int, depth: int, pairs: _Pairs, found: int
) -> int:
    """List the flagged lanes below `lanes` with their counts, and return the list's end."""
    while words:
        word = lowest_one(words)
        words &= words - 1
        flags = table.planes[_PLANES * _WORDS + word]
        while flags:
            bit = lowest_one(flags)
            flags &= flags - at(1)
            if 64 * word + bit >= lanes:
                return found
            common = 0
            for digit in range(depth - 1, -1, -1):
                common += common + (signed(table.planes[at(digit * _WORDS + word)]) >> bit & 1)
            pairs.lane[at(found)], pairs.common[at(found)] = 64 * word + bit, common
            found += 1
    return found


@subkernel
def _keep_passing(
    query: Query, block: Block, other: int, pairs: _Pairs, start: int, end: int
) -> tuple[int, int]:
    """Keep the listed probes that pass with the other set: (end, edges)."""
    sets = query.sets
    kept, copies, size = start, 0, signed(sets.size[other])
    for place in range(start, end):
        lane, common = pairs.lane[at(place)], pairs.common[at(place)]
        pairs.lane[at(kept)], pairs.other[at(kept)], pairs.common[at(kept)] = lane, other, common
        probe = at(block.start + lane)
        passed = passes(query.rule, signed(common), signed(sets.size[probe]), size)
        kept += passed
        copies += passed * signed(sets.copies[probe])
    return kept, copies * signed(sets.copies[other])


@kernel
def _group_by_probe(
    pairs: _Pairs,
    lengths: Vertices,
    cursor: Counts,
    partners: Vertices,
    common: Vertices,
) -> None:
    for place in range(len(partners)):
        lengths[pairs.lane[place]] += 1
    total = 0
    for lane in range(len(lengths)):
        cursor[lane] = total
        total += lengths[lane]
    for place in range(len(partners)):
        slot = at(cursor[pairs.lane[place]])
        cursor[pairs.lane[place]] += 1
        partners[slot] = pairs.other[place]
        if len(common):
            common[slot] = pairs.common[place]
