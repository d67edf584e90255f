"""Fit given levels to tonight's graph, with as few moves as will do.

New levels take the same way. So a second night on the same graph finds nothing to move.
"""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_array

from microclust_core.data.arrays import Counts, Flags
from microclust_core.data.hashes import mixed
from microclust_core.engine.communities import Network, contracted
from microclust_core.engine.placing.nearest import are_best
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
        above = _settled(network, given, np.bincount(node_of, ~is_new) == 0)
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


def _settled(network: Network, group: Counts, is_new: Flags) -> Counts:
    """A part moves if it has over twice the ties to another group, also for that group's size.

    One that is a group by itself stays so, unless it is new.
    """
    rows, count, group = network.rows, network.node_count, group.copy()
    owners, degree = rows.owners(), rows.sums(network.weights)
    for turn in range(_MOST_ROUNDS):
        ties = csr_array((network.weights, (owners, group[rows.items])), (count, count)).tocoo()
        node, other, volume = ties.row, ties.col, np.bincount(group, degree, count)
        own = np.bincount(node, ties.data * (other == group[node]), count)[node]
        rest = volume[group[node]] - degree[node]
        wants = ties.data > _LOYALTY * own * np.maximum(1, volume[other] / rest.clip(1))
        wants &= (rest > 0) | is_new[node]
        if not wants.any():
            break
        # Half of them wait, or else two might swap places for ever.
        wants &= mixed(node, turn) % 2 == 0
        best = are_best(node[wants], ties.data[wants])
        group[node[wants][best]] = other[wants][best]
    return group
