"""The exports of Neo4j's APOC library, which hold nodes and relationships in one file."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from microclust_core.files.columns.cells import filled, first_false
from microclust_core.files.columns.json_values import cell_text, columns_of
from microclust_core.files.columns.table import FileTable
from microclust_core.files.formats.graphs.network import GraphFile, columns_with
from microclust_core.files.opening.content import damaged

_FORM = "an export of APOC"
_NAMES = ("name", "title", "label", "id", "key", "ticker")
_NODE_FIELDS = {"type", "id", "labels", "properties"}
_OWN_COLUMNS = ("_id", "_labels", "_start", "_end", "_type")


def network_in_table(table: FileTable) -> GraphFile | None:
    """The columns are ``_id``, ``_labels``, the nodes' properties, and then the relationships'."""
    # With useTypes a name ends in its type. One that both kinds have was told apart by its place.
    own = [name.partition(":")[0].lower() for name in table.names]
    if table.typed or not set(_OWN_COLUMNS) <= set(own):
        return None
    names = [re.sub(r"_column\d+$", "", name) for name in table.names]
    id_at, labels_at, start_at, end_at, type_at = map(own.index, _OWN_COLUMNS)
    columns = table.columns
    is_node = filled(columns[id_at])
    whole = pc.or_(is_node, pc.and_(filled(columns[start_at]), filled(columns[end_at])))
    if (row := first_false(whole)) is not None:
        reason = f"{table.place(row)} is neither a node nor a relationship"
        raise damaged(table.origin, "export of APOC", reason)
    nodes, edges = table.where(is_node), table.where(filled(columns[start_at]))

    def properties(rows: FileTable) -> dict[str, pa.ChunkedArray]:
        used = (at for at in range(len(names)) if pc.any(filled(rows.columns[at])).as_py())
        return {names[at]: rows.columns[at] for at in used if own[at] not in _OWN_COLUMNS}

    of_nodes = properties(nodes) | {":LABEL": nodes.columns[labels_at]}
    of_edges = properties(edges) | {":TYPE": edges.columns[type_at]}
    ends = {"source": edges.columns[start_at], "target": edges.columns[end_at]}
    return GraphFile(
        table.origin,
        _FORM,
        columns_with({"_id": nodes.columns[id_at]}, "node", of_nodes),
        columns_with(ends, "edge", of_edges),
        undirected=False,
        names=_NAMES,
        typed=False,
        place=edges.place,
        notes=_notes(of_edges[":TYPE"].to_pylist()),
    )


def network_in_json(origin: str, values: list[Any]) -> GraphFile | None:
    """In any of its four layouts, or in the rows and paths that a query returned."""
    first = list(_entities(values[:1]))
    is_bare = bool(first) and first[0] is values[0]
    if not is_bare and not any(each["type"] == "relationship" for each in first):
        return None
    nodes: dict[str, dict[str, Any]] = {}
    edges: dict[Any, dict[str, Any]] = {}
    for entity in _entities(values):
        is_node = entity["type"] == "node"
        if not is_node:
            # A query may return a relationship many times.
            edges[cell_text(entity.get("id")) or len(edges)] = entity
        for node in [entity] if is_node else [entity["start"], entity["end"]]:
            known = nodes.setdefault(cell_text(node.get("id")), {})
            known |= _properties(node) | {":LABEL": cell_text(node.get("labels"))}
    if "" in nodes:
        raise damaged(origin, "export of APOC", "a node or a relationship's end has no id")
    of_edges = [_properties(e) | {":TYPE": cell_text(e.get("label"))} for e in edges.values()]
    ends = {
        name: [cell_text(edge[end]["id"]) for edge in edges.values()]
        for name, end in (("source", "start"), ("target", "end"))
    }
    return GraphFile(
        origin,
        _FORM,
        columns_with({"_id": list(nodes)}, "node", _columns(origin, nodes.values())),
        columns_with(ends, "edge", _columns(origin, of_edges)),
        undirected=False,
        names=_NAMES,
        place=lambda row: f"relationship {row + 1}",
        notes=_notes(edge[":TYPE"] for edge in of_edges),
    )


def _entities(values: Iterable[Any]) -> Iterator[dict[str, Any]]:
    for value in values:
        if isinstance(value, list):
            yield from _entities(value)
        elif isinstance(value, dict):
            yield from [value] if _is_entity(value) else _entities(value.values())


def _is_entity(value: dict[str, Any]) -> bool:
    if value.get("type") == "relationship":
        return isinstance(value.get("start"), dict) and isinstance(value.get("end"), dict)
    return value.get("type") == "node" and {"id"} <= value.keys() <= _NODE_FIELDS


def _properties(entity: dict[str, Any]) -> dict[str, Any]:
    return found if isinstance(found := entity.get("properties"), dict) else {}


def _columns(origin: str, rows: Iterable[dict[str, Any]]) -> dict[str, pa.ChunkedArray]:
    table = columns_of(origin, list(rows))
    return dict(zip(table.column_names, table.columns, strict=True))


def _notes(types: Iterable[str]) -> tuple[str, ...]:
    distinct = sorted(set(types))
    shown = ", ".join(distinct[:5] + ["..."] * (len(distinct) > 5))
    return (f"Relationships of every type are edges: {shown}.",) * (len(distinct) > 1)
