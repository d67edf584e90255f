"""Tell Airflow which failures are worth another try."""

from collections.abc import Iterator
from contextlib import contextmanager

from microclust_airflow.moved import AirflowFailException
from microclust_core.data.errors import MicroclustError, SchedulerError, StoreError


class TaskKilled(BaseException):
    """Ends a task on SIGTERM. No `except Exception` stops it, and Airflow may try again."""


@contextmanager
def hopeless_faults_fail() -> Iterator[None]:
    """Fail at once on bad input or a refusal. Anything else is left to the task's retries."""
    try:
        yield
    except (SchedulerError, StoreError):
        raise
    except MicroclustError as error:
        # The messages are shared with the command line, where force is an option.
        message = str(error).replace("run with --force", "trigger the DAG with force")
        message = message.replace("`backfill --into NAME`", "a backfill with a new backfill_into")
        raise AirflowFailException(message) from None
