"""Groups above the clusters: the communities of the graph of clusters, and then of theirs."""

from collections.abc import Sequence

import numpy as np

from microclust_core.data.arrays import Counts
from microclust_core.engine.communities import (
    Network,
    as_units,
    closes_few_triangles,
    communities_in,
    communities_of,
    contracted,
    gain_of,
    mended,
    network_of,
    shape_order,
)
from microclust_core.engine.consolidation import SourceGraph
from microclust_core.engine.runtime import Workers

_MOST_LEFT = 0.8
"""A level has at most this many groups for each part that has an edge to another."""
# All three in nats a part. Below the first, no scale stands out. Below the second, many partitions
# are about as good, and a few edges decide among them. So the one of the run before stays, unless
# it is worse by the third.
_CLEAR, _CERTAIN, _SLACK = 4.0, 8.0, 1.5
# In parts a group.
_LONG_STEP, _MODERATE_STEP = 12, 4


def regions_of(source: SourceGraph, workers: Workers) -> Counts | None:
    """The communities of a graph with few triangles, where no single tie shows where it leads."""
    return communities_in(source, workers) if closes_few_triangles(source, workers)[0][0] else None


def levels_above(
    source: SourceGraph,
    home: Counts,
    regions: Counts | None,
    earlier: Sequence[Counts],
    workers: Workers,
) -> list[Counts]:
    """For each level, the group of each vertex. Vertices with one `home` stay together.

    A level is added while it saves more in describing the edges between its parts than it costs.
    `earlier` has the same from the run before, with -1 for a vertex that was in no group.
    """
    network, unit_of = network_of(source, home + 1, shape_order(source), workers)
    levels: list[Counts] = []
    while linked := int(np.count_nonzero(network.rows.lengths())):
        start = None if levels or regions is None else _majority(unit_of, regions)
        above, gain = _level(network, start, workers)
        if gain < _CERTAIN * linked and len(levels) < len(earlier):
            kept = mended(network, _majority(unit_of, earlier[len(levels)]), workers)
            kept_gain = gain_of(network, kept, workers)
            if kept_gain > gain - _SLACK * linked and _is_coarser(network, kept):
                above, gain = kept, max(kept_gain, gain)
        if gain <= 0 or not _is_coarser(network, above):
            break
        network, above = contracted(network, above, workers)
        network, unit_of = as_units(network), above[unit_of]
        levels.append(unit_of)
    return levels


def _level(network: Network, start: Counts | None, workers: Workers) -> tuple[Counts, float]:
    """The next level and its gain. Where no scale stands out, the step up is a moderate one."""
    is_linked = network.rows.lengths() > 0
    linked = np.count_nonzero(is_linked)
    if start is not None and _is_coarser(network, start):
        # The vertices' own edges have shown these communities, so they need no more proof.
        return start, max(gain_of(network, start, workers), 1.0)
    above, (gain,) = communities_of(network, workers)
    if 0 < gain < _CLEAR * linked and linked > _LONG_STEP * len(np.unique(above[is_linked])):
        above, (gain,) = communities_of(network, workers, enough=linked / _MODERATE_STEP)
    return mended(network, above, workers) if 0 < gain < _CLEAR * linked else above, gain


def _is_coarser(network: Network, above: Counts) -> bool:
    linked = above[network.rows.lengths() > 0]
    return len(np.unique(linked)) <= _MOST_LEFT * len(linked)


def _majority(unit_of: Counts, groups: Counts) -> Counts:
    """For each unit, the first of the units that have most of their vertices in the same group."""
    known, count = groups >= 0, int(unit_of.max()) + 1
    pairs, votes = np.unique(unit_of[known] << 32 | groups[known], return_counts=True)
    pairs = pairs[np.argsort(votes, kind="stable")]
    group = -1 - np.arange(count)
    group[pairs >> 32] = pairs & 0xFFFFFFFF
    _, first, place = np.unique(group, return_index=True, return_inverse=True)
    return first[place]
