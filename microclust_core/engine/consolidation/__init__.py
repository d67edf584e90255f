"""Turn maximal cliques into clusters that the source edges bear out. This is not in the paper."""

from microclust_core.engine.consolidation.cliques_to_clusters import (
    SMALLEST_SEED,
    Consolidated,
    consolidate,
)
from microclust_core.engine.consolidation.ranking import final_order
from microclust_core.engine.consolidation.source_graph import Source, source_of
from microclust_core.engine.consolidation.ties import count_ties

__all__ = [
    "SMALLEST_SEED",
    "Consolidated",
    "Source",
    "consolidate",
    "count_ties",
    "final_order",
    "source_of",
]
