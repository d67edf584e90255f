"""Let weights count, whatever their unit and spread. This is not in the paper."""

from microclust_core.engine.weighting.by_weight import Weighted, cluster_by_weight
from microclust_core.engine.weighting.heaviness import worths_by_rank

__all__ = ["Weighted", "cluster_by_weight", "worths_by_rank"]
