"""The clusters of two that polishing cannot see: they have only each other in common."""

import numpy as np

from microclust_core.data.arrays import Rows
from microclust_core.data.graphs.storage import storage_of

_MOST_VOLUME = 4
"""With this sum of degrees, an edge is still half of all that its two ends have."""


def lone_pairs(source: Rows, clusters: Rows) -> Rows:
    """The edges outside all clusters whose ends have no other neighbour outside the clusters.

    So the end of a chain is no pair: the chain stays together, as a loose group.
    """
    degree = source.lengths()
    free = np.ones(source.row_count, np.bool_)
    free[clusters.items] = False
    source = storage_of(source).only(small := free & (degree < _MOST_VOLUME))
    starts, ends = source.owners(), source.items
    single = small & (source.sums(free[ends]) == 1)
    lone = single[starts] & single[ends] & (degree[starts] + degree[ends] <= _MOST_VOLUME)
    items = np.column_stack([starts, ends])[lone & (starts < ends)].ravel()
    return Rows(np.arange(0, len(items) + 1, 2), items)
