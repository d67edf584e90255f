"""Rows from the database, as text for people or for programs."""

import codecs
import json
import re
import sys
from collections.abc import Iterable, Mapping, Sequence
from enum import StrEnum
from typing import Any

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")
_LISTED = 8
_UNLIMITED_WIDTH = 10_000


class TableOrJson(StrEnum):
    table = "table"
    json = "json"


def print_json(document: Any) -> None:
    _print_json(document, indent=2)


def print_json_lines(rows: Iterable[Mapping[str, Any]]) -> None:
    for row in rows:
        _print_json(row)


def _print_json(document: Any, indent: int | None = None) -> None:
    escaped = codecs.lookup(sys.stdout.encoding).name != "utf-8"
    print(json.dumps(document, indent=indent, ensure_ascii=escaped, default=str))


def print_csv(rows: Sequence[Mapping[str, Any]]) -> None:
    """A list is one cell, with semicolons between its values."""
    from microclust_core.files.writing.sheets import Sheet
    from microclust_core.files.writing.text import csv_lines

    def cell(value: Any) -> Any:
        return "; ".join(map(str, value)) if isinstance(value, list) else value

    if rows:
        cells = (tuple(map(cell, row.values())) for row in rows)
        sys.stdout.writelines(csv_lines(Sheet(dict.fromkeys(rows[0], str), cells)))


def print_table(rows: Sequence[Mapping[str, Any]]) -> None:
    """Aligned columns, which wrap only on a terminal. Long lists are cut short."""
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    if not rows:
        return
    if all(row.get("title") for row in rows) and "key" not in rows[0]:
        # Both would make most tables too wide, and a title falls back on the name.
        rows = [{name: value for name, value in row.items() if name != "name"} for row in rows]
    table = Table(box=None, pad_edge=False)
    for name in rows[0]:
        table.add_column(
            name,
            justify="right" if any(type(row[name]) in (int, float) for row in rows) else "left",
            overflow="fold",
            no_wrap=name in ("id", "runId"),
        )
    for row in rows:
        table.add_row(*(Text(_cell(value)) for value in row.values()))
    console = Console(width=None if sys.stdout.isatty() else _UNLIMITED_WIDTH)
    with console.capture() as captured:
        console.print(table)
    print("\n".join(line.rstrip() for line in captured.get().splitlines()))


def _cell(value: Any) -> str:
    if isinstance(value, list | tuple):
        more = f" and {len(value) - _LISTED:,} more" if len(value) > _LISTED else ""
        return ", ".join(map(_cell, value[:_LISTED])) + more
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:z.3f}".removesuffix("0")
    if hasattr(value, "to_native") and hasattr(value, "hour"):
        return str(value.to_native().replace(microsecond=0))
    return "" if value is None else printable(str(value))


def printable(text: str) -> str:
    """A name must not move the cursor or colour the terminal."""
    return _CONTROL.sub(lambda control: repr(control[0])[1:-1], text)
