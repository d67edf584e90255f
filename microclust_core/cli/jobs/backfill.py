"""`microclust backfill`: run a job for past days, to give it a history."""

import logging
import time
from enum import StrEnum
from typing import Annotated

import typer

from microclust_core.cli.connection import JobFile, open_database
from microclust_core.data.errors import InputError
from microclust_core.data.plurals import counted
from microclust_core.data.runs.as_of import given_as_of, period_ends

logger = logging.getLogger(__name__)


class Period(StrEnum):
    day = "day"
    week = "week"
    month = "month"
    quarter = "quarter"
    year = "year"


def backfill(
    job_file: JobFile,
    first: Annotated[
        str, typer.Option("--from", metavar="DAY", help="The first day, such as 2010-01-01.")
    ],
    last: Annotated[
        str, typer.Option("--to", metavar="DAY", help="The last day, which is included.")
    ],
    every: Annotated[Period, typer.Option(help="day, week, month, quarter or year.")],
    into: Annotated[
        str | None, typer.Option(metavar="NAME", help="Publish under this name, beside the job.")
    ] = None,
    force: Annotated[
        bool, typer.Option("--force", help="Publish even if a check objects.")
    ] = False,
) -> None:
    """Run a job as of each past period, in order. Run it again to resume."""
    from microclust_core.files.jobs import read_job

    ends = given_as_of(first, "--from").day, given_as_of(last, "--to").day
    if not (days := list(period_ends(*ends, every.value))):
        raise InputError(
            f"No {every.value} ends from {ends[0]} to {ends[1]}. Check the days and their order."
        )
    job = read_job(job_file)
    job = job if into is None else job.under(into)
    from microclust_core.refresh import backfilling

    with open_database() as database:
        started = time.perf_counter()
        for count, (day, run) in enumerate(
            backfilling.backfill(database, job, days, force=force), 1
        ):
            said = "nothing to do"
            if run:
                changes = run.born + run.split, run.dissolved + run.merged, run.changed
                said = (
                    f"{counted(run.clusters, 'cluster')} "
                    + "({:,} new, {:,} ended, {:,} changed)".format(*changes)
                )
            seconds = time.perf_counter() - started
            print(f"{count}/{len(days)}  {day}  {said}  after {seconds:.0f} s", flush=True)
    logger.info("To see one node's path: microclust query path --job %s --param key=KEY", job.name)
