"""The values of the properties that clusters are described by, in a few plain types."""

import json
import math
import re
from collections.abc import Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import Any, TypeAlias

import numpy as np

Cell: TypeAlias = str | bool | int | float | date | list[Any] | None
Columns: TypeAlias = Mapping[str, Sequence[Cell]]
"""By property, a cell for each vertex."""

ITEMS = ""
"""The name of the column that holds a record's items. No property has it."""
SIGNAL = "\0"
"""Stands before the name of a column that holds a signal's items."""

_DIGITS = 6
_DAY = re.compile(r"\d{4}([-/])\d\d\1\d\d(?:[T ]\d\d:\S+)?")


def cell_of(value: Any) -> Cell:
    """Whatever is empty, blank or not finite is missing, and an unknown type is its text."""
    if type(value) is str:
        return (_DAY.fullmatch(value) and _day_of(value)) or " ".join(value.split()) or None
    if hasattr(value, "to_native"):  # Neo4j's dates and times
        value = value.to_native()
    if isinstance(value, np.datetime64):
        value = value.astype("datetime64[D]")
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, list | tuple | set | frozenset):
        return sorted({text_of(c) for c in map(cell_of, value) if c is not None}) or None
    if isinstance(value, float | Decimal):
        return float(value) if math.isfinite(value) else None
    if value is None or isinstance(value, int):
        return value
    # pandas' missing values are the ones that do not equal themselves.
    if (value == value) is not True:
        return None
    if isinstance(value, date):
        return value.date() if isinstance(value, datetime) else value
    return cell_of(str(value))


def _day_of(text: str) -> date | None:
    try:
        return date.fromisoformat(text[:10].replace("/", "-"))
    except ValueError:
        return None


def text_of(cell: Cell) -> str:
    if isinstance(cell, list):
        return ", ".join(cell)
    if isinstance(cell, bool):
        return str(cell).lower()
    if isinstance(cell, float):
        whole = cell.is_integer() or abs(cell) >= 10**_DIGITS
        return str(round(cell)) if whole and abs(cell) < 2**63 else f"{cell:.{_DIGITS}g}"
    return "" if cell is None else str(cell)


def as_json(cells: Sequence[Any]) -> str:
    return json.dumps(cells, default=lambda day: {"day": day.isoformat()})


def from_json(text: str) -> list[Cell]:
    return list(json.loads(text, object_hook=lambda each: date.fromisoformat(each["day"])))
