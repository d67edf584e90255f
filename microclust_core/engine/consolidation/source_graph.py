"""The source graph as consolidation reads it: what a cluster is weighed against."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from microclust_core.engine.consolidation.significance import Totals
from microclust_core.engine.runtime import Workers, at, subkernel
from microclust_core.engine.twins import Codes, scramble, sum_codes
from microclust_core.model.arrays import Counts, Flags, Rows, Vertices

Worths: TypeAlias = NDArray[np.uint8]
"""How much each edge counts, in whole parts of FULL_WORTH, so that sums need no order."""

FULL_WORTH = 64

_SIGNATURE_DEPTH = 2


class Source(NamedTuple):
    """The source graph, or several side by side, as consolidation reads it."""

    rows: Rows
    worths: Worths
    """One for each item of `rows`, or none if all edges count alike."""
    unit: int
    """What a whole edge counts in `degree`, and in ties."""
    degree: Counts
    graph_of: Vertices
    """The graph of each vertex."""
    totals: NDArray[np.float64]
    """The fields of a Totals for each graph."""
    signature: Codes
    """A hash of the degrees around each vertex."""
    is_item: Flags
    """The side of each vertex, or nothing if the graph has only one."""

    def graphs_of(self, clusters: Rows) -> Vertices:
        return self.graph_of[clusters.items[clusters.starts[:-1]]]


def source_of(
    rows: Rows,
    workers: Workers,
    firsts: Counts | None = None,
    *,
    worths: Worths | None = None,
    is_item: Flags | None = None,
) -> Source:
    """`firsts` has the first vertex of each graph, and then the number of vertices."""
    degree, unit = (rows.lengths(), 1) if worths is None else (rows.sums(worths), FULL_WORTH)
    firsts = np.array([0, rows.row_count]) if firsts is None else firsts
    graphs = Rows(firsts, np.empty(0, np.uint32))
    totals = np.column_stack([graphs.sums(degree > 0), graphs.sums(degree) / unit])
    signature = scramble(degree.astype(np.uint64))
    for _ in range(_SIGNATURE_DEPTH):
        signature = scramble(sum_codes(rows, signature, workers) + signature)
    worths = np.empty(0, np.uint8) if worths is None else worths
    is_item = np.empty(0, np.bool_) if is_item is None else is_item
    return Source(rows, worths, unit, degree, graphs.owners(), totals, signature, is_item)


@subkernel
def worth_at(worths: Any, place: int) -> Any:
    """Of the edge at this place among the items. Without worths, each counts 1."""
    return worths[at(place)] if len(worths) else 1


@subkernel
def totals_around(source: Source, clusters: Rows, cluster: int) -> Totals:
    """Those of the graph that a cluster lies in."""
    graph = source.graph_of[clusters.items[at(clusters.starts[cluster])]]
    return Totals(source.totals[graph, 0], source.totals[graph, 1])
