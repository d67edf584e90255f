"""A job from end to end. The command line and the Airflow tasks are thin callers of these steps.

    extract -> cluster -> plan -> check -> publish -> clean_up

Each step can run on another machine (see handover.py) and can be repeated. Only `publish` and
`clean_up` write. `publish` plans and checks again while it holds the job, since the output may have
been edited meanwhile, so `plan` and `check` serve to look ahead.
"""

import logging
import time
from dataclasses import replace

from microclust_core.model.clustering import membership_arrays, polished_edge_arrays
from microclust_core.model.extract import Extract, Origin, Result
from microclust_core.model.graph import Graph, adjacency
from microclust_core.model.job import Job
from microclust_core.model.report import Report
from microclust_core.model.run import Run, begin_run, choice_of
from microclust_core.model.source_graph import graph_of_links
from microclust_core.refresh.checks import checked
from microclust_core.refresh.collector import collector_paused
from microclust_core.refresh.drafts import draft
from microclust_core.refresh.failures import recording_failure
from microclust_core.refresh.publishing import publish_result
from microclust_core.refresh.tally import seconds_since, with_clustering
from microclust_core.store.database import Database
from microclust_core.store.jobs import JobStore
from microclust_core.store.lease import refuse_renamed_output
from microclust_core.store.leftovers import tidy
from microclust_core.store.source import read_source

logger = logging.getLogger(__name__)


def refresh(database: Database, job: Job, *, force: bool = False) -> Report:
    """The whole job, in one process."""
    run = begin_run(job.name)
    with recording_failure(database, job, run):
        result = cluster(job, extract(database, job, run))
    return publish(database, job, result, force=force)


def rehearse(database: Database, job: Job) -> Report:
    """What `refresh` would do. Nothing is written, and nothing is checked yet."""
    return plan(database, job, cluster(job, extract(database, job)))


@collector_paused()
def extract(database: Database, job: Job, run: Run | None = None) -> Extract:
    """Read the source, as a new run unless one is given."""
    started, run, store = time.perf_counter(), run or begin_run(job.name), JobStore(database, job)
    state = store.state()
    refuse_renamed_output(store, state)
    nodes = read_source(store, state.definition if state.run else None)
    logger.info("Read %s source nodes", f"{len(nodes.keys):,}")
    origin = Origin(job.source.digest, state.run, database.bookmarks())
    return Extract(replace(run, extract_seconds=seconds_since(started)), origin, *nodes)


def cluster(job: Job, extracted: Extract) -> Result:
    """Find the clusters. This needs no database, and is the only step that loads the engine."""
    from microclust_core.engine import api

    started, previous = time.perf_counter(), extracted.origin.previous
    graph = source_graph(job, extracted)
    clustering = api.cluster(graph, prefer=choice_of(previous), **job.clustering)
    arrays = (*membership_arrays(clustering), *polished_edge_arrays(clustering))
    run = with_clustering(extracted.run, clustering)
    run = replace(run, cluster_seconds=seconds_since(started))
    return Result(run, extracted.origin, graph.keys, extracted.displays, adjacency(graph), *arrays)


def plan(database: Database, job: Job, result: Result) -> Report:
    """Compare a result with what is published."""
    store = JobStore(database.after(result.origin.bookmarks), job)
    drafted = draft(store, result)
    return Report(drafted.run, drafted.previous, drafted.plan.changes, database.bookmarks())


def check(job: Job, planned: Report, *, force: bool = False) -> Report:
    """Raise `CheckError` if the plan looks like an accident, unless `force`."""
    return replace(planned, run=checked(job.checks, planned.run, planned.previous, force=force))


def publish(database: Database, job: Job, result: Result, *, force: bool = False) -> Report:
    """Make a result the current one. After any failure, calling this again finishes the work."""
    database = database.after(result.origin.bookmarks)
    with recording_failure(database, job, result.run):
        report = publish_result(JobStore(database, job), result, force=force)
    return replace(report, bookmarks=database.bookmarks())


def clean_up(database: Database, job: Job) -> None:
    """Clear now what a killed run left behind, which otherwise waits for the next run."""
    tidy(JobStore(database, job))


def source_graph(job: Job, extracted: Extract) -> Graph:
    """The graph to cluster: the one that was read, or that of the similar records."""
    return graph_of_links(job, extracted.keys, extracted.links)
