"""One JSON object that holds a whole table, as from pandas, or each vertex's neighbours."""

from dataclasses import replace
from typing import Any

import pyarrow as pa

from microclust_core.data import column_names
from microclust_core.data.errors import InputError
from microclust_core.files.columns.json_values import cell_text, columns_of
from microclust_core.files.columns.table import FileTable
from microclust_core.files.formats.format import Wanted
from microclust_core.files.formats.graphs.adjacency import FORM
from microclust_core.files.formats.graphs.network import columns_with
from microclust_core.files.formats.graphs.pairs import each_edge_once, listing_of
from microclust_core.files.opening.content import damaged

_REMEDY = "Give it a list of 'nodes' and one of 'links', or export it as GraphML."


def table_in(origin: str, document: dict[str, Any], wanted: Wanted) -> FileTable | None:
    """None if the object is one row of a table."""
    values = list(document.values())
    if isinstance(document.get("schema"), dict) and _are(dict, document.get("data")):
        return _table(origin, document["data"])
    if {"columns", "data"} <= document.keys() <= {"columns", "index", "data"}:
        return _split(origin, document)
    if _are(dict, values) and (frame := _frame(origin, document, wanted)):
        return frame
    if wanted.rows != "edge" or not any(isinstance(value, dict | list) for value in values):
        return None
    if column_names.named_ends(list(document)) and not _lists_itself(document):
        if not _are(list, values):
            return None
        if len(set(map(len, values))) == 1:
            return _table(
                origin, [dict(zip(document, row, strict=True)) for row in zip(*values, strict=True)]
            )
    if not _are(dict | list, values):
        raise InputError(
            f"{origin} is a JSON object with {', '.join(map(repr, list(document)[:5]))}, which is "
            f"no graph of a known layout. {_REMEDY}"
        )
    return _neighbours(origin, document, wanted)


def _are(kind: Any, values: Any) -> bool:
    return isinstance(values, list) and bool(values) and all(isinstance(v, kind) for v in values)


def _lists_itself(document: dict[str, Any]) -> bool:
    """Vertices may be named like columns, such as gene1 and gene2."""
    lists = (value for value in document.values() if isinstance(value, dict | list))
    return any(cell_text(each) in document for value in lists for each in value)


def _table(origin: str, rows: list[dict[str, Any]], index: list[Any] | None = None) -> FileTable:
    table = FileTable(origin, columns_of(origin, rows), lambda row: f"row {row + 1}")
    if not index:
        return table
    return replace(table, index=("", pa.chunked_array([list(map(cell_text, index))], pa.string())))


def _split(origin: str, document: dict[str, Any]) -> FileTable:
    columns, rows, index = document["columns"], document["data"], document.get("index")
    whole = isinstance(columns, list) and _are(list, rows) and isinstance(index, list | None)
    if not whole or {len(columns)} != set(map(len, rows)) or len(index or rows) != len(rows):
        raise damaged(origin, "table in JSON", "its columns, index and data do not fit together")
    names = list(map(cell_text, columns))
    return _table(origin, [dict(zip(names, row, strict=True)) for row in rows], index)


def _frame(origin: str, document: dict[str, dict[str, Any]], wanted: Wanted) -> FileTable | None:
    """By default pandas writes an object for each column, all with the same fields."""
    fields = next(iter(document.values()))
    if not fields or any(each.keys() != fields.keys() for each in document.values()):
        return None
    names_inside = column_names.named_ends(list(fields)) and fields.keys().isdisjoint(document)
    if wanted.is_header(list(fields)) or (names_inside and all(map(str.isdecimal, document))):
        return _table(origin, list(document.values()), list(document))
    if any(isinstance(value, dict) for value in fields.values()):
        return None
    rows = [{name: column[row] for name, column in document.items()} for row in fields]
    return _table(origin, rows, list(fields))


def _neighbours(origin: str, document: dict[str, Any], wanted: Wanted) -> FileTable:
    sources, edges = [], []
    for vertex, neighbours in document.items():
        for each in neighbours.items() if isinstance(neighbours, dict) else neighbours:
            if edge := _edge(origin, vertex, each):
                sources.append(vertex.strip())
                edges.append(edge)
    attributes = columns_of(origin, [fields for _, fields in edges])
    ends = {"source": sources, "target": [cell_text(target) for target, _ in edges]}
    others: dict[str, pa.Array] = dict(zip(attributes.column_names, attributes, strict=True))
    table = FileTable(
        origin, columns_with(ends, "edge", others), lambda row: f"under {sources[row]!r}"
    )
    listing = listing_of(origin, FORM, map(str.strip, document))
    return replace(each_edge_once(table, wanted), listing=listing)


def _edge(origin: str, vertex: str, neighbour: Any) -> tuple[Any, dict[str, Any]] | None:
    """A neighbour is a key, or a key with a weight or with attributes. A weight of 0 is no edge."""
    match neighbour:
        case [str() | int() as key, dict() as attributes] if not _are(dict, [*attributes.values()]):
            return key, attributes
        case [str() | int() as key, dict() as parallel] if all(map(str.isdecimal, parallel)):
            weights = [each.get("weight") for each in parallel.values()]
            return key, {"weight": sum(weights)} if _are(int | float, weights) else {}
        case [str() | int() as key, int() | float() | None as weight]:
            return (key, {"weight": weight + 0}) if weight else None
        case str() | int() | float():
            return neighbour, {}
    raise InputError(
        f"{origin} is no graph of a known layout: under {vertex!r} it has {neighbour!r:.60}, which "
        f"is no neighbour. {_REMEDY}"
    )
