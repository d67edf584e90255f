"""Count each member's ties: its source edges inside the cluster."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

import numpy as np

from microclust_core.data.arrays import Flags, Links, Reals, Rows, Vertices
from microclust_core.data.graphs.storage import storage_of
from microclust_core.data.graphs.weights import rounded
from microclust_core.engine.consolidation.source_graph import Affinities, affinity_at
from microclust_core.engine.kernels import at, first_from, kernel, prefetch, prefetch_row, signed
from microclust_core.engine.runtime import Workers

_Sums = TypeVar("_Sums", Vertices, Reals)

_ALL_ALIKE = np.empty(0, np.uint8)


def count_ties(
    source: Rows, clusters: Rows, workers: Workers, affinities: Affinities = _ALL_ALIKE
) -> Vertices:
    """For each membership, the member's source edges inside the cluster."""
    work = partial(_counted, affinities=affinities) if len(affinities) else _counted
    return storage_of(source).by_member(work, clusters, workers)


def _counted(
    source: Rows, clusters: Rows, workers: Workers, affinities: Affinities = _ALL_ALIKE
) -> Vertices:
    return _summed(source, affinities, clusters, np.empty(len(clusters.items), np.uint32), workers)


def weigh_ties(source: Links, clusters: Rows, workers: Workers) -> Reals | None:
    """For each membership, the weight of those edges."""
    if source.weights is None:
        return None
    return rounded(_summed(*source, clusters, np.empty(len(clusters.items)), workers))


def inner_edges(source: Rows, clusters: Rows, workers: Workers) -> Flags:
    """For each item of `source`, whether some cluster holds both ends of that edge."""
    inner = np.zeros(len(source.items), np.bool_)
    _for_each_cluster(_mark_inner, source, clusters, workers, inner)
    return inner


def _summed(source: Rows, values: Any, clusters: Rows, sums: _Sums, workers: Workers) -> _Sums:
    _for_each_cluster(_sum_ties, source, clusters, workers, values, sums)
    return sums


def _for_each_cluster(
    work: Callable[..., None], source: Rows, clusters: Rows, workers: Workers, *arrays: Any
) -> None:
    workers.map_with(
        lambda: np.zeros(source.row_count, np.bool_),
        lambda inside, span: work(source, clusters, inside, *arrays, *span),
        workers.spans(clusters.starts, per_thread=4, shortest=4_000),
    )


@kernel
def _sum_ties(
    source: Rows, clusters: Rows, inside: Flags, affinities: Any, ties: Any, start: int, stop: int
) -> None:
    last = len(clusters.items) - 1
    for cluster in range(start, stop):
        first, end = clusters.starts[cluster], clusters.starts[cluster + 1]
        for place in range(first, end):
            inside[clusters.items[at(place)]] = True
        for place in range(first, end):
            prefetch(source.starts, signed(clusters.items[at(min(place + 12, last))]))
            prefetch_row(source, signed(clusters.items[at(min(place + 6, last))]))
            member = clusters.items[at(place)]
            low, high, total = source.starts[member], source.starts[at(member + 1)], 0
            if high - low > 32 * (end - first):  # a hub: look the few members up in its row
                for other in range(first, end):
                    wanted = signed(clusters.items[at(other)])
                    low = first_from(source.items, low, high - 1, wanted)
                    total += (source.items[at(low)] == wanted) * affinity_at(affinities, low)
            else:
                for other in range(low, high):
                    total += inside[source.items[at(other)]] * affinity_at(affinities, other)
            ties[place] = total
        for place in range(first, end):
            inside[clusters.items[at(place)]] = False


@kernel
def _mark_inner(
    source: Rows, clusters: Rows, inside: Flags, inner: Flags, start: int, stop: int
) -> None:
    for cluster in range(start, stop):
        first, end = clusters.starts[cluster], clusters.starts[cluster + 1]
        for place in range(first, end):
            inside[clusters.items[at(place)]] = True
        for place in range(first, end):
            member = clusters.items[at(place)]
            for edge in range(source.starts[member], source.starts[at(member + 1)]):
                # Only ever set, so that threads cannot undo each other's marks.
                if inside[source.items[at(edge)]]:
                    inner[at(edge)] = True
        for place in range(first, end):
            inside[clusters.items[at(place)]] = False
