"""What a DAG run means for a job's date, and the turn of each run in a backfill."""

import logging
from datetime import UTC, datetime, timedelta
from typing import Any, NamedTuple

from airflow.sdk import Context

from microclust_airflow.moved import AirflowRescheduleException
from microclust_core.data.errors import CheckError, InputError
from microclust_core.data.runs.as_of import AsOf, given_as_of
from microclust_core.job.job import Job

logger = logging.getLogger(__name__)

_LATE, _PAUSE, _TO_START = timedelta(days=2), timedelta(seconds=10), timedelta(minutes=2)


class Dating(NamedTuple):
    as_of: AsOf
    is_backfill: bool


def dating_of(context: Context, job: Job, named: str | None, *, by_template: bool) -> Dating:
    """The same for every task and try of a run. `named` overrides the run's own date.

    A job that is dated `by_template` has a name such as `ds` in it.
    """
    run: Any = context["dag_run"]
    is_backfill, is_scheduled = run.run_type == "backfill", run.run_type == "scheduled"
    own, began = _date_of(run), AsOf((run.start_date or datetime.now(UTC)).astimezone(UTC))
    if is_backfill and not (job.source.is_dated or by_template):
        raise InputError(
            f"Job {job.name!r} uses no date, so each run of a backfill would publish today's "
            "clusters. Give it a condition such as `where: {since: {max: as_of}}`, or use $as_of."
        )
    if named:
        return Dating(given_as_of(named), is_backfill)
    if own and (is_backfill or job.source.names_as_of):
        return Dating(own, is_backfill)
    if own and is_scheduled:
        is_past = own.at < began.at - _LATE
    else:
        is_past = bool(own and own.day < given_as_of(run.run_after).day)
    if own and is_past and job.source.is_dated and not is_scheduled:
        return Dating(own, False)
    if own and is_past and not by_template:
        logger.warning(
            "This run is for %s, but job %r does not use as_of, so it gives today's clusters.",
            *(own.day, job.name),
        )
    return Dating(began, False)


def await_turn(context: Context) -> None:
    """Airflow starts a backfill's runs side by side. One that must wait gives up its worker."""
    task: Any = context["ti"]
    run: Any = context["dag_run"]
    now = datetime.now(UTC)
    earlier = task.get_previous_dagrun(state="running")
    if not earlier:
        earlier = task.get_previous_dagrun(state="queued")
        # It may be about to start. If it is not, it is waiting for the place of this one.
        if earlier and run.start_date and now - run.start_date > _TO_START:
            raise InputError(
                f"The run {earlier.run_id} has an earlier date and cannot start. A job's history "
                "is made in order, so do not run its backfill backwards."
            )
    if earlier:
        logger.info("Waiting for the run %s, which has an earlier date", earlier.run_id)
        raise AirflowRescheduleException(now + _PAUSE)  # type: ignore[no-untyped-call]
    last = task.get_previous_dagrun()
    if last and last.run_type == "backfill" and last.state == "failed":
        raise CheckError(
            f"The run {last.run_id} has failed, and its date could not be added after this one. "
            "Clear it and the later runs. To leave its date out, mark it as a success."
        )


def _date_of(run: Any) -> AsOf | None:
    """An interval leaves out its end, so its last instant is the one before."""
    start, end = run.data_interval_start, run.data_interval_end
    if start and end and start < end:
        return given_as_of(end - timedelta(microseconds=1))
    return given_as_of(run.logical_date) if run.logical_date else None
