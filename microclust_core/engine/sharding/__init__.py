"""The steps on a graph whose edges stay on a Dask cluster, in shards. The results are the same.

A shard holds the rows of a run of vertices, and no task takes more than about two shards' worth.
Arrays with one value a vertex are held whole.
"""

from microclust_core.engine.sharding.sharded_run import in_shards, running_in_shards
