"""Call the kernels that follow polishing, without polishing, so that both can compile at once."""

import numpy as np

from microclust_core.data.arrays import Rows, Vertices
from microclust_core.data.pairs import adjacency_of_pairs
from microclust_core.data.settings import Settings
from microclust_core.engine.cliques import list_cliques
from microclust_core.engine.communities import communities_inside
from microclust_core.engine.consolidation import consolidate, count_ties, source_of
from microclust_core.engine.runtime import Workers, limits_for
from microclust_core.engine.twins import Merged, spell_out

_GROUPS, _SIZE = 8, 5
_VERTICES: Vertices = np.arange(_GROUPS * _SIZE, dtype=np.uint32)
_CLIQUES = Rows(_SIZE * np.arange(_GROUPS + 1), _VERTICES)
_ALONE = Rows(np.arange(_GROUPS + 1), _VERTICES[:_GROUPS])
_MERGED = Merged(_ALONE, _CLIQUES, np.full(_GROUPS, _SIZE, np.uint32), _CLIQUES.owners())


def compile_cliques() -> None:
    """The rest of the paper's method."""
    with Workers(1) as workers:
        list_cliques(_MERGED, _SIZE, limits_for(0, Settings()), workers)
        count_ties(spell_out(_MERGED, workers), _CLIQUES, workers)


def compile_consolidation() -> None:
    """The rest of the default method. The large kernels come first, as a run needs them."""
    group, limits = _MERGED.class_of, limits_for(0, Settings())
    ends = np.array(np.nonzero(group[:, None] == group), np.uint32)
    with Workers(1) as workers:
        list_cliques(_MERGED, _SIZE, limits, workers)
        source = source_of(adjacency_of_pairs(ends[0], ends[1], len(group)), workers)
        consolidate(source, _CLIQUES, _SIZE, limits, workers)
        communities_inside(source, _CLIQUES, workers)
        spell_out(_MERGED, workers)
