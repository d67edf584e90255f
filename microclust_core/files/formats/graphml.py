"""Read the edges or the nodes of a GraphML file."""

import io
import re
from typing import Any
from xml.etree import ElementTree

import pyarrow as pa

from microclust_core.files.columns.properties import cast_declared
from microclust_core.files.columns.table import Table
from microclust_core.files.formats.format import Format, Wanted
from microclust_core.files.opening.content import Content, damaged
from microclust_core.files.opening.layout import Layout
from microclust_core.model.errors import InputError

_KEY_ATTRIBUTES = {"edge": ("source", "target"), "node": ("id",)}


def _read(content: Content, _layout: Layout, wanted: Wanted) -> Table:
    """A row for each edge or node: its keys, then its data."""
    element = "node" if wanted.rows == "node" else "edge"
    origin, data = content
    if b"<!ENTITY" in data:
        raise InputError(
            f"{origin} declares XML entities, which can hide any amount of text. Write them out."
        )
    try:
        fields, rows = _read_elements(origin, data, element)
    except ElementTree.ParseError as error:
        raise damaged(origin, "GraphML file", error) from None
    columns = {
        name: pa.array([row.get(name) for row in rows], pa.string())
        for name in _KEY_ATTRIBUTES[element]
    }
    for field in fields:
        name = field.get("attr.name") or field.get("id", "")
        if "yfiles.type" not in field.attrib:  # Those hold yEd's drawing.
            default = field.findtext("{*}default")
            text = pa.array([row.get(("data", field.get("id")), default) for row in rows], "string")
            name = f"{element}_{name}" if name in columns else name
            columns[name] = cast_declared(origin, name, text, field.get("attr.type", "string"))
    return Table(origin, pa.table(columns), lambda row: f"{element} {row + 1}")


def _read_elements(
    origin: str, data: bytes, wanted: str
) -> tuple[list[ElementTree.Element], list[dict[Any, str | None]]]:
    fields, rows, tag = [], [], ""
    for _, element in ElementTree.iterparse(io.TextIOWrapper(io.BytesIO(data), "utf-8")):
        tag = element.tag.rpartition("}")[2]
        if tag == "key" and element.get("for", "all") in (wanted, "all"):
            fields.append(element)
        elif tag == "hyperedge":
            raise InputError(f"{origin} has hyperedges. Export a graph whose edges have two ends.")
        elif tag in _KEY_ATTRIBUTES:
            if tag == wanted:
                values = {("data", d.get("key")): d.text for d in element.iterfind("{*}data")}
                rows.append(element.attrib | values)
            element.clear()
    if tag != "graphml":
        raise InputError(f"{origin} is XML with the root <{tag}>. Export it as GraphML.")
    return fields, rows


FORMAT = Format("graphml", _read, re.compile(rb"\s*<(\?xml|!--|!DOCTYPE|graphml)").match)
