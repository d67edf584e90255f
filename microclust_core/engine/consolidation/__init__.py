"""Turn maximal cliques into clusters that the source edges bear out. This is not in the paper."""

from microclust_core.engine.consolidation.cliques_to_clusters import (
    Consolidated,
    consolidate,
    seed_size,
    weighed,
    without_copies,
)
from microclust_core.engine.consolidation.patches import join_patches
from microclust_core.engine.consolidation.ranking import distinct, final_order
from microclust_core.engine.consolidation.regions import best_of, split_by
from microclust_core.engine.consolidation.source_graph import (
    FULL_AFFINITY,
    Affinities,
    SourceGraph,
    affinity_at,
    source_of,
)
from microclust_core.engine.consolidation.ties import count_ties, inner_edges, weigh_ties
