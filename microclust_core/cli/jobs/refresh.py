"""`microclust refresh`: run a job."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated
from urllib.parse import quote

import typer

from microclust_core.cli.connection import JobFile, Partitions, open_database
from microclust_core.cli.rows import TableOrJson, print_json, print_table
from microclust_core.data.errors import InputError
from microclust_core.data.plurals import counted
from microclust_core.data.runs.as_of import AsOf, given_as_of

if TYPE_CHECKING:
    from microclust_core.data.runs.report import Report
    from microclust_core.job.job import Job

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
        TableOrJson, typer.Option(help="table, or json for every change.")
    ] = TableOrJson.table,
    verify: Annotated[
        bool, typer.Option("--verify", help="Compare all that is published, and mend any damage.")
    ] = False,
    as_of: Annotated[
        str | None,
        typer.Option(metavar="DAY", help="Cluster the graph as of this day.", show_default="today"),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Write CSV files, and publish nothing.")
    ] = None,
) -> None:
    """Cluster a job's source in Neo4j, and publish what changed."""
    from microclust_core.files.jobs import read_job

    job, when = read_job(job_file), None if as_of is None else given_as_of(as_of, "--as-of")
    if out:
        _write_files(job, partition or None, when, out)
        return
    from microclust_core.data.runs.batch import raise_failures
    from microclust_core.refresh import steps

    with open_database() as database:
        chosen = steps.named_partitions(database, job, partition or None, when)
        if dry_run:
            report = steps.rehearse(database, job, chosen, verify=verify, as_of=when)
        else:
            report = steps.refresh(
                database, job, force=force, partitions=chosen, verify=verify, as_of=when
            )
    _print(report, format, with_changes=dry_run)
    raise_failures((steps.check(job, report, force=force) if dry_run else report).failures)


def _write_files(job: "Job", partitions: list[str] | None, when: AsOf | None, out: Path) -> None:
    """Each of several partitions gets a folder of its own."""
    from microclust_core.files.writing.folder import write_results
    from microclust_core.refresh import steps

    if out.exists() and not out.is_dir():
        raise InputError(f"{out} is a file. Name a folder with --out.")
    with open_database() as database:
        results = steps.results_of(database, job, partitions, when)
    for partition, result in results.items():
        folder = out if len(results) == 1 else out / f"partition={quote(str(partition), safe='')}"
        write_results(result, folder, "csv")
        print(
            f"Wrote {counted(len(result.span(-1)), 'cluster')} to {folder}. Nothing was published."
        )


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
