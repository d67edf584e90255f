"""`microclust init`: look at a database, and write a job for it."""

import logging
import os
import shlex
from pathlib import Path
from typing import Annotated

import typer

from microclust_core.cli.connection import open_database
from microclust_core.data.errors import InputError

logger = logging.getLogger(__name__)


def init(
    label: Annotated[
        list[str] | None,
        typer.Option(
            "--label",
            metavar="LABEL",
            help="The nodes to cluster. It may be repeated.",
            show_default="chosen",
        ),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="JOB.yaml", help="Write it to this new file.", show_default="standard output"
        ),
    ] = None,
) -> None:
    """Look at a database, and write a commented job for it. This only reads, and samples."""
    if out and os.path.lexists(out):
        raise InputError(f"{out} exists, and is left as it is. Choose another --out.")
    if out and out.suffix not in (".yaml", ".yml"):
        raise InputError(f"--out takes a file name that ends in .yaml, not {str(out)!r}.")
    from microclust_core.advice.proposal import propose

    with open_database() as database:
        proposal = propose(database, label or (), out.stem.strip() if out else None)
    if proposal.generates_keys:
        logger.warning(
            "No property identifies the nodes, so the job's refresh will write a key to them."
        )
    if others := proposal.other_subjects:
        logger.info("Other labels could be the subject too, with --label: %s.", ", ".join(others))
    if not out:
        print(proposal.text, end="")
        return
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
        with out.open("x", encoding="utf-8") as file:
            file.write(proposal.text)
    except OSError as error:
        raise InputError(f"Cannot write {out}: {error.strerror}. Choose another --out.") from None
    logger.info("Wrote %s. Read it, then run: microclust refresh %s", out, shlex.quote(str(out)))
