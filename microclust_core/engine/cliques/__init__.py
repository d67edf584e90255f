"""List the maximal cliques, which are the paper's clusters (Uno et al., section 5)."""

from microclust_core.engine.cliques.listing import list_cliques
