"""Read LGL, the adjacency list of igraph: ``# vertex``, then a neighbour and a weight a line."""

import re

from microclust_core.files.columns.table import FileTable
from microclust_core.files.formats.format import Format, Wanted
from microclust_core.files.formats.graphs.adjacency import weighted_edges
from microclust_core.files.opening.content import Content, damaged
from microclust_core.files.opening.layout import Layout
from microclust_core.files.sniffing.lines import numbered_lines

_START = 1 << 14
_LINE = re.compile(r"# (\S+)|([^#\s]\S*)(?:\s+([-+.\d]\S*))?")


def _read(content: Content, _layout: Layout, wanted: Wanted) -> FileTable:
    heads: list[str] = []
    edges = []
    for number, line in numbered_lines(content):
        if not (line := line.strip()):
            continue
        found = _LINE.fullmatch(line)
        if not found or not (found[1] or heads):
            reason = f"line {number} is neither '# vertex' nor one of its neighbours"
            raise damaged(content.origin, "LGL file", reason)
        if found[1]:
            heads.append(found[1])
        else:
            edges.append((number, heads[-1], found[2], found[3] or ""))
    if wanted.directed:
        edges += [(number, target, source, weight) for number, source, target, weight in edges]
    return weighted_edges(content.origin, heads, edges, wanted)


def _recognizes(data: bytes) -> bool:
    """An edge list may have comments of one word too, but those are no vertices."""
    if not data[:100].lstrip().startswith(b"# "):
        return False
    lines = (
        data[:_START].decode(errors="ignore").splitlines()[: None if len(data) <= _START else -1]
    )
    heads, neighbours, head, weighted = set(), set(), "", False
    for line in filter(None, map(str.strip, lines)):
        if not (found := _LINE.fullmatch(line)) or found[2] == head:
            return False
        if found[1]:
            heads.add(head := found[1])
        else:
            neighbours.add(found[2])
            weighted |= bool(found[3])
    return bool(heads & neighbours if weighted else neighbours)


FORMAT = Format("lgl", _read, _recognizes, ("lgl",), holds_graphs=True)
