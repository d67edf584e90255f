"""Turn maximal cliques into clusters that the source edges bear out. This is not in the paper."""

from microclust_core.engine.consolidation.cliques_to_clusters import (
    Consolidated,
    consolidate,
    seed_size,
    weighed,
    without_copies,
)
from microclust_core.engine.consolidation.patches import join_patches
from microclust_core.engine.consolidation.pieces import in_pieces
from microclust_core.engine.consolidation.ranking import distinct, final_order
from microclust_core.engine.consolidation.regions import best_of, split_by
from microclust_core.engine.consolidation.source_graph import (
    FULL_WORTH,
    Source,
    Worths,
    source_of,
    worth_at,
)
from microclust_core.engine.consolidation.ties import count_ties, inner_edges, weigh_ties

__all__ = [
    "FULL_WORTH",
    "Consolidated",
    "Source",
    "Worths",
    "best_of",
    "consolidate",
    "count_ties",
    "distinct",
    "final_order",
    "in_pieces",
    "inner_edges",
    "join_patches",
    "seed_size",
    "source_of",
    "split_by",
    "weigh_ties",
    "weighed",
    "without_copies",
    "worth_at",
]
