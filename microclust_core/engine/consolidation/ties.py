"""Count each member's ties: its source edges inside the cluster."""

import numpy as np

from microclust_core.engine.runtime import Workers, at, first_from, kernel, signed
from microclust_core.model.arrays import Flags, Rows, Vertices


def count_ties(source: Rows, clusters: Rows, workers: Workers) -> Vertices:
    """For each membership, the member's source edges inside the cluster."""
    ties = np.empty(len(clusters.items), np.uint32)
    workers.map_with(
        lambda: np.zeros(source.row_count, np.bool_),
        lambda inside, span: _count_ties(source, clusters, inside, ties, *span),
        workers.spans(clusters.starts, per_thread=4, shortest=4_000),
    )
    return ties


@kernel
def _count_ties(
    source: Rows, clusters: Rows, inside: Flags, ties: Vertices, start: int, stop: int
) -> None:
    for cluster in range(start, stop):
        first, end = clusters.starts[cluster], clusters.starts[cluster + 1]
        for place in range(first, end):
            inside[clusters.items[at(place)]] = True
        for place in range(first, end):
            member = clusters.items[at(place)]
            low, high, total = source.starts[member], source.starts[at(member + 1)], 0
            if high - low > 32 * (end - first):  # a hub: look the few members up in its row
                for other in range(first, end):
                    wanted = signed(clusters.items[at(other)])
                    low = first_from(source.items, low, high - 1, wanted)
                    total += source.items[at(low)] == wanted
            else:
                for other in range(low, high):
                    total += inside[source.items[at(other)]]
            ties[place] = total
        for place in range(first, end):
            inside[clusters.items[at(place)]] = False
