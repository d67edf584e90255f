"""The communities of one graph's vertices: found, parted where two have merged, and settled."""

import numpy as np

from microclust_core.data.arrays import Counts
from microclust_core.data.graphs.storage import edges_within, storage_of
from microclust_core.engine.communities.annealing import Communities, communities_of
from microclust_core.engine.communities.network import network_of, shape_order
from microclust_core.engine.communities.settling import settled
from microclust_core.engine.consolidation import SourceGraph, source_of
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
    group = np.unique(found.home, return_inverse=True)[1][unit_of]
    part, gain = _parted(source, group, workers)
    home = np.empty(count, np.int64)
    home[unit_of] = np.where(gain[group] > 0, part, count + group)
    return settled(network, home, _TRUST, workers)[unit_of]


def _parted(source: SourceGraph, group: Counts, workers: Workers) -> Communities:
    """What `communities_inside` finds, for sets that do not overlap and so need no copies."""
    rows, graph_of = source.rows, group.astype(np.uint32)
    affinities = source.affinities[edges_within(rows, graph_of)] if len(source.affinities) else None
    own = source_of(
        storage_of(rows).thinned(edges_within, graph_of), workers, affinities=affinities
    )
    own = own._replace(signature=own.signature + source.signature, graph_of=graph_of)
    network, unit_of = network_of(own, np.arange(len(group)), shape_order(own), workers)
    home, gain = communities_of(network, workers)
    return Communities(home[unit_of], gain)
