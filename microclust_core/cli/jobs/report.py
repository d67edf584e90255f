"""`microclust report`: a job's current clusters as a page."""

import logging
from pathlib import Path
from typing import Annotated

import typer

from microclust_core.cli.connection import JobFile, Partitions, open_database
from microclust_core.explorer.page import check_destination, write_page

logger = logging.getLogger(__name__)


def report(
    job_file: JobFile,
    out: Annotated[Path, typer.Option(metavar="FILE.html", help="Where to write the page.")],
    partition: Partitions = None,
) -> None:
    """Write a page to explore a job's clusters: one HTML file, which works offline."""
    from microclust_core.files.jobs import read_job

    job = read_job(job_file)
    check_destination(out, "--out", [job_file])
    from microclust_core.store.serving.published import read_published

    with open_database() as database:
        result, provenance = read_published(
            database, job.name, job.source.parameters, partition or None
        )
    for warning in provenance.warnings:
        logger.warning(warning)
    logger.info("Wrote the explorer to %s", write_page(out, result, provenance))
