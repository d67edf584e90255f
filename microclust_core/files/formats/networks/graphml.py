"""Read the edges or the nodes of a GraphML file."""

import re
from dataclasses import dataclass, field
from typing import Any
from xml.etree.ElementTree import Element

import pyarrow as pa

from microclust_core.data.errors import InputError
from microclust_core.files.columns.properties import cast_declared
from microclust_core.files.columns.table import FileTable, Listing
from microclust_core.files.formats.format import Format, Wanted
from microclust_core.files.formats.graphs.network import GraphFile, columns_with, table_of
from microclust_core.files.formats.networks.xml_elements import closed_elements
from microclust_core.files.opening.content import Content
from microclust_core.files.opening.layout import Layout

_KEY_ATTRIBUTES = {"edge": ("source", "target"), "node": ("id",)}
_IGRAPH_NAMES = "The vertices go by their ids; --node-key name gives them their names."


@dataclass
class _Parsed:
    origin: str
    rows: dict[str, list[dict[Any, str | None]]]
    fields: list[Element] = field(default_factory=list)
    undirected: bool = False

    def columns(self, kind: str) -> pa.Table:
        """A row for each edge or node: its keys, then its data."""
        rows, data = self.rows[kind], {}
        for each in self.fields:
            # The fields with a yfiles.type hold yEd's drawing.
            if each.get("for", "all") in (kind, "all") and "yfiles.type" not in each.attrib:
                name = each.get("attr.name") or each.get("id", "")
                default = each.findtext("{*}default")
                text = pa.array([r.get(("data", each.get("id")), default) for r in rows], "string")
                name = f"{kind}_{name}" if name in data else name
                data[name] = cast_declared(self.origin, name, text, each.get("attr.type", "string"))
        keys = {name: [row.get(name) for row in rows] for name in _KEY_ATTRIBUTES[kind]}
        return columns_with(keys, kind, data)


def _read(content: Content, layout: Layout, wanted: Wanted) -> FileTable:
    """The ids are the keys, and a node counts only by its edges, unless more is asked for."""
    kind = "node" if wanted.rows == "node" else "edge"
    if not (layout.node_key or wanted.directed or wanted.sided):
        parsed = _parse(content, kind)
        named = any(each.get("id") == "v_name" for each in parsed.fields)
        listing = Listing("GraphML", notes=(_IGRAPH_NAMES,) * named)
        return FileTable(
            content.origin, parsed.columns(kind), lambda row: f"{kind} {row + 1}", listing=listing
        )
    parsed = _parse(content, "node", "edge")
    usual = str(not parsed.undirected).lower()
    undirected = [row.get("directed", usual) == "false" for row in parsed.rows["edge"]]
    nodes, edges = parsed.columns("node"), parsed.columns("edge")
    network = GraphFile(content.origin, "GraphML", nodes, edges, undirected, names=())
    return table_of(network, layout, wanted)


def _parse(content: Content, *kinds: str) -> _Parsed:
    parsed = _Parsed(content.origin, {kind: [] for kind in kinds})
    for tag, element in closed_elements(content, "GraphML"):
        if tag in _KEY_ATTRIBUTES:
            if tag in kinds:
                values = {("data", d.get("key")): d.text for d in element.iterfind("{*}data")}
                parsed.rows[tag].append(element.attrib | values)
            element.clear()
        elif tag == "key":
            parsed.fields.append(element)
        elif tag == "graph":
            parsed.undirected = element.get("edgedefault") == "undirected"
        elif tag == "hyperedge":
            raise InputError(
                f"{content.origin} has hyperedges. Export a graph whose edges have two ends."
            )
    return parsed


FORMAT = Format("graphml", _read, re.compile(rb"\s*<(\?xml|!--|!DOCTYPE|graphml)").match)
