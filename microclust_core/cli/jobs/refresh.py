"""`microclust refresh`: run a job."""

from typing import TYPE_CHECKING, Annotated

import typer

from microclust_core.cli.connection import JobFile, Partitions, open_database
from microclust_core.cli.rows import TableOrJson, print_json, print_table

if TYPE_CHECKING:
    from microclust_core.data.runs.report import Report

_SHOWN_CHANGES = 20


def refresh(
    job_file: JobFile,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Print the plan, and write nothing.")
    ] = False,
    force: Annotated[
        bool, typer.Option("--force", help="Publish even if a check objects.")
    ] = False,
    partition: Partitions = None,
    format: Annotated[
        TableOrJson, typer.Option(help="json lists every change.")
    ] = TableOrJson.table,
    verify: Annotated[
        bool, typer.Option("--verify", help="Compare all that is published, and mend any damage.")
    ] = False,
) -> None:
    """Cluster a job's source in Neo4j, and publish what changed."""
    from microclust_core.files.jobs import read_job

    job = read_job(job_file)
    from microclust_core.data.runs.batch import raise_failures
    from microclust_core.refresh import steps

    with open_database() as database:
        chosen = steps.named_partitions(database, job, partition or None)
        if dry_run:
            report = steps.rehearse(database, job, chosen, verify=verify)
        else:
            report = steps.refresh(database, job, force=force, partitions=chosen, verify=verify)
    _print(report, format, with_changes=dry_run)
    raise_failures((steps.check(job, report, force=force) if dry_run else report).failures)


def _print(report: "Report", format: TableOrJson, *, with_changes: bool) -> None:
    from microclust_core.data.runs.run import json_of
    from microclust_core.refresh.summary import summary_lines

    titled = any(change.title for change in report.changes)
    changes = [
        {"id": c.cluster_id, "change": c.kind, "name": c.name}
        | ({"title": c.title or c.name} if titled else {})
        | {"size": c.size, "joined": c.joined, "left": c.left, "related": c.related}
        | ({} if c.partition is None else {"partition": c.partition})
        for c in report.changes
    ]
    if format is TableOrJson.json:
        partitions = list(map(json_of, report.run.partitions))
        print_json(json_of(report.run) | {"partitions": partitions, "changes": changes})
        return
    print(*summary_lines(report.run), sep="\n")
    if with_changes and changes:
        print()
        print_table(changes[:_SHOWN_CHANGES])
        if len(changes) > _SHOWN_CHANGES:
            print(f"... and {len(changes) - _SHOWN_CHANGES:,} more. --format json lists all.")
