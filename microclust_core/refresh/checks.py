"""Refuse a run that must not publish: one for the wrong day, or what looks like an accident."""

import logging
from collections.abc import Iterator
from dataclasses import replace

from microclust_core.data.errors import CheckError, InputError
from microclust_core.data.plurals import counted
from microclust_core.data.runs.as_of import now
from microclust_core.data.runs.run import Run, as_of_in, method_of
from microclust_core.job.job import Checks, Job

logger = logging.getLogger(__name__)

NO_DATE = (
    "uses no date, so it would give today's clusters for any. Give it a condition such as "
    "`where: {since: {max: as_of}}`, or use $as_of in its query."
)


def checked(
    checks: Checks, run: Run, previous: Run | None, *, force: bool, why_empty: str | None = None
) -> Run:
    """Refuse `run`, or return it with a note of any check that `force` overrides."""
    found = "; ".join(objections(checks, run, previous, why_empty))
    if not found:
        return run
    subject = f"job {run.job!r}" if run.partition is None else f"partition {run.partition!r}"
    if not force:
        raise CheckError(
            f"Refused to publish {subject}: {found}. The published clusters stay as they "
            "are. If the change is meant, run with --force, or adjust the check in the job."
        )
    logger.warning("Forced %s past a check: %s.", subject, found)
    return replace(run, overridden=found)


def objections(
    checks: Checks, run: Run, previous: Run | None, why_empty: str | None
) -> Iterator[str]:
    """The reasons not to publish `run`, each with the job's key that adjusts it."""
    if not run.source_edges:
        # Among many tenants, some have no edges yet.
        usual = run.partition is not None and not (previous and previous.source_edges)
        if not checks.allow_empty and (why_empty or not usual):
            yield f"{why_empty or 'the source is empty'} (checks.allow_empty)"
        return
    if run.restored_from and run.missing_nodes >= checks.max_source_loss * run.source_nodes:
        lacking = f"{run.missing_nodes:,} of the export's {counted(run.source_nodes, 'node')}"
        yield f"this database lacks {lacking} (checks.max_source_loss)"
    if previous is None:
        return
    for noun, after, before in (
        ("edge", run.source_edges, previous.source_edges),
        ("node", run.source_nodes - run.missing_nodes, previous.source_nodes),
    ):
        if before and (before - after) / before >= checks.max_source_loss:
            left = counted(after, noun)
            yield f"the source shrank from {before:,} to {left} (checks.max_source_loss)"
    if method_of(run) != method_of(previous):
        return  # The user has asked for other clusters.
    if previous.release is None and run.min_size == 2:
        return  # Version 0.2.0 took the two ends of a chain for clusters, and those vanish now.
    vanished = run.dissolved + run.merged
    if previous.clusters and min(vanished / previous.clusters, 1) > checks.max_cluster_loss:
        yield (
            f"{vanished:,} of {counted(previous.clusters, 'cluster')} would vanish "
            "(checks.max_cluster_loss)"
        )


def refuse_other_day(job: Job, run: Run, *, to_publish: bool) -> None:
    """A run is `dated` from the start if Airflow's templates put its date into the job."""
    day, today = as_of_in(run).day, now().day
    if run.as_of_given and day != today and not (job.source.is_dated or run.dated):
        raise InputError(f"Job {job.name!r} {NO_DATE}")
    if run.as_of_given and day > today and to_publish:
        raise InputError(
            f"{day} has not begun yet in UTC, and its result would hold up every run until then. "
            "Name today or an earlier day, or write files with --out FOLDER."
        )


def refuse_the_past(run: Run, current: Run | None) -> None:
    """Within one day all runs read the same, so their order does not matter."""
    if (
        current
        and run.as_of_given
        and (day := as_of_in(run).day) < (later := as_of_in(current).day)
    ):
        raise CheckError(
            f"Refused to publish job {run.job!r} as of {day}: its current result is as of {later}, "
            f"and the past never replaces the present. For that day's clusters as files, use "
            f"`refresh --as-of {day} --out FOLDER`. For a history beside the job, use "
            "`backfill --into NAME`."
        )
