"""Columns from the values that a JSON parser gives."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import pyarrow as pa

from microclust_core.data.errors import InputError


def columns_of(origin: str, rows: Sequence[Mapping[str, Any]]) -> pa.Table:
    """A column for each field that any row has."""
    names = dict.fromkeys(name for row in rows for name in row)
    try:
        return pa.table({name: _column([row.get(name) for row in rows]) for name in names})
    except UnicodeEncodeError as error:
        raise half_a_pair(origin, error) from None


def half_a_pair(origin: str, error: UnicodeEncodeError) -> InputError:
    return InputError(
        f"{origin} has an incomplete Unicode escape in {error.object[:60]!r}. Mend its escape."
    )


def cell_text(value: Any) -> str:
    """A value as a cell of text would hold it. pandas writes integers with gaps as floats."""
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        return str(int(value))
    if isinstance(value, dict | list | bool):
        return json.dumps(value, default=str)
    return "" if value is None or value != value else str(value)


def _column(values: list[Any]) -> pa.Array:
    """Values of one simple type keep it. Any others become text, or lists of text."""
    kinds = set(map(type, values)) - {type(None)}
    try:
        if kinds in ({int}, {float}, {int, float}, {bool}, {str}):
            return pa.array(values)
    except (pa.ArrowInvalid, OverflowError):
        pass
    if kinds != {list}:
        return pa.array(list(map(_text, values)), pa.string())
    items = _column([item for value in values for item in value or ()])
    starts = [0]
    for value in values:
        starts.append(starts[-1] + len(value or ()))
    return pa.ListArray.from_arrays(starts, items)


def _text(value: Any) -> str | None:
    return value if value is None or isinstance(value, str) else json.dumps(value)
