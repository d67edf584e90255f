"""A job whose edges stay on the workers of a Dask cluster: from its staged files to a result."""

import logging

import numpy as np

from microclust_core.files.parquet_parts import parts_of_files
from microclust_core.model.arrays import Rows
from microclust_core.model.clustering import Clustering, polished_edge_arrays
from microclust_core.model.errors import StaleError
from microclust_core.model.extract import Extract
from microclust_core.model.graph import Graph, compared
from microclust_core.model.job import Job
from microclust_core.model.plurals import counted
from microclust_core.model.settings import Settings
from microclust_core.model.source_graph import graph_of_nodes
from microclust_core.model.spread import EdgeArrays, Spread
from microclust_core.store.reading.staging import Staging

logger = logging.getLogger(__name__)


def staging_for(job: Job, run_id: str) -> Staging | None:
    return Staging(job, run_id) if job.clustering.get("shards") else None


def graph_of(job: Job, part: Extract) -> Graph:
    """In this process, or in shards if the job stages its edges."""
    if (staging := staging_for(job, part.run.run_id)) is None:
        return graph_of_nodes(job, part)
    from microclust_core.engine import api

    edges = parts_of_files(staging.system, staging.files(), lambda _: (0, 1))
    if sum(edges.sizes or ()) != part.origin.staged_edges:
        raise StaleError(
            f"The edges of this run are no longer all in {staging.folder}. They are removed when "
            "it is published, or after two days. Run the job again from the start."
        )
    return api.in_shards(edges._replace(keys=part.keys), Settings(**job.clustering))


def edges_for_the_plan(job: Job, clustering: Clustering) -> tuple[Rows, EdgeArrays]:
    """The source's and the polished ones. From shards come only those that are to be published."""
    rows = compared(clustering.source).rows
    if not isinstance(rows, Spread):
        return rows, polished_edge_arrays(clustering)
    if not job.output.polished_type:
        none = np.empty(0, np.uint32)
        return rows.emptied(), (none, none, np.empty(0, np.bool_))
    logger.warning(
        "To be published, %s must leave the shards for one process. If that is too many, set "
        "polished_type: false under output.",
        counted(clustering.polished.edge_count, "polished edge"),
    )
    return rows.emptied(), polished_edge_arrays(clustering)
