"""`microclust check`: what a job would read, and what is wrong."""

import logging
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

import typer

from microclust_core.cli.connection import JobFile, Partitions, open_database
from microclust_core.cli.rows import TableOrJson, print_json, print_table, printable
from microclust_core.data.errors import CheckError, InputError
from microclust_core.data.plurals import counted

if TYPE_CHECKING:
    from microclust_core.advice.inspection import Inspection

logger = logging.getLogger(__name__)

_SHOWN = 10


def check(
    job_file: JobFile,
    partition: Partitions = None,
    format: Annotated[
        TableOrJson, typer.Option(help="table, or json for every detail.")
    ] = TableOrJson.table,
) -> None:
    """Say what a job would read, what each condition removes, and what is wrong. It only reads."""
    from microclust_core.files.jobs import read_job

    job = read_job(job_file)
    from microclust_core.advice.inspection import inspect

    with open_database() as database:
        found = inspect(database, job, partition or None)
    if format is TableOrJson.json:
        print_json(asdict(found))
    elif found.nodes or found.conditions:
        _print(found)
    for text in found.warnings:
        logger.warning(text)
    if found.faults or found.refusals:
        raise (InputError if found.faults else CheckError)("\n".join(found.faults + found.refusals))
    logger.info("The job can run.")


def _print(found: "Inspection") -> None:
    keyless = found.keys_to_generate
    new = f", to be generated for {counted(keyless, 'node')}" * bool(keyless)
    rows = {
        "Nodes": _by_name(found.nodes),
        "Key": found.key + new,
        "Relationships": found.relationships and _by_name(found.relationships),
        "Edges": found.edges and f"{found.edges:,}, among {counted(found.linked_nodes, 'node')}",
        "Without a tie": found.edges
        and f"{found.all_nodes - found.linked_nodes:,} of all {counted(found.all_nodes, 'node')}",
        "Partitions": found.partitions and f"{len(found.partitions):,}",
    }
    print(f"Job {printable(found.job)} would read")
    print(*(f"  {name:<15}{printable(str(v))}" for name, v in rows.items() if v), sep="\n")
    largest = sorted(found.partitions, key=lambda each: -each["edges"])
    for title, table, most in (
        ("What each signal gives", found.signals, 2 * _SHOWN),
        ("Each condition, on its own", found.conditions, None),
        ("Of the job's types, but not read", found.passed_over, _SHOWN),
        ("Partitions, the largest first", largest, _SHOWN),
    ):
        if table:
            print(f"\n{title}:")
            print_table(table[:most])
        if most and len(table) > most:
            print(f"... and {len(table) - most:,} more. --format json lists all.")


def _by_name(counts: dict[str, int]) -> str:
    shown = ", ".join(f"{count:,} {name}" for name, count in list(counts.items())[:_SHOWN])
    if len(counts) > 1:
        more = f" and {counted(len(counts) - _SHOWN, 'more kind')}" * (len(counts) > _SHOWN)
        return f"{sum(counts.values()):,}: {shown}{more}"
    return shown or "0"
