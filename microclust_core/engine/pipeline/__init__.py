"""Lead a graph, or many small ones, through the steps."""

from microclust_core.engine.pipeline.around_clusters import with_places
from microclust_core.engine.pipeline.decided import with_decisions
from microclust_core.engine.pipeline.likeness import Likeness
from microclust_core.engine.pipeline.one_graph import ADVICE, Pipeline, running
from microclust_core.engine.pipeline.replay import Replay
from microclust_core.engine.pipeline.sides import links_of
from microclust_core.engine.pipeline.small_graphs import cluster_together
