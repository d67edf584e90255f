"""JSON with a list of nodes and one of edges: of NetworkX, d3, Gephi, igraph and Cytoscape."""

from collections.abc import Sequence
from itertools import chain
from typing import Any

import pyarrow as pa

from microclust_core.data import column_names
from microclust_core.data.errors import InputError
from microclust_core.files.columns.json_values import cell_text, columns_of
from microclust_core.files.formats.graphs.network import GraphFile, columns_with
from microclust_core.files.opening.content import damaged

_Fields = dict[str, Any]

_NODES, _EDGES = ("nodes", "vertices"), ("links", "edges", "relationships", "rels")
_NESTED = ("data", "attributes", "properties", "metadata")
_IDS = ("id", "key", "name", "label")
_ELEMENT = {
    *("data", "group", "position", "renderedPosition", "classes", "style", "css", "scratch"),
    *("selected", "selectable", "locked", "grabbed", "grabbable", "pannable", "removed"),
}
# These serve the file or its drawing.
_UNREAD = ("id", "key", "index", "SUID", "selected", "shared_name", "directed", "undirected")


def network_in(origin: str, values: list[Any]) -> GraphFile | None:
    """`values` are the one document, or else the lines or the entries of an array."""
    first = values[0]
    if is_element(first):
        return _of_elements(origin, {}, values)
    if len(values) == 2 and all(_is_list_of(dict, value) for value in values):
        return _network(origin, "node-link JSON", {}, *values)  # As igraph's to_dict_list gives.
    if not isinstance(first, dict) or column_names.usual_ends(list(first)):
        return None
    network = _of_document(origin, first)
    if network is not None and len(values) > 1:
        raise InputError(f"{origin} holds {len(values):,} graphs. Give each a file of its own.")
    return network


def _of_document(origin: str, document: _Fields) -> GraphFile | None:
    elements = document.get("elements")
    if isinstance(elements, dict) and elements.keys() & {"nodes", "edges"}:
        groups = (_listed(origin, elements.get(group, [])) for group in ("nodes", "edges"))
        return _of_elements(origin, document, list(chain(*groups)))
    if isinstance(elements, list) and elements and is_element(elements[0]):
        return _of_elements(origin, document, elements)
    parts = {name: each for name, each in document.items() if isinstance(each, list | dict)}
    nodes, edges = (
        next((parts[n] for n in names if n in parts), None) for names in (_NODES, _EDGES)
    )
    if isinstance(nodes, list) and isinstance(rows := document.get("adjacency"), list):
        edges = _of_adjacency(origin, nodes, rows, document.get("directed") is not False)
    if edges is not None and (nodes is not None or _is_list_of(dict | list, edges)):
        listed = _listed(origin, nodes or []), _listed(origin, edges)
        return _network(origin, "node-link JSON", document, *listed)
    # The JSON Graph Format wraps one graph, or a list of them.
    inner = document.get("graph", document.get("graphs"))
    if isinstance(inner, dict) or (_is_list_of(dict, inner) and inner):
        return network_in(origin, inner if isinstance(inner, list) else [inner])
    return None


def is_element(value: Any) -> bool:
    """Whether it is a node or an edge of Cytoscape."""
    data = value.get("data") if isinstance(value, dict) else None
    return (
        isinstance(data, dict) and bool(data.keys() & {"id", "source"}) and value.keys() <= _ELEMENT
    )


def _is_list_of(kind: Any, value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(v, kind) for v in value)


def _listed(origin: str, members: Any) -> list[Any]:
    """Nodes and edges may also be the values of an object, under their ids."""
    if isinstance(members, dict):
        return [{"id": id_} | (v if isinstance(v, dict) else {}) for id_, v in members.items()]
    if not isinstance(members, list):
        raise damaged(origin, "JSON graph", f"{members!r:.40} is no list of nodes or edges")
    return members


def _of_elements(origin: str, document: _Fields, elements: list[Any]) -> GraphFile:
    nodes: list[Any] = []
    edges: list[Any] = []
    for number, element in enumerate(elements, 1):
        if not isinstance(element, dict) or not isinstance(data := element.get("data"), dict):
            raise damaged(origin, "Cytoscape file", f"element {number} has no data")
        is_edge = element.get("group") == "edges" or {"source", "target"} <= data.keys()
        # NetworkX repeats a node's id as its value.
        unread = "value" if not is_edge and cell_text(data.get("value")) == data.get("id") else None
        (edges if is_edge else nodes).append({k: v for k, v in data.items() if k != unread})
    return _network(origin, "Cytoscape JSON", document, nodes, edges)


