"""Tell a file's format from its content, and read it as a table."""

import re
from pathlib import Path
from typing import NamedTuple

from microclust_core.data.errors import InputError
from microclust_core.files.columns.table import FileTable
from microclust_core.files.formats import (
    delimited,
    json_lines,
    matrix_market,
    npy,
    parquet,
    workbook,
)
from microclust_core.files.formats.format import Format, Wanted
from microclust_core.files.formats.graphs.apoc import network_in_table
from microclust_core.files.formats.graphs.network import table_of
from microclust_core.files.formats.networks import gexf, gml, graphml, lgl, pajek
from microclust_core.files.opening.content import Content, read_content
from microclust_core.files.opening.encoding import to_utf8
from microclust_core.files.opening.layout import Layout

# The first to recognize a file gets it, and GraphML takes any XML.
_MODULES = (
    delimited,
    json_lines,
    parquet,
    workbook,
    gexf,
    graphml,
    gml,
    pajek,
    lgl,
    matrix_market,
    npy,
)
FORMATS = {module.FORMAT.name: module.FORMAT for module in _MODULES}
FORMATS["json"] = json_lines.FORMAT


class File(NamedTuple):
    """Unpacked content, which is UTF-8 if its format is text."""

    content: Content
    format: str


def open_file(path: str | Path | File, layout: Layout) -> File:
    if isinstance(path, File):
        return path
    if layout.format not in (None, *FORMATS):
        raise InputError(
            f"Unknown input format {layout.format!r}. Choose from {', '.join(FORMATS)}; "
            "csv stands for any delimited text."
        )
    content = read_content(path, layout.max_bytes, layout.max_line_bytes)
    if content.data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            f"{content.origin} is an old or password-protected workbook. Save it as xlsx or CSV."
        )
    found = FORMATS[layout.format] if layout.format else _recognized(content, binary=True)
    if found is None or not found.binary:
        content = to_utf8(content, layout.encoding)
        found = found or _recognized(content, binary=False) or _by_suffix(path)
    if not re.search(rb"\S", content.data):
        raise InputError(f"{content.origin} is empty. Check the step that wrote it.")
    return File(content, found.name)


def read_table(file: File, layout: Layout, wanted: Wanted) -> FileTable:
    """Read a table with a row for each edge, node or record."""
    table: FileTable = FORMATS[file.format].read(file.content, layout, wanted)
    if layout.graph_form != "edge-list" and (network := network_in_table(table)):
        table = table_of(network, layout, wanted)
    if not len(table):
        raise InputError(f"{table.origin} has no {wanted.rows}s. Check the step that wrote it.")
    return table


def _recognized(content: Content, *, binary: bool) -> Format | None:
    formats = (each for each in FORMATS.values() if each.binary == binary)
    return next((each for each in formats if each.recognizes(content.data)), None)


def _by_suffix(path: str | Path) -> Format:
    """A compression's suffix may follow the format's."""
    suffixes = set(Path(path).name.lower().split(".")[1:][-2:])
    return next(
        (each for each in FORMATS.values() if suffixes & {*each.suffixes}), delimited.FORMAT
    )
