"""Read JSON lines, or one JSON array, of objects or of arrays."""

import json
import re
from collections.abc import Iterator
from typing import Any

import pyarrow as pa

from microclust_core.files.columns.table import Table
from microclust_core.files.formats.format import Format, Wanted
from microclust_core.files.opening.content import Content
from microclust_core.files.opening.layout import Layout
from microclust_core.files.sniffing.lines import numbered_lines
from microclust_core.model.errors import InputError

_OPENING = re.compile(rb'\s*(\{\s*["}]|\[\s*(["\[\]{]|-?\d+\s*(,|\]\s*\n)))')
_ONE_ARRAY = re.compile(rb"\s*\[\s*[\[{]")
# Python's parser, unlike Arrow's, keeps every digit of a long integer and takes no text for a date.
_decode = json.JSONDecoder().decode


def _read(content: Content, layout: Layout, wanted: Wanted) -> Table:
    """Each object is a row. So is each array, which is a record, a vector or a row's cells."""
    unit = "entry" if _ONE_ARRAY.match(content.data) else "line"
    numbers, rows, has_header = [], [], False
    for number, value in _values(content, layout):
        if isinstance(value, dict):
            has_header = True
        elif not isinstance(value, list):
            raise InputError(
                f"{content.origin}, {unit} {number}: {value!r} is not a JSON object or array. "
                "Put one on each line, or pass --input-format."
            )
        elif wanted.rows in ("record", "vector"):
            value = {"items": value}
        else:
            value = {f"column{at}": cell for at, cell in enumerate(value, 1)}
        numbers.append(number)
        rows.append(value)
    names = dict.fromkeys(name for row in rows for name in row)
    try:
        columns = pa.table({name: _column([row.get(name) for row in rows]) for name in names})
    except UnicodeEncodeError as error:
        raise InputError(
            f"{content.origin} has half a surrogate pair in {error.object[:60]!r}. Mend its escape."
        ) from None
    return Table(content.origin, columns, lambda row: f"{unit} {numbers[row]}", has_header)


def _values(content: Content, layout: Layout) -> Iterator[tuple[int, Any]]:
    if _ONE_ARRAY.match(content.data):
        yield from enumerate(_parse(content.origin, 1, content.data.decode()), 1)
        return
    for number, line in numbered_lines(content, layout.skip_lines or 0):
        if line.strip():
            yield number, _parse(content.origin, number, line.rstrip())


def _parse(origin: str, number: int, text: str) -> Any:
    try:
        return _decode(text)
    except (ValueError, RecursionError) as error:
        line, reason = number + getattr(error, "lineno", 1) - 1, getattr(error, "msg", error)
        raise InputError(
            f"{origin}, line {line}: not valid JSON ({reason}). "
            "Put one whole object on each line, or pass --input-format."
        ) from None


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


FORMAT = Format("jsonl", _read, _OPENING.match, ("json", "jsonl", "ndjson"))
