"""`microclust refresh`: run a job."""

from dataclasses import asdict
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from microclust_core.cli.connection import open_database
from microclust_core.cli.rows import print_json, print_table

if TYPE_CHECKING:
    from microclust_core.model.report import Report

_SHOWN_CHANGES = 20


class Format(StrEnum):
    table = "table"
    json = "json"


def refresh(
    job_file: Annotated[Path, typer.Argument(metavar="JOB.yaml", help="The job file.")],
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Print the plan, and write nothing.")
    ] = False,
    force: Annotated[
        bool, typer.Option("--force", help="Publish even if a check objects.")
    ] = False,
    format: Annotated[Format, typer.Option(help="json lists every change.")] = Format.table,
) -> None:
    """Cluster a job's source in Neo4j, and publish what changed."""
    from microclust_core.files.jobs import read_job

    job = read_job(job_file)
    from microclust_core.refresh import steps

    with open_database() as database:
        if dry_run:
            report = steps.rehearse(database, job)
        else:
            report = steps.refresh(database, job, force=force)
    _print(report, format, with_changes=dry_run)
    if dry_run:
        steps.check(job, report, force=force)


def _print(report: "Report", format: Format, *, with_changes: bool) -> None:
    from microclust_core.refresh.summary import summary_lines

    changes = [
        {"id": c.cluster_id, "change": c.kind, "name": c.name, "size": c.size}
        | {"joined": c.joined, "left": c.left, "related": c.related}
        for c in report.changes
    ]
    if format is Format.json:
        print_json(asdict(report.run) | {"changes": changes})
        return
    print(*summary_lines(report.run), sep="\n")
    if with_changes and changes:
        print()
        print_table(changes[:_SHOWN_CHANGES])
        if len(changes) > _SHOWN_CHANGES:
            print(f"... and {len(changes) - _SHOWN_CHANGES:,} more. --format json lists all.")
