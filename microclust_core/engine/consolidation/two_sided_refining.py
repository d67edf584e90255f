"""Grow a clique of one side into a cluster of both, by choosing each side in turn.

Given one side, a vertex of the other belongs if its ties are likelier for a member, who has each
with the cluster's density, than for an outsider of its degree. The odds must outweigh the many
vertices that could have had such ties by chance. A side is chosen at once, so no order matters.
"""

import math
from typing import NamedTuple

import numpy as np

from microclust_core.data.arrays import Rows
from microclust_core.engine.consolidation.refining import Scratch, refine_with
from microclust_core.engine.consolidation.significance import shortfall
from microclust_core.engine.consolidation.source_graph import SourceGraph, affinity_at
from microclust_core.engine.kernels import at, kernel, signed, subkernel
from microclust_core.engine.runtime import Meter, Workers

_TURNS = 6
_FIRST_DENSITY = 0.6
# However dense a cluster is, a member may lack some of its ties.
_LEAST_DENSITY, _MOST_DENSITY = 0.3, 0.8
# In a very small graph nothing is unlikely. A vertex also belongs if the cluster has this share of
# its edges, and it has this share of a member's ties.
_LOYALTY, _TIES = 0.65, 0.6


class Sides(NamedTuple):
    """How many vertices with an edge each side has, and the edges."""

    records: float
    items: float
    edges: float


class _Side(NamedTuple):
    """Vertices of one side, which lie in `Scratch.moving` from `first` on."""

    first: int
    size: int
    volume: float


def sides_of(source: SourceGraph) -> Sides:
    items = np.count_nonzero(source.degree[source.is_item])
    vertices, volume = source.totals[0]
    return Sides(vertices - items, float(items), volume / 2)


def refine_two_sided(source: SourceGraph, cliques: Rows, workers: Workers, steps: Meter) -> Rows:
    """The cluster that each clique becomes. It may be empty, or equal to another."""
    return refine_with(_refine, (source, sides_of(source)), cliques, workers, steps)


@kernel
def _refine(
    source: SourceGraph,
    sides: Sides,
    cliques: Rows,
    scratch: Scratch,
    lengths: np.ndarray,
    start: int,
    stop: int,
    step_budget: int,
) -> tuple[int, int, int]:
    """Until the budget or the buffer is used up: (next clique, members found, steps)."""
    found = steps = signed(0)
    room = len(scratch.found) - len(scratch.ties)
    while start < stop and steps < step_budget and found <= room:
        low, size, volume = cliques.starts[start], signed(0), signed(0)
        # A seed that has both sides starts from its records.
        of_items = True
        for place in range(low, cliques.starts[start + 1]):
            of_items &= source.is_item[cliques.items[at(place)]]
        for place in range(low, cliques.starts[start + 1]):
            member = cliques.items[at(place)]
            if source.is_item[member] == of_items:
                scratch.moving[at(size)] = member
                volume += source.degree[member]
                size += 1
        # The clique's side stays in the first half of `moving`, and the other in the second.
        given = other = _Side(signed(0), size, volume / source.unit)
        density = _FIRST_DENSITY
        for turn in range(_TURNS):
            among = sides.records if of_items else sides.items
            touched, walked = _count_ties(source, scratch, given)
            steps += walked
            chosen, edges = _choose(
                source, sides, scratch, given, touched, density, math.log(among / other.size)
            )
            settled = turn > 0 and chosen.size == other.size and chosen.volume == other.volume
            given, other, of_items = chosen, given, not of_items
            if settled or given.size < 2:
                break
            density = (edges + 1) / (given.size * other.size + 2)
            density = min(max(density, _LEAST_DENSITY), _MOST_DENSITY)
        end = _collect(scratch, given, _collect(scratch, other, found)) if given.size > 1 else found
        lengths[start], found = end - found, end
        start += 1
    return start, found, steps


@subkernel
def _count_ties(source: SourceGraph, scratch: Scratch, given: _Side) -> tuple[int, int]:
    """List the vertices with a tie to this side: (how many, steps)."""
    starts, neighbours = source.rows
    touched = steps = signed(0)
    for place in range(given.first, given.first + given.size):
        member = scratch.moving[at(place)]
        for edge in range(starts[member], starts[at(member + 1)]):
            other = neighbours[at(edge)]
            scratch.touched[at(touched)] = other
            touched += scratch.ties[other] == 0
            scratch.ties[other] += affinity_at(source.affinities, edge)
        steps += starts[at(member + 1)] - starts[member]
    return touched, steps


@subkernel
def _choose(
    source: SourceGraph,
    sides: Sides,
    scratch: Scratch,
    given: _Side,
    touched: int,
    density: float,
    cost: float,
) -> tuple[_Side, float]:
    """The other side, and the edges between the two. The ties are cleared."""
    first = signed(0) if given.first else len(scratch.ties)
    size = volume = edges = signed(0)
    for place in range(touched):
        vertex = scratch.touched[at(place)]
        whole, scratch.ties[vertex] = signed(scratch.ties[vertex]), 0
        if whole <= source.unit:
            continue
        ties, degree = whole / source.unit, source.degree[vertex] / source.unit
        chance = min(degree * given.volume / (sides.edges * given.size), density)
        odds = ties * math.log(density / chance)
        odds += (given.size - ties) * math.log((1 - density) / (1 - chance))
        # A member also has fewer edges elsewhere than its degree would have an outsider have.
        odds += shortfall(degree - ties, degree * (1 - given.volume / sides.edges))
        loyal = ties >= _LOYALTY * degree and ties >= _TIES * density * given.size
        if odds > max(cost, 0.0) or loyal:
            scratch.moving[at(first + size)] = vertex
            size += 1
            volume += source.degree[vertex]
            edges += whole
    return _Side(first, size, volume / source.unit), edges / source.unit


@subkernel
def _collect(scratch: Scratch, side: _Side, found: int) -> int:
    for place in range(side.size):
        scratch.found[at(found + place)] = scratch.moving[at(side.first + place)]
    return found + side.size
