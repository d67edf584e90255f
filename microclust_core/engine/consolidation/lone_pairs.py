"""The clusters of two that polishing cannot see: they have only each other in common."""

import numpy as np

from microclust_core.data.arrays import Rows
from microclust_core.data.graphs.storage import storage_of

_MOST_VOLUME = 4
"""With this sum of degrees, an edge is still half of all that its two ends have."""


def lone_pairs(source: Rows, clusters: Rows) -> Rows:
    """The edges outside all clusters that are the strictly tightest pair of both their ends."""
    degree = source.lengths()
    free = degree < _MOST_VOLUME
    free[clusters.items] = False
    source = storage_of(source).only(free)
    starts, ends = source.owners(), source.items
    volume = degree[starts] + degree[ends]
    tight = free[starts] & free[ends] & (volume <= _MOST_VOLUME)
    starts, ends, volume = starts[tight], ends[tight], volume[tight]
    least = np.full(source.row_count, _MOST_VOLUME)
    np.minimum.at(least, starts, volume)
    decided = np.bincount(starts[volume == least[starts]], minlength=source.row_count) == 1
    mutual = (volume == least[starts]) & (volume == least[ends]) & decided[starts] & decided[ends]
    items = np.column_stack([starts, ends])[mutual & (starts < ends)].ravel()
    return Rows(np.arange(0, len(items) + 1, 2), items)