def _of_adjacency(origin: str, nodes: list[Any], rows: list[Any], directed: bool) -> list[_Fields]:
    """NetworkX's adjacency_data, which has an undirected edge at both its ends."""
    fits = len(rows) == len(nodes) and all(row == [] or _is_list_of(dict, row) for row in rows)
    if not fits or not _is_list_of(dict, nodes):
        raise damaged(origin, "JSON graph", "it lacks a list of neighbours for each node")
    edges, done = [], set()
    for node, row in zip(nodes, rows, strict=True):
        later = (edge for edge in row if directed or cell_text(edge.get("id")) not in done)
        edges += [edge | {"source": node.get("id"), "target": edge.get("id")} for edge in later]
        done.add(cell_text(node.get("id")))
    return edges


def _network(
    origin: str, form: str, document: _Fields, nodes: list[Any], edges: list[Any]
) -> GraphFile:
    of_nodes = [_flat(node) if isinstance(node, dict) else {"id": node} for node in nodes]
    of_edges = [_edge(origin, number, edge) for number, edge in enumerate(edges, 1)]
    id_field = next((name for name in _IDS if all(name in node for node in of_nodes)), None)
    ids = [cell_text(node.pop(id_field) if id_field else at) for at, node in enumerate(of_nodes)]
    if "" in ids:
        raise damaged(origin, "JSON graph", f"node {ids.index('') + 1} has no id")
    ends = _ends(origin, of_edges, ids, id_field or "id")
    options = document.get("options")
    usual = document.get("directed") is False or (
        isinstance(options, dict) and options.get("type") == "undirected"
    )
    return GraphFile(
        origin,
        form,
        columns_with({id_field or "id": ids}, "node", _attributes(origin, of_nodes, _UNREAD[2:])),
        columns_with(ends, "edge", _attributes(origin, of_edges, _UNREAD)),
        [usual or edge.get("undirected") is True for edge in of_edges],
    )


def _flat(member: _Fields) -> _Fields:
    for name in _NESTED:
        if isinstance(inner := member.get(name), dict):
            return inner | {key: value for key, value in member.items() if key != name}
    return member


def _edge(origin: str, number: int, edge: Any) -> _Fields:
    if isinstance(edge, dict):
        return _flat(edge)
    if not isinstance(edge, list) or len(edge) not in (2, 3):
        raise damaged(origin, "JSON graph", f"edge {number} is neither an object nor a pair")
    more = edge[2] if isinstance(edge[-1], dict) and edge[2:] else {"weight": edge[-1]}
    return (more if edge[2:] else {}) | {"source": edge[0], "target": edge[1]}


def _ends(origin: str, edges: list[_Fields], ids: list[str], id_field: str) -> dict[str, list[str]]:
    """Takes the two fields out of the edges."""
    fields = list(dict.fromkeys(chain(*edges[:100]))) if edges else ["source", "target"]
    if (named := column_names.named_ends(fields)) is None:
        raise InputError(
            f"{origin}: cannot tell the ends of an edge among {', '.join(map(repr, fields[:10]))}. "
            "Name them source and target."
        )
    # After a simulation, d3 has put the nodes themselves there.
    ends = [[edge.pop(fields[at], None) for edge in edges] for at in named]
    ends = [[v.get(id_field) if isinstance(v, dict) else v for v in end] for end in ends]
    texts = [list(map(cell_text, end)) for end in ends]
    # Older writers refer to a node by its place in the list, even if it has an id.
    may_be_places = all(type(end) is int and 0 <= end < len(ids) for end in chain(*ends))
    if may_be_places and (id_field in ("name", "label") or not set(ids).issuperset(chain(*texts))):
        texts = [[ids[at] for at in end] for end in ends]
    for name, end in zip(named, texts, strict=True):
        if "" in end:
            raise damaged(origin, "JSON graph", f"edge {end.index('') + 1} has no {fields[name]}")
    return {"source": texts[0], "target": texts[1]}


def _attributes(origin: str, rows: list[_Fields], unread: Sequence[str]) -> dict[str, pa.Array]:
    table = columns_of(origin, rows)
    return {name: table[name] for name in table.column_names if name not in unread}
