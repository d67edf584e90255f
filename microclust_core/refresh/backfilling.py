"""Give a job its history: a run for each of some past days, in order."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from microclust_core.data.errors import CheckError, InputError
from microclust_core.data.runs.as_of import given_as_of
from microclust_core.data.runs.batch import raise_failures
from microclust_core.data.runs.run import Run, amended, as_of_in, begin_run
from microclust_core.job.job import Job
from microclust_core.job.output import Output
from microclust_core.outputs import POLISHED
from microclust_core.refresh import steps
from microclust_core.refresh.checks import NO_DATE, refuse_other_day
from microclust_core.refresh.failures import recording_failure
from microclust_core.store.database.sessions import Database
from microclust_core.store.jobs import JobStore
from microclust_core.store.serving.history import read_runs

logger = logging.getLogger(__name__)


class _OnTheWay(Job):
    """A job that writes only what its history and its ids are made of: clusters and groups."""

    with_groups: bool = False

    @property
    def has_groups(self) -> bool:
        return self.with_groups

    def written(self) -> dict[str, object]:
        return {key: value for key, value in super().written().items() if key != "with_groups"}


def backfill(
    database: Database, job: Job, days: Sequence[date], *, force: bool = False
) -> Iterator[tuple[date, Run | None]]:
    """Each day with its run, or with None if it needs none. After any failure, call it again."""
    if not job.source.is_dated:
        raise InputError(f"Job {job.name!r} {NO_DATE}")
    refuse_other_day(job, begin_run(job.name, given_as_of(days[-1])), to_publish=True)
    job = job.for_history()
    database.catch_up()
    store = JobStore(database, job)
    state, done = store.state(), _days_done(store, days)
    # What the last day writes would replace the rest, so on the way there it is left out.
    light = job if state.names or "confidence" in state.extras else _on_the_way(job)
    has_result = state.published
    for day in days:
        if day in done and (day != days[-1] or _is_full(job, store)):
            yield day, None
            continue
        own = job if day == days[-1] else light
        run = amended(begin_run(job.name, given_as_of(day)), backfilled=True)
        with recording_failure(database, own, run):
            results = steps.cluster(own, steps.extract(database, own, run))
        if not (has_result or day == days[-1] or any(e.run.source_edges for e in results.parts)):
            yield day, None  # The history begins with the first tie.
            continue
        if own is not job and job.output.name_of(POLISHED):  # The trends still show their number.
            results.parts[:] = [
                replace(each, run=amended(each.run, polished_edges=each.run.edges_by_round[-1]))
                for each in results.parts
            ]
        report = steps.publish(database, own, results, force=force)
        raise_failures(report.failures)
        has_result = True
        yield day, report.run


def _days_done(store: JobStore, days: Sequence[date]) -> set[date]:
    """Those that an earlier try has finished or passed over."""
    current = store.current_runs() if store.remembered.published else {}
    if not current:
        return set()
    latest = max(as_of_in(run).day for run in current.values())
    runs = [each.run for each in read_runs(store.database, store.job.name) if each.generation]
    known = {as_of_in(run).day for run in runs if run.as_of_given}
    first = min(runs, key=lambda run: as_of_in(run).at)
    passed = {day for day in days if day < as_of_in(first).day} if first.backfilled else set()
    passed = passed if as_of_in(first).day in days else set()
    for day in (day for day in days if day < latest and day not in known | passed):
        raise CheckError(
            f"Refused to backfill job {store.job.name!r} from {day}: its current result is as of "
            f"{latest}, and the past never replaces the present. To make the history beside it, "
            "add --into NAME. For one day as files, use `refresh --as-of DAY --out FOLDER`."
        )
    is_whole = all(e.status == "published" and as_of_in(e).day == latest for e in current.values())
    return (known | passed) - (set() if is_whole else {latest})


def _is_full(job: Job, store: JobStore) -> bool:
    """Whether the last run wrote all that the job asks for, or was for a later day."""
    stored = store.remembered.definition
    return stored is None or stored.output != _on_the_way(job).output or stored.output == job.output


def _on_the_way(job: Job) -> Job:
    names = job.output.model_dump(include={"cluster_label", "membership_type"})
    output = Output.model_validate(names | {"polished_type": False})
    fields: dict[str, Any] = dict(job) | {"output": output, "with_groups": job.has_groups}
    return _OnTheWay.model_construct(**fields)
