"""Walk a few steps from each vertex, and keep the best of those that the walk reaches.

Vertices are numbered by falling degree, and then by their place. Of a long list of neighbours the
walk reads only the first, who are the most popular, and those around the walker, who are its like.
So the work for one vertex has a bound, however large the graph and its hubs are.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from microclust_core.data.arrays import Rows, Vertices
from microclust_core.engine.consolidation import affinity_at
from microclust_core.engine.kernels import at, first_from, kernel, prefetch, signed, subkernel
from microclust_core.engine.ranking.projection import WIDTH, cosine

# How many are read of the walker's own partners, of each partner's, of each further list, and of
# any list that is longer than that.
_OWN, _SECOND, _FURTHER, _OF_A_HUB = 256, 256, 64, 32
# The walk goes on from so many vertices for each partner of the walker, and from this many at most.
_BEAM_A_PARTNER, _BEAM = 8, 192
_PARTNERS = 4
"""A walk gets wider with the walker's partners, up to so many."""
_FINALISTS, _MOST_STEPS = 32, 5
REACH = 1 + _OWN * (1 + _SECOND) + _FURTHER * (1 + _BEAM * _MOST_STEPS)
"""The most vertices that one walk reaches."""
# How much a step to a partner, a jump to the own group, a step past the third, and a path of three
# edges count.
_DIRECT, _TO_THE_GROUP, _FAR, _THREE_EDGES = 0.5, 0.25, 0.3, 0.6
_TINY = 1e-30

# A vertex's record is half a cache line. First come a walk's sums: the chance of being there, the
# paths of two and of three edges, and whether it has gone on from there. Then, for the degree d:
# 1 / d, 1 / √d, what a hub gives up, and the vertex's side from 1, or else 0.
_MASS, _TWO, _THREE, _LEFT, _SHARE, _ROOT, _HUB, _SIDE = range(8)


class Walked(NamedTuple):
    rows: Rows
    affinities: NDArray[np.uint8]
    unit: float
    """What an affinity of 1 is worth."""
    effort: int
    """A small graph can afford to walk as if each vertex had so many more partners."""
    home: Vertices
    groups: Rows
    """Those who have each home."""
    vectors: NDArray[np.int8]


class Trail(NamedTuple):
    records: NDArray[np.float32]
    """Their sums are all 0 between two walks."""
    reached: Vertices
    values: NDArray[np.float32]
    """One for each of `reached`."""
    bits: Vertices
    """The same memory. As a whole number, a float rises with its logarithm."""
    chosen: Vertices
    counts: Vertices


class Best(NamedTuple):
    """A row for each walker, with the best first. A score of 0 is nobody."""

    others: Vertices
    scores: NDArray[np.float32]


@kernel
def rank(
    graph: Walked, own: Trail, walkers: Vertices, peers: Best, links: Best, start: int, stop: int
) -> None:
    for row in range(start, stop):
        vertex = signed(walkers[row])
        count = _to_the_group(graph, own, vertex, _further(graph, own, vertex))
        _rank_links(graph, own, vertex, count, links.others[row], links.scores[row])
        _rank_peers(graph, own, vertex, count, peers.others[row], peers.scores[row])


@subkernel
def _two_steps(graph: Walked, own: Trail, vertex: int) -> int:
    """Each part of the walk adds to the sums, and gives the number reached, the walker first."""
    (starts, neighbours), records = graph.rows, own.records
    own.reached[0], records[vertex, _MASS], records[vertex, _LEFT], count = vertex, 1, 1, 1
    degree = starts[vertex + 1] - starts[vertex]
    stride = (degree + _OWN - 1) // _OWN
    most = min(_OF_A_HUB * (min(degree, _PARTNERS) + graph.effort), _SECOND)
    for place in range(starts[vertex], starts[vertex + 1], max(stride, 1)):
        partner, tie = neighbours[at(place)], graph.unit * affinity_at(graph.affinities, place)
        mass = tie * stride * records[vertex, _SHARE]
        count = _visit(own, count, partner, np.float32(_DIRECT * mass + _TINY))
        onward = mass * records[partner, _SHARE], tie * records[partner, _ROOT]
        count = _spread(graph, own, count, (vertex, signed(partner), most), onward, _TWO)
    return count


@subkernel
def _further(graph: Walked, own: Trail, vertex: int) -> int:
    """A third step from the best of those reached, and more until there are enough to rank."""
    count, records, starts = _two_steps(graph, own, vertex), own.records, graph.rows.starts
    partners = min(starts[vertex + 1] - starts[vertex], _PARTNERS) + graph.effort
    beam = min(_BEAM_A_PARTNER * partners, _BEAM)
    for step in range(_MOST_STEPS - 2):
        if step and count > _FINALISTS:
            break
        column, weight = (_MASS, _FAR) if step else (_TWO, 1.0)
        for slot in range(count):
            other = own.reached[slot]
            is_new = records[other, _LEFT] == 0
            own.values[slot] = records[other, column] * records[other, _ROOT] * is_new
        for slot in own.chosen[: _choose(own, count, beam)]:
            other = own.reached[slot]
            records[other, _LEFT], share = 1, records[other, _SHARE]
            onward = weight * records[other, _MASS] * share, 1.0 * records[other, _TWO] * share
            count = _spread(graph, own, count, (vertex, signed(other), _FURTHER), onward, _THREE)
    return count


