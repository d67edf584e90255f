"""Partition a graph where shared neighbours say too little. This is not in the paper."""

from microclust_core.engine.communities.annealing import communities_of, gain_of, mended
from microclust_core.engine.communities.closure import closes_few_triangles
from microclust_core.engine.communities.inside import Inside, communities_inside
from microclust_core.engine.communities.network import (
    Network,
    as_units,
    contracted,
    network_of,
    shape_order,
)
from microclust_core.engine.communities.whole_graph import communities_in

__all__ = [
    "Inside",
    "Network",
    "as_units",
    "closes_few_triangles",
    "communities_in",
    "communities_inside",
    "communities_of",
    "contracted",
    "gain_of",
    "mended",
    "network_of",
    "shape_order",
]
