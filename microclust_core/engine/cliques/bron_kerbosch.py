"""Bron-Kerbosch search with Tomita's pivots, on bit sets, that can stop and resume anywhere.

Each clique is found from its first class, the root. Classes are in order of size, so a root has
few later neighbours, the candidates, even beside a hub. Its earlier neighbours, the outsiders, can
only show that a clique is not maximal.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from microclust_core.data.arrays import Counts, Vertices
from microclust_core.engine.kernels import (
    at,
    count_ones,
    kernel,
    lowest_one,
    prefetch,
    prefetch_each,
    signed,
    subkernel,
)
from microclust_core.engine.twins import Merged

# Where a search stands, and what the last call gave.
ROOT, DEPTH, WIDTH, WORDS, CLIQUES, MEMBERS, STEPS = range(7)
IDLE = -1


class CliqueSearch(NamedTuple):
    state: Counts
    slot: Vertices
    """For each class, its place among the root's candidates plus 1, or 0."""
    adjacent: NDArray[np.uint64]
    """A bit set of adjacent candidates for each candidate, then for each outsider."""
    levels: NDArray[np.uint64]
    """Three bit sets a depth: the candidates left, those excluded, and those to branch on."""
    outsiders: Counts
    """Rows of `adjacent`. The first `live[depth]` are adjacent to the whole clique so far."""
    live: Counts
    path: Vertices
    """The classes of the clique so far."""
    lengths: Vertices
    found: Vertices


def new_search(graph: Merged, later: Counts, room: int) -> CliqueSearch:
    """Space for any root, given how many later neighbours each has, and for `room` members."""
    words, lengths = (later + 63) >> 6, graph.rows.lengths()
    depths = int(later.max()) + 2
    return CliqueSearch(
        np.full(7, IDLE, np.int64),
        np.zeros(graph.rows.row_count, np.uint32),
        np.empty((words * lengths).max(), np.uint64),
        np.empty(3 * depths * words.max(), np.uint64),
        np.empty(lengths.max(), np.int64),
        np.empty(depths, np.int64),
        np.empty(depths, np.uint32),
        np.empty(room + 1, np.uint32),
        np.empty(room + int(graph.size.max()), np.uint32),
    )


@kernel
def count_later(graph: Merged, later: Counts, start: int, stop: int) -> None:
    for root in range(start, stop):
        place = last = graph.rows.starts[root + 1] - 1
        while graph.rows.items[at(place)] != root:
            place -= 1
        later[root] = last - place


@kernel
def resume(
    graph: Merged, later: Counts, search: CliqueSearch, stop: int, min_size: int, step_budget: int
) -> None:
    """Go on from `state[ROOT]` until root `stop`, or until the budget or the room is used up."""
    state = search.state
    state[CLIQUES] = state[MEMBERS] = state[STEPS] = 0
    while (
        state[ROOT] < stop and state[STEPS] < step_budget and state[MEMBERS] < len(search.lengths)
    ):
        depth = state[DEPTH]
        if depth == IDLE:
            opened = graph.size[state[ROOT]] >= min_size and _open_root(graph, later, search)
        else:
            opened = _branch(graph, search, depth)
        if not opened:
            depth = max(depth - 1, IDLE)
        elif _choose_pivot(search, depth + 1):
            depth += 1
        elif _is_maximal(search, depth + 1):
            _emit(graph, search, depth + 1, min_size)
        state[DEPTH] = depth
        state[ROOT] += depth == IDLE


@subkernel
def _bit(index: int) -> int:
    return at(1) << at(index & 63)


@subkernel
def _open_root(graph: Merged, later: Counts, search: CliqueSearch) -> bool:
    """Set up depth 0. False if an outsider is adjacent to every candidate: nothing is maximal."""
    (starts, items), state = graph.rows, search.state
    root = state[ROOT]
    width = later[root]
    first, words = starts[root + 1] - width, (width + 63) >> 6
    state[WIDTH], state[WORDS], search.path[0] = width, words, root
    _prefetch_neighbours(graph, search, root)
    for index in range(width):
        search.slot[items[at(first + index)]] = index + 1
    live, covered = signed(0), False
    for place in range(first - 2, starts[root] - 1, -1):
        row = (width + live) * words
        hits = _fill_row(graph, search, signed(items[at(place)]), root, row)
        covered = hits == width
        if covered:
            break
        search.outsiders[live] = row
        live += hits > 0
    if not covered:
        _link_candidates(graph, search, first)
    for index in range(width):
        search.slot[items[at(first + index)]] = 0
    search.live[0] = live
    return not covered


@subkernel
def _prefetch_neighbours(graph: Merged, search: CliqueSearch, root: int) -> None:
    """Start loading what the next roots will read."""
    (starts, items), last = graph.rows, len(graph.size) - 1
    prefetch_each(starts, graph.rows, min(root + 2, last))
    soon = min(root + 1, last)
    for place in range(starts[soon], starts[soon + 1]):
        other = signed(items[at(place)])
        prefetch(items, starts[at(other + 1)] - 1)
        prefetch(search.slot, other)
        prefetch(graph.members.starts, other)


