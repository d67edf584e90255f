"""Let weights count, whatever their unit and spread. This is not in the paper."""

from microclust_core.engine.weighting.by_weight import Weighted, cluster_by_weight
from microclust_core.engine.weighting.heaviness import affinities_by_rank
