"""Which dates a job may be published for. The past never replaces the present."""

from microclust_core.data.errors import CheckError, InputError
from microclust_core.data.runs.as_of import now
from microclust_core.data.runs.run import Run, as_of_in
from microclust_core.job.job import Job

NO_DATE = (
    "uses no date, so it would give today's clusters for any. Give it a condition such as "
    "`where: {since: {max: as_of}}`, or use $as_of in its query."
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
