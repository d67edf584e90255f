"""The communities of one graph's vertices: found, parted where two have merged, and settled."""

import numpy as np

from microclust_core.data.arrays import Counts
from microclust_core.data.pairs import rows_by_label
from microclust_core.engine.communities.annealing import communities_of
from microclust_core.engine.communities.inside import communities_inside
from microclust_core.engine.communities.network import network_of, shape_order
from microclust_core.engine.communities.settling import settled
from microclust_core.engine.consolidation import SourceGraph
from microclust_core.engine.runtime import Workers

# Neighbours echo each other's beliefs, so their evidence counts for less than it claims.
_TRUST = 0.8


def communities_in(source: SourceGraph, workers: Workers) -> Counts | None:
    """The community of each vertex, or None if chance explains them."""
    count = source.rows.row_count
    network, unit_of = network_of(source, np.arange(count), shape_order(source), workers)
    found = communities_of(network, workers)
    if found.gain[0] <= 0:
        return None
    sets = rows_by_label(found.home[unit_of])
    inside, owners = communities_inside(source, sets, workers), sets.owners()
    home = np.empty(count, np.int64)
    home[unit_of[sets.items]] = np.where(inside.gain[owners] > 0, inside.part, count + owners)
    return settled(network, home, _TRUST, workers)[unit_of]
