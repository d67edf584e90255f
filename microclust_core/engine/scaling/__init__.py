"""Give each region of the graph clusters of its own scale. This is not in the paper."""

from microclust_core.engine.scaling.regions import by_region, with_a_sparse_part, with_sparse_groups
from microclust_core.engine.scaling.splitting import into_teams, within_size
