"""Lead a graph, or many small ones, through the steps."""

from microclust_core.engine.pipeline.around_clusters import peers_of, with_places
from microclust_core.engine.pipeline.one_graph import ADVICE, Pipeline, running
from microclust_core.engine.pipeline.sides import links_of
from microclust_core.engine.pipeline.small_graphs import cluster_together
