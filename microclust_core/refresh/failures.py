"""Leave word in the database of why a run stopped, for whoever looks in the morning."""

from collections.abc import Iterator
from contextlib import contextmanager

from microclust_core.model.errors import CheckError, LimitError, MicroclustError
from microclust_core.model.job import Job
from microclust_core.model.run import FORMAT_VERSION, Run, properties_of
from microclust_core.store.database import Database
from microclust_core.store.jobs import JobStore


@contextmanager
def recording_failure(database: Database, job: Job, run: Run) -> Iterator[None]:
    """Record `run` as refused or failed if the block raises, provided that the job has a node."""
    try:
        yield
    except BaseException as error:
        JobStore(database, job).try_write(
            "publish/record_failure",
            run=properties_of(run),
            status="refused" if isinstance(error, CheckError | LimitError) else "failed",
            reason=_reason(error),
            keep=job.publishing.keep_runs,
            formatVersion=FORMAT_VERSION,
        )
        raise


def _reason(error: BaseException) -> str:
    if isinstance(error, MicroclustError):
        return str(error)
    if isinstance(error, Exception):
        return f"Unexpected {type(error).__name__}. See the log of the run."
    return "The run was interrupted."
