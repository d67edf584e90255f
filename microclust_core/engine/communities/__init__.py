"""Partition a graph where shared neighbours say too little. This is not in the paper."""

from microclust_core.engine.communities.annealing import communities_of, gain_of, in_steps, mended
from microclust_core.engine.communities.closure import closes_few_triangles
from microclust_core.engine.communities.inside import communities_inside
from microclust_core.engine.communities.network import (
    INNER_ENDS,
    Network,
    as_units,
    contracted,
    degrees_of,
    network_of,
    shape_order,
)
from microclust_core.engine.communities.whole_graph import communities_in
