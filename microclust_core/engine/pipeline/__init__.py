"""Lead a graph, or many small ones, through the steps."""

from microclust_core.engine.pipeline.one_graph import running
from microclust_core.engine.pipeline.small_graphs import cluster_together

__all__ = ["cluster_together", "running"]
