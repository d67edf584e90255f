"""`microclust report`: a job's current clusters as a page. Other commands write theirs here too."""

import logging
import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from microclust_core.cli.connection import JobFile, Partitions, open_database
from microclust_core.model.errors import InputError

if TYPE_CHECKING:
    from microclust_core.explorer.snapshot import Snapshot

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
    from microclust_core.explorer.published import of_job

    with open_database() as database:
        snapshot = of_job(database, job.name, job.source.parameters, partition or None)
    for warning in snapshot.warnings:
        logger.warning(warning)
    logger.info("Wrote the explorer to %s", write_page(snapshot, out))


def check_destination(path: Path, flag: str, inputs: Iterable[str | Path] = ()) -> None:
    """Refuse now what would otherwise fail, or do harm, after the work is done."""
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name a file, as in {flag} {path / 'clusters.html'}.")
    if os.path.realpath(path) in map(os.path.realpath, inputs):
        raise InputError(f"The page would replace its input, {path}. Choose another {flag}.")
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{flag} takes a file name that ends in .html, not {str(path)!r}.")
    nearest = next(folder for folder in path.absolute().parents if os.path.lexists(folder))
    if not nearest.is_dir() or not os.access(nearest, os.W_OK):
        raise InputError(f"{nearest} is not a writable folder. Choose another {flag}.")


def write_page(snapshot: "Snapshot", path: Path) -> str:
    """Write the page whole or not at all, and return its address for a browser."""
    from microclust_core.explorer.page import render
    from microclust_core.files.writing.atomic import write_atomically

    # The title may be a file's name, which need not be valid Unicode.
    content = render(snapshot).encode(errors="replace")
    path.parent.mkdir(parents=True, exist_ok=True)
    write_atomically({path: lambda draft: draft.write_bytes(content)})
    return path.resolve().as_uri()
