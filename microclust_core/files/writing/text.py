"""Write CSV and JSON lines."""

import csv
import json
import re
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from microclust_core.files.writing.sheets import Sheet

# A sign or @ before one plain word calls nothing, so -5 and @handle stay as typed.
# One that has apostrophes in front already gets one more, so that `as_typed` can undo it.
_FORMULA = re.compile(r"'*(\s*=|\s*[-+@].*[^\w.])", re.DOTALL)


def json_lines(documents: Iterable[dict[str, Any]]) -> Iterator[str]:
    encode = json.JSONEncoder(ensure_ascii=False).encode
    return (encode(document) + "\n" for document in documents)


def csv_lines(sheet: Sheet) -> Iterator[str]:
    """A cell that a spreadsheet would run as a formula gets an apostrophe in front."""
    # `writerow` returns what `write` does. Told of both line ends, it quotes cells with either.
    writer = csv.writer(SimpleNamespace(write=str), lineterminator="\r\n")
    for row in chain([tuple(sheet.columns)], sheet.rows):
        yield writer.writerow(map(_csv_cell, row))[:-2] + "\n"


def _csv_cell(value: Any) -> Any:
    if isinstance(value, str):
        return "'" + value if _FORMULA.match(value) else value
    return str(value).lower() if isinstance(value, bool) else value


def as_typed(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def write_lines(path: Path, lines: Iterable[str]) -> None:
    with path.open("w", encoding="utf-8", newline="") as stream:
        stream.writelines(lines)


def write_csv(path: Path, sheet: Sheet) -> None:
    write_lines(path, csv_lines(sheet))


def write_json_lines(path: Path, sheet: Sheet) -> None:
    write_lines(path, json_lines(dict(zip(sheet.columns, row, strict=True)) for row in sheet.rows))
