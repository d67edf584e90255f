"""Fit given levels to tonight's graph, with as few moves as will do.

New levels take the same way. So a second night on the same graph finds nothing to move.
"""

from collections.abc import Sequence

import numpy as np

from microclust_core.data.arrays import Counts, Flags, Reals, Vertices
from microclust_core.data.graphs.storage import storage_of
from microclust_core.data.hashes import mixed
from microclust_core.engine.communities import Network, contracted, degrees_of
from microclust_core.engine.kernels import at, kernel
from microclust_core.engine.runtime import Workers

_LOYALTY, _MOST_ROUNDS = 2, 40


def stacked_on(
    network: Network, levels: Sequence[Counts], is_new: Flags, workers: Workers
) -> tuple[list[Counts], float]:
    """Each level made of whole groups of the one below, and the largest share of parts that moved.

    Both the given and the returned levels have a group for each unit of the network.
    """
    node_of, found, moved = np.arange(network.node_count), [], 0.0
    for level in levels:
        given = majority(node_of, level)
        above = _settled(network, given, np.bincount(node_of, ~is_new) == 0, workers)
        # Among a few parts, one that moves is no upheaval.
        moved = max(moved, np.count_nonzero(above != given) / max(len(given), 20))
        coarse, above = contracted(network, above, workers)
        if coarse.node_count < network.node_count:
            network, node_of = coarse, above[node_of]
            found.append(node_of)
    return found, moved


def majority(unit_of: Counts, groups: Counts) -> Counts:
    """For each unit, the first of the units that have most of their vertices in the same group."""
    known, count = groups >= 0, int(unit_of.max()) + 1
    pairs, votes = np.unique(unit_of[known] << 32 | groups[known], return_counts=True)
    pairs = pairs[np.argsort(votes, kind="stable")]
    group = -1 - np.arange(count)
    group[pairs >> 32] = pairs & 0xFFFFFFFF
    _, first, place = np.unique(group, return_index=True, return_inverse=True)
    return first[place]


def _settled(network: Network, group: Counts, is_new: Flags, workers: Workers) -> Counts:
    """A part moves if it has over twice the ties to another group, also for that group's size.

    One that is a group by itself stays so, unless it is new.
    """
    count, degree, group = network.node_count, degrees_of(network), group.copy()
    for turn in range(_MOST_ROUNDS):
        volume = np.bincount(group, degree, count).astype(np.float64)
        wanted = storage_of(network.rows).by_node(_wanted, network, workers, group, volume, is_new)
        if not len(nodes := np.flatnonzero(wanted >= 0)):
            break
        # Half of them wait, or else two might swap places for ever.
        nodes = nodes[mixed(nodes, turn) % 2 == 0]
        group[nodes] = wanted[nodes]
    return group


def _wanted(
    network: Network, group: Counts, volume: Reals, is_new: Flags, workers: Workers
) -> Counts:
    """The group that each part would move to, or -1."""
    count = network.node_count
    wanted, scratch = (
        np.full(count, -1),
        (np.zeros(count, np.uint32), np.empty(count + 1, np.uint32)),
    )
    workers.in_order(_want, network.rows.starts, network, group, volume, is_new, scratch, wanted)
    return wanted


@kernel
def _want(
    network: Network,
    group: Counts,
    volume: Reals,
    is_new: Flags,
    scratch: tuple[Vertices, Vertices],
    wanted: Counts,
    start: int,
    stop: int,
) -> None:
    """Of the groups that pull hard enough: the one with most ties, and among equals the last."""
    (starts, neighbours), (ties, touched) = network.rows, scratch
    for node in range(start, stop):
        count, most, rest = 0, 0, volume[group[node]]
        for place in range(starts[node], starts[node + 1]):
            other = touched[at(count)] = group[neighbours[at(place)]]
            count += ties[other] == 0
            ties[other] += network.weights[at(place)]
            rest -= network.weights[at(place)]
        bar = _LOYALTY * ties[group[node]] if rest > 0 or is_new[node] else np.inf
        for other in touched[:count]:
            tie, ties[other] = ties[other], 0
            pulls = tie > bar * max(1.0, volume[other] / max(rest, 1.0))
            if pulls and (tie > most or (tie == most and other > wanted[node])):
                most, wanted[node] = tie, other
