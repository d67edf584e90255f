"""Let weights count, whatever their unit and spread. This is not in the paper."""

from microclust_core.engine.weighting.by_weight import cluster_by_weight

__all__ = ["cluster_by_weight"]
