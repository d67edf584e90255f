"""Read JSON: lines or one array, of objects or of arrays, or one object that holds a graph."""

import json
import logging
import re
from collections.abc import Iterator
from typing import Any

from microclust_core.data.column_names import named_ends, usual_ends
from microclust_core.data.errors import InputError
from microclust_core.files.columns.json_values import cell_text, columns_of, half_a_pair
from microclust_core.files.columns.table import FileTable
from microclust_core.files.formats.format import Format, Wanted
from microclust_core.files.formats.graphs import apoc, mappings, node_link
from microclust_core.files.formats.graphs.forms import TextRows, other_form, other_form_of
from microclust_core.files.formats.graphs.network import GraphFile, table_of
from microclust_core.files.opening.content import Content
from microclust_core.files.opening.layout import Layout
from microclust_core.files.sniffing.grid import Row
from microclust_core.files.sniffing.lines import numbered_lines

_log = logging.getLogger(__name__)

_OPENING = re.compile(rb'\s*(\{\s*["}]|\[\s*(["\[\]{]|-?\d+\s*(,|\]\s*\n)))')
_ONE_ARRAY = re.compile(rb"\s*\[\s*[\[{]")
# Python's parser, unlike Arrow's, keeps every digit of a long integer and takes no text for a date.
_decode = json.JSONDecoder().decode


def _read(content: Content, layout: Layout, wanted: Wanted) -> FileTable:
    origin, unit = content.origin, "entry" if _ONE_ARRAY.match(content.data) else "line"
    numbered = dict(_values(content, layout))
    values = list(numbered.values())
    try:
        if values and (network := _network_in(content, values, wanted)):
            return table_of(network, layout, wanted)
        is_document = len(values) == 1 and unit == "line" and isinstance(values[0], dict)
        table = mappings.table_in(origin, values[0], wanted) if is_document else None
        if is_document and table is None and wanted.rows == "edge":
            _warn_of_one_row(origin, list(values[0]), layout)
        if table is None and values and all(isinstance(value, list) for value in values):
            table = other_form(TextRows(origin, _Arrays(numbered), unit), layout, wanted)
            return table or _rows(origin, numbered, unit, wanted)
        table = _rows(origin, numbered, unit, wanted) if table is None else table
        return table if table.listing else other_form_of(table, layout, wanted)
    except UnicodeEncodeError as error:
        raise half_a_pair(origin, error) from None
    except RecursionError:
        raise InputError(f"{origin} is nested too deeply to be a graph or a table.") from None


def _network_in(content: Content, values: list[Any], wanted: Wanted) -> GraphFile | None:
    first = values[0]
    if isinstance(first, dict) and usual_ends(list(first)) and "type" not in first:
        return None
    # Looking through a large document for them would take as long as reading it.
    may_be_apoc = len(values) > 1 or b'"relationship"' in content.data or b'"node"' in content.data
    if may_be_apoc and (network := apoc.network_in_json(content.origin, values)):
        return network
    if wanted.rows == "edge" or len(values) == 1 or node_link.is_element(first):
        return node_link.network_in(content.origin, values)
    return None


def _warn_of_one_row(origin: str, fields: list[str], layout: Layout) -> None:
    if len(fields) > 1 and layout.graph_form is None and not named_ends(fields):
        _log.warning(
            "%s is one JSON object, which was taken for one edge. For a whole graph, give it a "
            "list of 'nodes' and one of 'links'.",
            origin,
        )


class _Arrays:
    """Arrays as rows of cells."""

    def __init__(self, numbered: dict[int, list[Any]]) -> None:
        self._numbered = numbered

    def __iter__(self) -> Iterator[Row]:
        rows = (Row(at, list(map(cell_text, array))) for at, array in self._numbered.items())
        return (row for row in rows if any(row.cells))


def _rows(origin: str, numbered: dict[int, Any], unit: str, wanted: Wanted) -> FileTable:
    """Each object is a row. So is each array, which is a record, a vector or a row's cells."""
    rows, has_header = [], False
    for number, value in numbered.items():
        if isinstance(value, dict):
            has_header = True
        elif not isinstance(value, list):
            raise InputError(
                f"{origin}, {unit} {number}: {value!r:.60} is not a JSON object or array. "
                "Put one on each line, or pass --input-format."
            )
        elif wanted.rows in ("record", "vector"):
            value = {"items": value}
        else:
            value = {f"column{at}": cell for at, cell in enumerate(value, 1)}
        rows.append(value)
    numbers = list(numbered)
    return FileTable(
        origin, columns_of(origin, rows), lambda row: f"{unit} {numbers[row]}", has_header
    )


def _values(content: Content, layout: Layout) -> Iterator[tuple[int, Any]]:
    if _ONE_ARRAY.match(content.data):
        yield from enumerate(_parse(content.origin, 1, content.data.decode()), 1)
        return
    lines = numbered_lines(content, layout.skip_lines or 0)
    for count, (number, line) in enumerate(each for each in lines if each[1].strip()):
        try:
            yield number, _parse(content.origin, number, line.rstrip())
        except InputError:
            if count or not line.lstrip().startswith("{"):
                raise
            # The first object goes on below, so it is the only one.
            yield number, _parse(content.origin, number, line + "".join(rest for _, rest in lines))


def _parse(origin: str, number: int, text: str) -> Any:
    try:
        return _decode(text)
    except (ValueError, RecursionError) as error:
        line, reason = number + getattr(error, "lineno", 1) - 1, getattr(error, "msg", error)
        raise InputError(
            f"{origin}, line {line}: not valid JSON ({reason}). It must be one whole document, or "
            "have a whole object on each line. If it is damaged or cut short, export it again."
        ) from None


FORMAT = Format("jsonl", _read, _OPENING.match, ("json", "jsonl", "ndjson", "cyjs"))
