"""The search through bit sets, for the dense parts of a family: a block of probes at once.

Each member gets a line with a bit for every probe that holds it. Adding up the lines of another
set's members then gives that set's count with all the probes.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from microclust_core.data.arrays import Counts, Vertices
from microclust_core.engine.kernels import at, kernel, lowest_one, signed, subkernel
from microclust_core.engine.kernels.lines import (
    WORDS_PER_LINE,
    aligned_words,
    line_of,
    load_line,
    store_line,
)
from microclust_core.engine.similarity.bit_planes import (
    GROUP,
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


class _Table(NamedTuple):
    slot: Vertices
    """For each member, its line. Line 0 is empty, and serves all that no probe holds."""
    lines: Lines
    weight: Vertices
    """Of each line's member."""
    held: Vertices
    """The lines of the set at hand."""
    planes: Lines
    needs: Vertices
    """For each word of probes, the fewest members that any must share with the set at hand."""


class BitSearch:
    """Probes for one thread, in blocks that have at most `most_members` distinct members."""

    def __init__(self, query: Query, blocks: Blocks, most_members: int) -> None:
        self._query, self._blocks = query, blocks
        lines = aligned_words(PLANES + most_members + 2)
        self._table = _Table(
            slot=np.zeros(query.sets.holders.row_count, np.uint32),
            lines=lines[PLANES * _WORDS :],
            weight=np.empty(most_members + 1, np.uint32),
            held=np.empty(most_members + GROUP, np.uint32),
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
    sets, (starts, members) = query.sets, query.sets.members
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
            # A pair of two probes is the earlier one's.
            lanes = other - low if query.everything or query.probes[other] else LANES
            if lanes > 0:
                end = _list_likely(sets, other, lanes, table, pairs, found)
                steps += starts[other + 1] - starts[other] + end - found
                found, more = _keep_passing(query, low, other, pairs, found, end)
                edges += more
            other += 1
        else:
            for place in range(starts[low], starts[high]):
                table.slot[members[at(place)]] = 0
            block, other = block + 1, _NOT_BEGUN
    return block, other, found, edges, steps


@subkernel
def _fill(query: Query, low: int, high: int, table: _Table) -> None:
    """Write these probes into their members' lines."""
    starts, members = query.sets.members
    for word in range(_WORDS):
        table.needs[word] = table.lines[word] = 0
    used = table.weight[0] = 0
    for probe in range(low, high):
        if query.probes[probe]:
            word, bit = (probe - low) >> 6, at(1) << at((probe - low) & 63)
            for place in range(starts[probe], starts[probe + 1]):
                member = members[at(place)]
                # With no branch to guess: the next line is cleared, whether or not it is needed.
                store_line(table.lines, (used + 1) * _WORDS, line_of(table.lines, 0))
                is_new = table.slot[member] == 0
                used += is_new
                slot = table.slot[member] = signed(table.slot[member]) + used * is_new
                table.weight[at(slot)] = query.sets.member_weight[member]
                table.lines[at(slot * _WORDS + word)] |= bit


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
    sets: Sets, other: int, lanes: int, table: _Table, pairs: Vertices, found: int
) -> int:
    """List the first `lanes` that reach their need with a set, and return the list's end."""
    held, weight = _look_up(sets, other, table)
    if weight < table.needs[0]:
        return found
    planes, depth = table.planes, depth_for(signed(sets.size[other]) + 1)
    set_to_sum(planes, depth, table.lines, table.held, held)
    _add_extra_weights(table, weight - held, depth)
    words = flag_reached(planes, depth)
    while words:
        word = lowest_one(words)
        words &= words - 1
        flags = flags_in(planes, word)
        while flags:
            bit = lowest_one(flags)
            if 64 * word + bit >= lanes:
                return found
            flags &= flags - at(1)
            pairs[_PROBE, at(found)] = 64 * word + bit
            pairs[_COMMON, at(found)] = count_in(planes, depth, word, bit)
            found += 1
    return found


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
def _add_extra_weights(table: _Table, extra: int, depth: int) -> None:
    """Each held line has been added once. Add them again for the `extra` of their weights."""
    place = 0
    while extra > 0:
        slot = signed(table.held[at(place)])
        times = signed(table.weight[at(slot)]) - 1
        if times:
            add_times(table.planes, depth, load_line(table.lines, slot * _WORDS), times)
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
