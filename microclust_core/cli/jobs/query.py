"""`microclust query`: ask the Cypher library about a job's clusters."""

import logging
import sys
from collections import Counter
from enum import StrEnum
from typing import Annotated, Any

import typer

from microclust_core.cli.connection import JOB_HELP, Partitions, open_published
from microclust_core.cli.repeats import warn_of_repeat
from microclust_core.cli.rows import print_csv, print_json, print_json_lines, print_table
from microclust_core.data.errors import InputError

logger = logging.getLogger(__name__)

_MEANT_AS_ALL = 100
"""A lower default limit asks for the top few."""


class RowFormat(StrEnum):
    table = "table"
    json = "json"
    jsonl = "jsonl"
    csv = "csv"
    cypher = "cypher"


def query(
    name: Annotated[
        str | None, typer.Argument(help="The query. Leave it out to list them.")
    ] = None,
    job: Annotated[str | None, typer.Option("--job", metavar="JOB", help=JOB_HELP)] = None,
    param: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=VALUE", help="A parameter. It may be repeated."),
    ] = None,
    partition: Partitions = None,
    format: Annotated[
        RowFormat,
        typer.Option(
            help="table, csv, json or jsonl. cypher prints the query, to paste into Neo4j Browser."
        ),
    ] = RowFormat.table,
) -> None:
    """Ask about a job's clusters, with a query from the library."""
    from microclust_core.store.serving import queries

    if name is None:
        _list_queries(format)
        return
    chosen, given = queries.find_query(name), dict(map(_pair, param or ()))
    for own, count in Counter(_pair(each)[0] for each in param or ()).items():
        if count > 1:
            warn_of_repeat(f"--param {own}", given[own])
    if job is None:
        raise InputError("Name the job to ask about, with --job NAME.")
    from microclust_core.store.serving import questions
    from microclust_core.store.serving.empty_answers import near_keys

    with open_published(job) as store:
        question = questions.question_of(store, chosen, {"partition": partition or None} | given)
        if format is RowFormat.cypher:
            print(questions.for_browser(question))
            return
        rows = questions.answer(question)
        is_cut = len(rows) == question.parameters.get("limit") and "limit" not in given
        if not rows:
            print(question.if_empty + near_keys(store, question.unknown), file=sys.stderr)
        elif is_cut and len(rows) >= _MEANT_AS_ALL:
            logger.info("These are the first %s rows. --param limit=N shows more.", len(rows))
    _print(rows, format)


def _list_queries(format: RowFormat) -> None:
    from microclust_core.store.serving.queries import library

    rows = [
        {
            "query": each.name,
            "parameters": [*each.required, *(f"{k}={v}" for k, v in each.defaults.items())],
            "purpose": each.purpose,
        }
        for each in library().values()
    ]
    _print(rows, format)


def _print(rows: list[dict[str, Any]], format: RowFormat) -> None:
    printers: dict[str, Any] = {"json": print_json, "jsonl": print_json_lines, "csv": print_csv}
    printers.get(format, print_table)(rows)


def _pair(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise InputError(f"--param takes a name and a value, as in key=AAPL, not {text!r}.")
    return name.strip(), value
