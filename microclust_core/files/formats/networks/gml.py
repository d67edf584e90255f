"""Read GML, in the dialects of NetworkX, igraph, Gephi, yEd and Cytoscape."""

import re
from typing import NamedTuple

from microclust_core.files.columns.table import FileTable
from microclust_core.files.formats.format import Format, Wanted
from microclust_core.files.formats.graphs.network import (
    GraphFile,
    columns_with,
    table_of,
    text_columns,
)
from microclust_core.files.formats.networks.entities import unescaped
from microclust_core.files.opening.content import Content, damaged
from microclust_core.files.opening.layout import Layout

# DOT has such lines too, as in graph [rankdir=LR].
_OPENING = re.compile(
    rb'(?:\A|[\r\n]|Creator "[^"\r\n]{0,200}"(?: Version \S+)?)[ \t]*graph\s*\[(?![^\r\n"]*=)'
)
_START = 4096
_IDS = ("id", "source", "target")


def _pairs(value: str) -> re.Pattern[str]:
    """A key with a bracket or a value; a closing bracket; a comment; or else a fault."""
    pair = rf'([^\s\[\]"#]++)\s*+(?:(\[)|(?<=\s)(?:{value})|"([^"]*+)")'
    return re.compile(rf"{pair}|(\])|#[^\r\n]*+|(\S)")


_STANDARD = _pairs(r'([^\s\[\]"]++)')
# Gephi gives each pair a line, and neither quotes an id nor escapes a label.
_GEPHI = _pairs(r"([^\r\n]++)")
_BY_GEPHI = re.compile(r'[\r\n][ \t]*\[\s*Creator "?Gephi"?[ \t]*[\r\n]')


class _Parsed(NamedTuple):
    graph: dict[str, str]
    nodes: list[dict[str, str]]
    edges: list[dict[str, str]]


def _read(content: Content, layout: Layout, wanted: Wanted) -> FileTable:
    origin, text = content.origin, content.data.decode()
    graph, nodes, edges = _parse(origin, text)
    ids = _required(origin, nodes, "node", "id")
    ends = {end: _required(origin, edges, "edge", end) for end in ("source", "target")}
    if strangers := {*ends["source"], *ends["target"]}.difference(ids):
        raise damaged(origin, "GML file", f"no node has the id {min(strangers)!r} of an edge's end")
    usual = graph.get("directed", "0")
    undirected = [edge.pop("directed", usual) == "0" for edge in edges]
    attributes = text_columns(edges)
    for serial in ("id", "key"):
        attributes.pop(serial, None)
    network = GraphFile(
        origin,
        "GML",
        columns_with({"id": ids}, "node", text_columns(nodes)),
        columns_with(ends, "edge", attributes),
        undirected,
        ("name", "label") if 'Creator "igraph' in text[:_START] else ("label", "name"),
        typed=False,
    )
    return table_of(network, layout, wanted)


def _parse(origin: str, text: str) -> _Parsed:
    """Lists within a node or an edge hold its drawing, and are passed over."""

    def fault(at: int, reason: str) -> Exception:
        line = len(re.findall(r"\r\n?|\n", text[:at])) + 1
        return damaged(origin, "GML file", f"line {line} {reason}")

    parsed, graphs = _Parsed({}, [], []), 0
    members = {"node": parsed.nodes, "edge": parsed.edges}
    open_lists: list[dict[str, str]] = [{}]
    for found in (_GEPHI if _BY_GEPHI.search(text, 0, _START) else _STANDARD).finditer(text):
        key, opens, bare, quoted, closes, stray = found.groups()
        if opens:
            fields: dict[str, str] = {}
            if len(open_lists) == 1 and key == "graph":
                fields, graphs = parsed.graph, graphs + 1
            elif open_lists[-1] is parsed.graph and key in members:
                members[key].append(fields)
            open_lists.append(fields)
            if graphs > 1:
                raise fault(found.start(), "starts a second graph, which needs a file of its own")
        elif key:
            if key in _IDS and key in open_lists[-1]:
                raise fault(found.start(), f"has a second {key}")
            if bare != "NaN" or key in _IDS:  # That is how igraph writes a missing number.
                open_lists[-1][key] = unescaped(quoted) if bare is None else _bare(bare)
        elif closes and len(open_lists) > 1:
            open_lists.pop()
        elif closes or stray:
            raise fault(found.start(), f"has a stray {text[found.start() :][:20].split()[0]!r}")
    if len(open_lists) > 1 or not graphs:
        raise fault(len(text), "ends it before its graph is closed")
    return parsed


def _bare(value: str) -> str:
    if value[0] == '"':
        return unescaped(value.rstrip()[1:].removesuffix('"'))
    return value.rstrip()


def _required(origin: str, rows: list[dict[str, str]], kind: str, key: str) -> list[str]:
    values = [row.pop(key, "") for row in rows]
    if "" in values:
        raise damaged(origin, "GML file", f"{kind} {values.index('') + 1} has no {key}")
    return values


FORMAT = Format("gml", _read, lambda data: _OPENING.search(data, 0, _START), holds_graphs=True)
