"""The source graph as consolidation reads it: what a cluster is weighed against."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from microclust_core.data.arrays import Counts, Flags, Rows, Vertices
from microclust_core.data.graphs.storage import storage_of
from microclust_core.engine.consolidation.significance import Totals
from microclust_core.engine.kernels import at, subkernel
from microclust_core.engine.runtime import Workers
from microclust_core.engine.twins import Codes, scramble, sum_codes

Affinities: TypeAlias = NDArray[np.uint8]
"""How much each edge counts, in whole parts of FULL_AFFINITY, so that sums need no order."""

FULL_AFFINITY = 64

_SIGNATURE_DEPTH = 2


class SourceGraph(NamedTuple):
    """The source graph, or several side by side, as consolidation reads it."""

    rows: Rows
    affinities: Affinities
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

    def without_edges(self) -> "SourceGraph":
        """For a kernel that reads only degrees, and cannot be handed shards."""
        return self._replace(rows=storage_of(self.rows).at_hand())

    def graphs_of(self, clusters: Rows) -> Vertices:
        return self.graph_of[clusters.items[clusters.starts[:-1]]]


def source_of(
    rows: Rows,
    workers: Workers,
    firsts: Counts | None = None,
    *,
    affinities: Affinities | None = None,
    is_item: Flags | None = None,
) -> SourceGraph:
    """`firsts` has the first vertex of each graph, and then the number of vertices."""
    degree, unit = (
        (rows.lengths(), 1) if affinities is None else (rows.sums(affinities), FULL_AFFINITY)
    )
    firsts = np.array([0, rows.row_count]) if firsts is None else firsts
    graphs = Rows(firsts, np.empty(0, np.uint32))
    totals = np.column_stack([graphs.sums(degree > 0), graphs.sums(degree) / unit])
    signature = scramble(degree.astype(np.uint64))
    for _ in range(_SIGNATURE_DEPTH):
        signature = scramble(sum_codes(rows, signature, workers) + signature)
    affinities = np.empty(0, np.uint8) if affinities is None else affinities
    is_item = np.empty(0, np.bool_) if is_item is None else is_item
    return SourceGraph(rows, affinities, unit, degree, graphs.owners(), totals, signature, is_item)


@subkernel
def affinity_at(affinities: Any, place: int) -> Any:
    """Of the edge at this place among the items. Without affinities, each counts 1."""
    return affinities[at(place)] if len(affinities) else 1


@subkernel
def totals_around(source: SourceGraph, clusters: Rows, cluster: int) -> Totals:
    """Those of the graph that a cluster lies in."""
    graph = source.graph_of[clusters.items[at(clusters.starts[cluster])]]
    return Totals(source.totals[graph, 0], source.totals[graph, 1])
