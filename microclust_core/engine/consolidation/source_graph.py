"""The source graph as consolidation reads it: what a cluster is weighed against."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from microclust_core.engine.consolidation.significance import Totals
from microclust_core.engine.runtime import Workers, at, subkernel
from microclust_core.engine.twins import Codes, scramble, sum_codes
from microclust_core.model.arrays import Counts, Rows, Vertices

_SIGNATURE_DEPTH = 2


class Source(NamedTuple):
    """The source graph, or several side by side, as consolidation reads it."""

    rows: Rows
    graph_of: Vertices
    """The graph of each vertex."""
    totals: NDArray[np.float64]
    """The fields of a Totals for each graph."""
    signature: Codes
    """A hash of the degrees around each vertex."""


def source_of(rows: Rows, workers: Workers, firsts: Counts | None = None) -> Source:
    """`firsts` has the first vertex of each graph, and then the number of vertices."""
    degree = rows.lengths()
    firsts = np.array([0, rows.row_count]) if firsts is None else firsts
    graphs = Rows(firsts, np.empty(0, np.uint32))
    totals = np.column_stack([graphs.sums(degree > 0), np.diff(rows.starts[firsts])])
    signature = scramble(degree.astype(np.uint64))
    for _ in range(_SIGNATURE_DEPTH):
        signature = scramble(sum_codes(rows, signature, workers) + signature)
    return Source(rows, graphs.owners(), totals.astype(np.float64), signature)


@subkernel
def totals_around(source: Source, clusters: Rows, cluster: int) -> Totals:
    """Those of the graph that a cluster lies in."""
    graph = source.graph_of[clusters.items[at(clusters.starts[cluster])]]
    return Totals(source.totals[graph, 0], source.totals[graph, 1])
