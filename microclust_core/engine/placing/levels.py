"""Groups above the clusters: the communities of the graph of clusters, and then of theirs."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from microclust_core.data.arrays import Counts
from microclust_core.data.graphs.storage import storage_of
from microclust_core.engine.communities import (
    Network,
    as_units,
    closes_few_triangles,
    communities_in,
    communities_of,
    contracted,
    gain_of,
    in_steps,
    mended,
    network_of,
    shape_order,
)
from microclust_core.engine.consolidation import SourceGraph
from microclust_core.engine.placing.steadiness import majority, stacked_on
from microclust_core.engine.runtime import Workers

_MOST_LEFT = 0.8
"""A level has at most this many groups for each part that has an edge to another."""
_CLEAR = 4.0
"""With a gain of fewer nats a part, no scale stands out."""
# In parts a group.
_LONG_STEP, _MODERATE_STEP, _RUNG = 12, 4, 3
_FINER = 1.5
"""Groups have structure inside if they come apart into this many times as many."""
_WORTH_A_MOVE = 0.4
"""To replace earlier levels, each unit that moves must add this share of a unit's mean gain."""
_MOST_MOVED, _CLEANLY = 0.25, 20


class _Found(NamedTuple):
    group: Counts
    """Of each unit."""
    rungs: Callable[[], list[Counts]]
    """The levels between this and the one below. A night that keeps its levels needs none."""


def regions_of(source: SourceGraph, workers: Workers) -> Counts | None:
    """The communities of a graph with few triangles, where no single tie shows where it leads."""
    return communities_in(source, workers) if closes_few_triangles(source, workers)[0][0] else None


def levels_above(
    source: SourceGraph,
    home: Counts,
    regions: Counts | None,
    earlier: Sequence[Counts],
    workers: Workers,
    *,
    with_rungs: bool,
) -> list[Counts]:
    """For each level, the group of each vertex. Vertices with one `home` stay together.

    `earlier` has the same from the run before, with -1 for a vertex that was in no group. Those
    levels stay unless the graph now has a clearly better one. `with_rungs` puts
    further levels into a long step.
    """
    network, unit_of = network_of(source, home + 1, shape_order(source), workers)
    start = None if regions is None else majority(unit_of, regions)
    volumes = np.bincount(unit_of, source.degree)
    found = list(_fresh(network, start, volumes, workers))
    if found and earlier:
        before = [majority(unit_of, level) for level in earlier]
        is_new = np.bincount(unit_of, earlier[0] >= 0) == 0
        kept, moved = stacked_on(network, before, is_new, workers)
        if kept and moved <= _MOST_MOVED and _match(network, kept, found, workers):
            return [level[unit_of] for level in kept]
    is_new = np.zeros(network.node_count, np.bool_)
    fresh = [level for e in found for level in (*(e.rungs() if with_rungs else ()), e.group)]
    levels, _ = stacked_on(network, fresh, is_new, workers)
    return [level[unit_of] for level in levels]


def _fresh(
    network: Network, start: Counts | None, volumes: np.ndarray, workers: Workers
) -> Iterator[_Found]:
    """A level is added while it saves more in describing the edges between its parts than it costs.

    `volumes` has the degrees of each unit's vertices together.
    """
    node_of = np.arange(network.node_count)
    while linked := int(np.count_nonzero(network.rows.lengths())):
        above, gain = _level(network, start, workers)
        if gain <= 0 or _group_count(network, above) > _MOST_LEFT * linked:
            return
        rungs = partial(_rungs, network, above, node_of, volumes, gain, workers)
        network, above = contracted(network, above, workers)
        network, node_of, start = as_units(network), above[node_of], None
        yield _Found(node_of, rungs)


def _level(network: Network, start: Counts | None, workers: Workers) -> tuple[Counts, float]:
    """The next level and its gain. Where no scale stands out, the step up is a moderate one."""
    linked = np.count_nonzero(network.rows.lengths())
    if start is not None and _group_count(network, start) <= _MOST_LEFT * linked:
        # The vertices' own edges have shown these communities, so they need no more proof.
        return start, max(gain_of(network, start, workers), 1.0)
    above, (gain,) = communities_of(network, workers)
    if 0 < gain < _CLEAR * linked and linked > _LONG_STEP * _group_count(network, above):
        above, (gain,) = communities_of(network, workers, enough=linked / _MODERATE_STEP)
    return mended(network, above, workers) if 0 < gain < _CLEAR * linked else above, gain


def _rungs(
    network: Network,
    above: Counts,
    node_of: Counts,
    volumes: np.ndarray,
    gain: float,
    workers: Workers,
) -> list[Counts]:
    """The levels within a long step, unless its groups are clear and have no structure inside."""
    linked, groups = int(np.count_nonzero(network.rows.lengths())), _group_count(network, above)
    if (steps := round(math.log(linked / groups, _RUNG))) < 2:
        return []
    graph_of = np.unique(above, return_inverse=True)[1].astype(np.uint32)
    within = storage_of(network.rows).within(network, graph_of)
    if gain >= _CLEAR * linked:
        parts, gains = communities_of(as_units(within._replace(graph_of=graph_of)), workers)
        proven = np.where(gains[graph_of] > 0, parts, network.node_count + above)
        if _group_count(network, proven) < _FINER * groups:
            return []
    counts = np.geomspace(linked, groups, steps + 1)[1:-1] + network.node_count - linked
    volumes = np.bincount(node_of, volumes).astype(np.float64)
    return [each[node_of] for each in in_steps(within, volumes, counts, workers)]


def _match(network: Network, kept: list[Counts], found: list[_Found], workers: Workers) -> bool:
    """Whether the earlier levels are about as good as the best new one.

    Real graphs have many coarse partitions that are about as good, and a few edges decide among
    them. So another must be far better, unless it only splits or merges groups, and to good effect.
    """
    is_linked = network.rows.lengths() > 0

    def best(levels: list[Counts]) -> tuple[float, Counts]:
        gains = [gain_of(network, each, workers) / is_linked.sum() for each in levels]
        return max(gains), levels[int(np.argmax(gains))][is_linked]

    (old, one), (new, other) = best(kept), best([e.group for e in found])
    less, more = sorted([_astray(one, other), _astray(other, one)])
    share = more if less * _CLEANLY < more else 1
    return new - old <= share * (_CLEAR / 2 + _WORTH_A_MOVE * new)


def _astray(one: Counts, other: Counts) -> float:
    """The share of units that are not with most of their group, in the other partition."""
    pairs, sizes = np.unique(one << 32 | other, return_counts=True)
    firsts = np.flatnonzero(np.diff(pairs >> 32, prepend=-1))
    return float(1 - np.maximum.reduceat(sizes, firsts).sum() / len(one))


def _group_count(network: Network, above: Counts) -> int:
    return len(np.unique(above[network.rows.lengths() > 0]))