@subkernel
def _fill_row(graph: Merged, search: CliqueSearch, owner: int, after: int, row: int) -> int:
    """Write the candidates beyond `after` that are adjacent to `owner`, and count them."""
    for word in range(search.state[WORDS]):
        search.adjacent[at(row + word)] = 0
    hits, place = 0, graph.rows.starts[at(owner + 1)] - 1
    search.state[STEPS] += place + 1
    # The row holds `after` itself, which ends the loop.
    while graph.rows.items[at(place)] > after:
        index = signed(search.slot[graph.rows.items[at(place)]]) - 1
        if index >= 0:
            search.adjacent[at(row + (index >> 6))] |= _bit(index)
            hits += 1
        place -= 1
    search.state[STEPS] -= place
    return hits


@subkernel
def _link_candidates(graph: Merged, search: CliqueSearch, first: int) -> None:
    """Read each edge among the candidates from its earlier end, and mirror it."""
    words = search.state[WORDS]
    for word in range(2 * words):
        search.levels[word] = 0
    for index in range(search.state[WIDTH] - 1, -1, -1):
        search.levels[index >> 6] |= _bit(index)
        owner = signed(graph.rows.items[at(first + index)])
        _fill_row(graph, search, owner, owner, index * words)
        for word in range(index >> 6, words):
            bits = search.adjacent[at(index * words + word)]
            while bits:
                other = word * 64 + lowest_one(bits)
                search.adjacent[at(other * words + (index >> 6))] |= _bit(index)
                bits &= bits - at(1)


@subkernel
def _branch(graph: Merged, search: CliqueSearch, depth: int) -> bool:
    """Add the next candidate to the clique, and set up the depth below. False if none is left."""
    levels, adjacent, words = search.levels, search.adjacent, search.state[WORDS]
    here = 3 * words * depth
    word = 0
    while word < words and not levels[at(here + 2 * words + word)]:
        word += 1
    if word == words:
        return False
    index = word * 64 + lowest_one(levels[at(here + 2 * words + word)])
    bit = _bit(index)
    for part in range(3):
        levels[at(here + part * words + word)] ^= bit
    for each in range(words):
        near = adjacent[at(index * words + each)]
        levels[at(here + 3 * words + each)] = levels[at(here + each)] & near
        levels[at(here + 4 * words + each)] = levels[at(here + words + each)] & near
    # Swapping within the live outsiders leaves every shallower depth its own set.
    live = 0
    for place in range(search.live[depth]):
        row = search.outsiders[at(place)]
        search.outsiders[at(place)] = search.outsiders[at(live)]
        search.outsiders[at(live)] = row
        live += (adjacent[at(row + word)] & bit) != 0
    search.live[depth + 1] = live
    end = graph.rows.starts[search.state[ROOT] + 1]
    search.path[depth + 1] = graph.rows.items[at(end - search.state[WIDTH] + index)]
    search.state[STEPS] += search.live[depth] + 8 * words
    return True


@subkernel
def _covers(search: CliqueSearch, row: int, here: int) -> int:
    """How many of the candidates left are in a row."""
    total = 0
    for word in range(search.state[WORDS]):
        total += count_ones(search.adjacent[at(row + word)] & search.levels[at(here + word)])
    return total


@subkernel
def _choose_pivot(search: CliqueSearch, depth: int) -> bool:
    """Branch on the non-neighbours of whoever covers most candidates. False if none is left."""
    levels, words = search.levels, search.state[WORDS]
    here = 3 * words * depth
    left = 0
    for word in range(words):
        left += count_ones(levels[at(here + word)])
    if not left:
        return False
    best, pivot, tried = -1, 0, search.live[depth]
    for place in range(search.live[depth]):
        covered = _covers(search, search.outsiders[at(place)], here)
        if covered > best:
            best, pivot = covered, search.outsiders[at(place)]
    for word in range(2 * words - 1, -1, -1):
        # The excluded go first, since only they can cover every candidate.
        bits, enough = levels[at(here + word)], left - (word < words)
        while bits and best < enough:
            row = ((word if word < words else word - words) * 64 + lowest_one(bits)) * words
            covered = _covers(search, row, here)
            if covered > best:
                best, pivot = covered, row
            bits &= bits - at(1)
            tried += 1
    for word in range(words):
        near = search.adjacent[at(pivot + word)]
        levels[at(here + 2 * words + word)] = levels[at(here + word)] & ~near
    search.state[STEPS] += tried * words
    return True


@subkernel
def _is_maximal(search: CliqueSearch, depth: int) -> bool:
    words = search.state[WORDS]
    for word in range(words):
        if search.levels[at((3 * depth + 1) * words + word)]:
            return False
    return bool(search.live[depth] == 0)


@subkernel
def _emit(graph: Merged, search: CliqueSearch, depth: int, min_size: int) -> None:
    start = end = search.state[MEMBERS]
    for level in range(depth + 1):
        own = search.path[at(level)]
        for place in range(graph.members.starts[own], graph.members.starts[at(own + 1)]):
            search.found[at(end)] = graph.members.items[at(place)]
            end += 1
    search.state[STEPS] += end - start
    if end - start >= min_size:
        search.lengths[search.state[CLIQUES]] = end - start
        search.state[CLIQUES] += 1
        search.state[MEMBERS] = end
