"""Read GEXF, the format of Gephi."""

import logging
import re
from typing import Any
from xml.etree.ElementTree import Element

import pyarrow as pa

from microclust_core.files.columns.properties import cast_declared
from microclust_core.files.columns.table import FileTable
from microclust_core.files.formats.format import Format, Wanted
from microclust_core.files.formats.graphs.network import GraphFile, columns_with, table_of
from microclust_core.files.formats.networks.xml_elements import closed_elements
from microclust_core.files.opening.content import Content, damaged
from microclust_core.files.opening.layout import Layout

_log = logging.getLogger(__name__)

_OPENING = re.compile(rb"\s*+(<[?!](?>--.*?-->|[^>]*>)\s*+){0,20}<(\w+:)?gexf\b", re.DOTALL)
_OWN = {
    "node": {"label": "string"},
    "edge": {"weight": "double", "label": "string", "kind": "string"},
}


def _read(content: Content, layout: Layout, wanted: Wanted) -> FileTable:
    origin = content.origin
    rows: dict[str, list[dict[Any, str]]] = {"node": [], "edge": []}
    declared: dict[str, list[Element]] = {"node": [], "edge": []}
    graph: dict[str, str] = {}
    for tag, element in closed_elements(content, "GEXF"):
        if tag in rows:
            rows[tag].append(element.attrib | _values(element) if len(element) else element.attrib)
            element.clear()
        elif tag == "attributes" and element.get("class") in declared:
            declared[element.attrib["class"]] += element
        elif tag == "graph":
            graph = element.attrib
    if graph.get("mode") == "dynamic":
        _log.warning("%s changes over time. The edges of all times are read as one graph.", origin)

    def columns(kind: str, *keys: str) -> pa.Table:
        ids = {key: [row.get(key, "") for row in rows[kind]] for key in keys}
        for key in (key for key in keys if "" in ids[key]):
            raise damaged(origin, "GEXF file", f"{kind} {ids[key].index('') + 1} has no {key}")
        return columns_with(ids, kind, _attributes(origin, kind, rows[kind], declared[kind]))

    usual = graph.get("defaultedgetype", "undirected")
    network = GraphFile(
        origin,
        "GEXF",
        columns("node", "id"),
        columns("edge", "source", "target"),
        [row.get("type", usual) != "directed" for row in rows["edge"]],
        ("label", "name"),
        unit_weights=True,
    )
    return table_of(network, layout, wanted)


def _values(element: Element) -> dict[Any, str]:
    """Of a value that changes over time, the last."""
    values = element.iterfind("{*}attvalues/{*}attvalue")
    return {("value", each.get("for", each.get("id"))): each.get("value", "") for each in values}


def _attributes(
    origin: str, kind: str, rows: list[dict[Any, str]], declared: list[Element]
) -> dict[str, pa.Array]:
    fields: list[tuple[str, Any, str, str | None]] = [
        (name, name, type_, None) for name, type_ in _OWN[kind].items()
    ]
    for each in declared:
        name = each.get("title") or each.get("id", "")
        name = "weight" if name == "Weight" else name
        type_ = each.get("type", "string").replace("integer", "long")
        fields.append((name, ("value", each.get("id")), type_, each.findtext("{*}default")))
    columns = {}
    for name, field, type_, default in fields:
        text = pa.array([row.get(field, default) for row in rows], pa.string())
        if text.null_count < len(text) and name != "networkx_key":
            columns[name] = cast_declared(origin, name, text, type_)
    return columns


FORMAT = Format("gexf", _read, _OPENING.match, ("gexf",), holds_graphs=True)
