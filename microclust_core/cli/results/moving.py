"""`microclust export` and `microclust restore`: a job's result as a folder, and back."""

import logging
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from microclust_core.cli.connection import JobName, Partitions, open_database, open_published
from microclust_core.data.errors import InputError

logger = logging.getLogger(__name__)


class ExportFormat(StrEnum):
    csv = "csv"
    parquet = "parquet"
    xlsx = "xlsx"


def export(
    job: JobName,
    out: Annotated[Path, typer.Option(metavar="FOLDER", help="Where to write.")],
    format: Annotated[
        ExportFormat, typer.Option(help="csv, parquet, or xlsx for one workbook.")
    ] = ExportFormat.csv,
    partition: Partitions = None,
) -> None:
    """Write a job's clusters, places, decisions and history to a folder, which restore takes."""
    from microclust_core.refresh.moving import exporting
    from microclust_core.refresh.moving.archive import MANIFEST

    if out.exists() and not out.is_dir():
        raise InputError(f"{out} is a file. Name a folder with --out.")
    if any(out.glob("clusters.*")) and not (out / MANIFEST).exists():
        raise InputError(
            f"{out} holds other results, which this would replace. Choose another --out."
        )
    with open_published(job, partition) as store:
        paths = exporting.export(store, out, format.value)
    logger.info("Wrote %s to %s", ", ".join(path.name for path in paths), out)


def restore(
    job: JobName,
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="The folder that export wrote.")],
    force: Annotated[
        bool, typer.Option("--force", help="Publish even if a check objects.")
    ] = False,
) -> None:
    """Publish an exported result in this database, with its ids, titles, decisions and history."""
    from microclust_core.data.runs.batch import raise_failures
    from microclust_core.files.jobs import job_if_given
    from microclust_core.refresh.moving import restoring
    from microclust_core.refresh.moving.archive import read_archive
    from microclust_core.refresh.summary import summary_lines

    archive = read_archive(folder)
    given = job_if_given(job) or restoring.job_in(archive).model_copy(update={"name": job})
    with open_database() as database:
        report = restoring.restore(database, given, archive, force=force)
    print(*summary_lines(report.run), sep="\n")
    raise_failures(report.failures)
