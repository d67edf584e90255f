"""Read a Pajek network, as Pajek, NetworkX, igraph and Gephi write it."""

import re
from dataclasses import dataclass, field

from microclust_core.data.plurals import counted
from microclust_core.files.columns.table import FileTable
from microclust_core.files.formats.format import Format, Wanted
from microclust_core.files.formats.graphs.network import (
    GraphFile,
    columns_with,
    table_of,
    text_columns,
)
from microclust_core.files.formats.graphs.pairs import each_edge_once
from microclust_core.files.formats.networks.entities import unescaped
from microclust_core.files.opening.content import Content, damaged
from microclust_core.files.opening.layout import Layout
from microclust_core.files.sniffing.lines import numbered_lines

_OPENING = re.compile(rb"(?:\A|[\r\n])[ \t]*\*vertices[ \t]+\d", re.IGNORECASE)
_START = 1 << 16
_WORD = re.compile(r'"([^"]*+)"|(\S+)')
# Only igraph escapes the quotes in a label. For the others, it ends where the coordinates start.
_LABEL = re.compile(r'"(.*?)"(?=$|\s+[-+.\d])|"([^"]*)"|(\S+)')
_NUMBER = re.compile(r"[-+]?(\d++[.,]?\d*+|\.\d++)(e[-+]?\d+)?|[-+]?inf|nan", re.IGNORECASE)
_COUNT = re.compile(r"[0-9]{1,18}")
_SHAPES = ("ellipse", "box", "diamond", "triangle", "cross", "empty", "house", "man", "woman")
_LINKS = ("edges", "arcs", "edgeslist", "arcslist", "matrix")
# A project file has these after its network.
_OTHER_OBJECTS = ("partition", "vector", "permutation", "cluster", "hierarchy")


@dataclass
class _Parser:
    """Takes the lines one by one, and raises ValueError with what is wrong with one."""

    section: str = ""
    count: int | None = None
    first_side: int | None = None
    """In a two-mode network, how many vertices are of the first mode."""
    matrix_row: int = 0
    has_matrix: bool = False
    vertices: dict[str, dict[str, str]] = field(default_factory=dict)
    sources: list[str] = field(default_factory=list)
    targets: list[str] = field(default_factory=list)
    attributes: list[dict[str, str]] = field(default_factory=list)
    undirected: list[bool] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)

    def take(self, number: int, line: str) -> None:
        if line[0] == "*":
            self._open(*line[1:].lower().split() or [""])
        elif self.section == "vertices":
            self._take_vertex(*line.split(None, 1))
        elif self.section in _LINKS:
            words = _words(line)
            if self.section == "matrix":
                self._take_matrix_row(number, words)
            elif self.section.endswith("list"):
                for target in words[1:]:
                    self._add(number, words[0], target.removeprefix("-"), {})
            else:
                self._take_edge(number, words[1:] if words[0].endswith(":") else words)

    def close_section(self) -> None:
        height = self.first_side or self.count
        if self.section == "matrix" and self.matrix_row != height:
            raise ValueError(f"ends a matrix after {counted(self.matrix_row, 'row')} of {height}")

    def _open(self, section: str, *words: str) -> None:
        self.close_section()
        if section == "vertices" and self.section in _OTHER_OBJECTS:
            return
        if section in ("vertices", "network") and self.count is not None:
            raise ValueError("starts a second network, which needs a file of its own")
        if section == "vertices":
            if not words or not _COUNT.fullmatch(words[0]):
                raise ValueError("lacks the number of vertices")
            self.count = int(words[0])
            if len(words) > 1 and _COUNT.fullmatch(words[1]):
                self.first_side = int(words[1])
        elif section not in (*_LINKS, *_OTHER_OBJECTS, "network", "description"):
            raise ValueError(f"starts the unknown section *{section[:30]}")
        elif section in _LINKS and self.count is None:
            raise ValueError("comes before *Vertices")
        self.section, self.matrix_row = section, 0

    def _take_vertex(self, vertex: str, rest: str = "") -> None:
        if vertex in self.vertices or len(self.vertices) == self.count:
            raise ValueError("lists a vertex again, or more vertices than *Vertices declares")
        self.vertices[vertex] = {}
        if label := _LABEL.match(rest):
            words = [*_words(rest[label.end() :])]
            start = next((at for at, w in enumerate(words) if not _NUMBER.fullmatch(w)), len(words))
            start += start < len(words) and words[start] in _SHAPES
            name = unescaped("".join(label.groups("")))
            self.vertices[vertex] = _paired(words[start:]) | {"label": name}

    def _take_edge(self, number: int, words: list[str]) -> None:
        if len(words) < 2:
            raise ValueError("has an edge with one end")
        if len(words) > 2 and _NUMBER.fullmatch(words[2]):
            self._add(number, words[0], words[1], _paired(words[3:]) | {"weight": words[2]})
        else:
            self._add(number, words[0], words[1], _paired(words[2:]))

    def _take_matrix_row(self, number: int, words: list[str]) -> None:
        self.matrix_row, self.has_matrix = self.matrix_row + 1, True
        first = self.first_side or 0
        if first + len(words) != self.count or not all(map(_NUMBER.fullmatch, set(words))):
            raise ValueError("lacks a number for each column of the matrix")
        for column, word in enumerate(words, first + 1):
            if float(word.replace(",", ".")):
                self._add(number, str(self.matrix_row), str(column), {"weight": word})

    def _add(self, number: int, source: str, target: str, attributes: dict[str, str]) -> None:
        for end in (source, target):
            if end not in self.vertices:
                self._add_unlisted(end)
        self.sources.append(source)
        self.targets.append(target)
        self.attributes.append(attributes)
        self.undirected.append(self.section.startswith("edges"))
        self.lines.append(number)

    def _add_unlisted(self, vertex: str) -> None:
        """A vertex without a label needs no line."""
        count = self.count or 0
        numbered = re.fullmatch(r"[1-9][0-9]{0,17}", vertex) and int(vertex) <= count
        if not numbered or len(self.vertices) == count:
            raise ValueError(f"has an edge at {vertex[:30]!r}, which is no vertex's number")
        self.vertices[vertex] = {}


