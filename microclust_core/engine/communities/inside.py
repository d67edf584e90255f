"""The communities inside each of some sets of vertices, judged by that set's own edges alone."""

from typing import NamedTuple

import numpy as np

from microclust_core.data.arrays import Counts, Reals, Rows, Vertices, starts_of
from microclust_core.engine.communities.annealing import communities_of
from microclust_core.engine.communities.network import network_of, shape_order
from microclust_core.engine.communities.settling import settled
from microclust_core.engine.consolidation import SourceGraph, count_ties, source_of
from microclust_core.engine.kernels import at, first_from, kernel, signed
from microclust_core.engine.runtime import Workers

_LESS_PROOF = 0.75
# In a dense set a missing edge is evidence too, which the model of a sparse graph does not count.
_TRUST = 5.0


class Inside(NamedTuple):
    """The sets' own graphs side by side, with a vertex for each membership."""

    source: SourceGraph
    part: Counts
    """The community of each membership. No two sets share a number."""
    gain: Reals
    """For each set."""


def communities_inside(
    source: SourceGraph, sets: Rows, workers: Workers, *, expected: bool = False
) -> Inside:
    """If communities are `expected`, less proof is asked of them, and they get more care."""
    starts = starts_of(count_ties(source.rows, sets, workers))
    rows, places = Rows(starts, np.empty(starts[-1], np.uint32)), np.empty(starts[-1], np.int64)
    local = np.zeros(source.rows.row_count, np.uint32)
    workers.in_order(_induce, starts[sets.starts], source.rows, sets, local, rows, places)
    affinities = source.affinities[places] if len(source.affinities) else None
    own = source_of(rows, workers, sets.starts, affinities=affinities)
    own = own._replace(signature=own.signature + source.signature[sets.items])
    network, unit_of = network_of(own, np.arange(rows.row_count), shape_order(own), workers)
    home, gain = communities_of(network, workers, _LESS_PROOF if expected else 1.0)
    if expected:
        home = settled(network, home, _TRUST, workers)
    return Inside(own, home[unit_of], gain)


@kernel
def _induce(
    source: Rows, sets: Rows, local: Vertices, induced: Rows, places: Counts, start: int, stop: int
) -> None:
    """`local` has a vertex's latest membership plus 1, and `places` where each edge came from."""
    for own in range(start, stop):
        first, end = sets.starts[own], sets.starts[own + 1]
        for membership in range(first, end):
            local[sets.items[at(membership)]] = membership + 1
        found = induced.starts[first]
        for member in sets.items[first:end]:
            low, high = source.starts[member], source.starts[at(member + 1)]
            is_hub = high - low > 32 * (end - first)
            for step in range(end - first if is_hub else high - low):
                place = low + step
                if is_hub:
                    wanted = signed(sets.items[at(first + step)])
                    place = first_from(source.items, low, high - 1, wanted)
                    if source.items[at(place)] != wanted:
                        continue
                other = signed(local[source.items[at(place)]])
                if other > first:
                    induced.items[at(found)], places[at(found)] = other - 1, place
                    found += 1
