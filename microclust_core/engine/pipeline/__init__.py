"""Lead a graph, or many small ones, through the steps."""

from microclust_core.engine.pipeline.around_clusters import hierarchy_of, peers_of
from microclust_core.engine.pipeline.one_graph import ADVICE, Run, running
from microclust_core.engine.pipeline.sides import links_of
from microclust_core.engine.pipeline.small_graphs import cluster_together

__all__ = ["ADVICE", "Run", "cluster_together", "hierarchy_of", "links_of", "peers_of", "running"]