def _read(content: Content, layout: Layout, wanted: Wanted) -> FileTable:
    parser, number = _Parser(), 0
    try:
        for number, line in numbered_lines(content):
            if (line := line.strip()) and line[0] not in "%#":
                parser.take(number, line)
        parser.close_section()
    except ValueError as error:
        raise damaged(content.origin, "Pajek file", f"line {number} {error}") from None
    vertices = parser.vertices
    # A few bytes can declare billions of vertices, so those without an edge have a bound.
    if len(vertices) < (parser.count or 0) <= len(content.data):
        vertices |= {
            v: {} for v in map(str, range(1, (parser.count or 0) + 1)) if v not in vertices
        }
    if parser.first_side:
        first = set(map(str, range(1, min(parser.first_side, len(content.data)) + 1)))
        for vertex, attributes in vertices.items():
            attributes["bipartite"] = "0" if vertex in first else "1"
    ends = {"source": parser.sources, "target": parser.targets}
    network = GraphFile(
        content.origin,
        "Pajek",
        columns_with({"id": list(vertices)}, "node", text_columns(list(vertices.values()))),
        columns_with(ends, "edge", text_columns(parser.attributes)),
        parser.undirected,
        ("label",),
        typed=False,
        place=lambda row: f"line {parser.lines[row]}",
        unit_weights=True,
    )
    table = table_of(network, layout, wanted)
    return each_edge_once(table, wanted) if parser.has_matrix and wanted.rows == "edge" else table


def _words(text: str) -> list[str]:
    return ["".join(word).strip() for word in _WORD.findall(text)] if '"' in text else text.split()


def _paired(words: list[str]) -> dict[str, str]:
    return dict(zip(words[::2], words[1::2], strict=False)) if words else {}


FORMAT = Format("pajek", _read, lambda data: _OPENING.search(data, 0, _START), holds_graphs=True)