@subkernel
def _to_the_group(graph: Walked, own: Trail, vertex: int, count: int) -> int:
    (starts, mates), home = graph.groups, graph.home[vertex]
    low, high = starts[home], starts[home + 1]
    first = _around(mates, vertex, low, high, _FURTHER)
    for mate in mates[first : min(first + _FURTHER, high)]:
        count = _visit(own, count, mate, np.float32(_TO_THE_GROUP / (high - low)))
    return count


@subkernel
def _visit(own: Trail, count: int, other: Any, mass: Any) -> int:
    own.reached[at(count)] = other
    count += signed(own.records[other, _MASS] == 0)
    own.records[other, _MASS] += mass
    return count


@subkernel
def _spread(graph: Walked, own: Trail, count: int, step: Any, onward: Any, column: int) -> int:
    """Pass the `onward` mass and paths on to a vertex's neighbours, or to some of a hub's."""
    (vertex, through, most), (starts, neighbours) = step, graph.rows
    low, high = starts[through], starts[through + 1]
    runs = (low, high), (high, high)
    if high - low > most:
        half = _OF_A_HUB // 2
        first = _around(neighbours, vertex, low + half, high, half)
        runs = (low, low + half), (first, first + half)
    mass, paths = np.float32(onward[0] * graph.unit + _TINY), np.float32(onward[1] * graph.unit)
    for first, end in runs:
        for place in range(first, end):
            other, tie = neighbours[at(place)], np.float32(affinity_at(graph.affinities, place))
            count = _visit(own, count, other, mass * tie)
            own.records[other, column] += paths * tie
    return count


@subkernel
def _around(values: Vertices, value: int, low: int, high: int, width: int) -> int:
    """Where a run of the sorted values starts that has this one about in its middle."""
    return max(min(first_from(values, low, high, value) - width // 2, high - width), low)


@subkernel
def _rank_links(
    graph: Walked, own: Trail, vertex: int, count: int, others: Any, scores: Any
) -> None:
    """Where two kinds trade with each other, a likely partner shares none, but is three edges off.

    This also clears the sums, and leaves in `values` how near each possible peer is.
    """
    (starts, neighbours), records = graph.rows, own.records
    for partner in neighbours[starts[vertex] : starts[vertex + 1]]:
        records[partner, _TWO] = records[partner, _THREE] = 0
    records[vertex, _MASS] = records[vertex, _TWO] = records[vertex, _THREE] = 0
    side, least = records[vertex, _SIDE], np.float32(0)
    for slot in range(count):
        other = own.reached[slot]
        record = records[other]
        own.values[slot] = record[_MASS] * record[_ROOT] * (record[_SIDE] == side)
        score = max(record[_TWO] * record[_HUB], np.float32(_THREE_EDGES) * record[_THREE])
        record[_MASS] = record[_TWO] = record[_THREE] = record[_LEFT] = 0
        if score > least and (not side or record[_SIDE] != side):
            _offer(others, scores, other, score)
            least = scores[-1]


@subkernel
def _rank_peers(
    graph: Walked, own: Trail, vertex: int, count: int, others: Any, scores: Any
) -> None:
    """Only the finalists compete for the first places. A longer ranking goes on with the rest."""
    finalists = own.chosen[: _choose(own, count, _FINALISTS)]
    root, least = own.records[vertex, _ROOT], 1.0
    for slot in finalists:
        prefetch(graph.vectors.reshape(-1), WIDTH * signed(own.reached[slot]))
    for slot in finalists:
        other, mass, own.values[slot] = own.reached[slot], own.values[slot] / root, 0
        score = _likeness(mass, cosine(graph.vectors, vertex, other))
        _offer(others, scores, other, score)
        least = min(least, score)
    for slot in range(count if len(others) > _FINALISTS else 0):
        other = own.reached[slot]
        score = _likeness(own.values[slot] / root, cosine(graph.vectors, vertex, other))
        _offer(others, scores, other, least * score)


@subkernel
def _likeness(mass: Any, cosine: float) -> Any:
    overlap = np.float32(max(1 + cosine, 0.5) / 2)
    return np.sqrt(np.sqrt(np.sqrt(min(mass, np.float32(1))))) * overlap * overlap


@subkernel
def _offer(others: Any, scores: Any, other: Any, score: float) -> None:
    slot, offered = len(scores) - 1, np.float32(score)
    if offered > scores[slot]:
        while slot and scores[slot - 1] < offered:
            others[slot], scores[slot] = others[slot - 1], scores[slot - 1]
            slot -= 1
        others[slot], scores[slot] = other, offered


@subkernel
def _choose(own: Trail, count: int, most: int) -> int:
    """List the slots with the highest values above 0. Those within an eighth count as equal."""
    top, last = 0, len(own.counts) - 1
    for slot in range(count):
        top = max(top, signed(own.bits[slot]))
    for band in range(last + 1):
        own.counts[band] = 0
    for slot in range(count):
        own.counts[at(min((top - own.bits[slot]) >> 20, last))] += 1
    bar, room = 0, most
    while bar < last and own.counts[bar] <= room:
        room -= own.counts[bar]
        bar += 1
    found = 0
    for slot in range(count):
        band = min((top - own.bits[slot]) >> 20, last)
        takes = (own.bits[slot] > 0) & ((band < bar) | ((band == bar) & (room > 0)))
        own.chosen[at(found)] = slot
        found += takes
        room -= takes & (band == bar)
    return found
