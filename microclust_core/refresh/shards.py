"""A job whose edges stay on the workers of a Dask cluster: from its staged files to a graph."""

from microclust_core.data.errors import StaleError
from microclust_core.data.graphs.graph import GraphData
from microclust_core.data.runs.extract import Extract
from microclust_core.data.settings import Settings
from microclust_core.files.parquet_parts import parts_of_files
from microclust_core.job.job import Job
from microclust_core.store.reading.source_graph import graph_of_nodes
from microclust_core.store.reading.staging import Staging


def staging_for(job: Job, run_id: str) -> Staging | None:
    return Staging(job, run_id) if job.clustering.get("shards") else None


def graph_of(job: Job, part: Extract) -> GraphData:
    """In this process, or in shards if the job stages its edges."""
    if (staging := staging_for(job, part.run.run_id)) is None:
        return graph_of_nodes(job, part)
    from microclust_core.engine import front

    edges = parts_of_files(staging.system, staging.files(), lambda _: (0, 1))
    if sum(edges.sizes or ()) != part.origin.staged_edges:
        raise StaleError(
            f"The edges of this run are no longer all in {staging.folder}. They are removed when "
            "it is published, or after two days. Run the job again from the start."
        )
    return front.in_shards(edges._replace(keys=part.keys), Settings(**job.clustering))
