"""Give each region of the graph clusters of its own scale. This is not in the paper."""

from microclust_core.engine.scaling.regions import by_region, rescaled, with_a_sparse_part
from microclust_core.engine.scaling.splitting import into_teams, within_size

__all__ = ["by_region", "into_teams", "rescaled", "with_a_sparse_part", "within_size"]
