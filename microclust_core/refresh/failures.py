"""Leave word in the database of why a run stopped, for whoever looks in the morning."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from microclust_core.data.runs.batch import stopped
from microclust_core.data.runs.run import FORMAT_VERSION, Run, properties_of
from microclust_core.job.job import Job
from microclust_core.store.database.sessions import Database
from microclust_core.store.jobs import JobStore


@contextmanager
def recording_failure(database: Database, job: Job, run: Run) -> Iterator[None]:
    """Record `run` as refused or failed if the block raises, provided that the job has a node.

    That holds for every partition of the run that has a record so far.
    """
    try:
        yield
    except BaseException as error:
        store = JobStore(database, job.with_source(partition_by=None))
        store.try_write("publish/record_failure", **failure_parameters(job, [stopped(run, error)]))
        raise


def failure_parameters(job: Job, runs: list[Run]) -> dict[str, Any]:
    rows = list(map(properties_of, runs))
    return {"runs": rows, "keep": job.publishing.keep_runs, "formatVersion": FORMAT_VERSION}
