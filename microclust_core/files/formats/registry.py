"""Tell a file's format from its content, and read it as a table."""

import re
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple, TypeAlias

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
from microclust_core.files.opening.content import Content, check_size, read_content
from microclust_core.files.opening.encoding import to_utf8
from microclust_core.files.opening.layout import Layout
from microclust_core.files.opening.parts import files_in, joined_parts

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


Given: TypeAlias = str | Path | File | list[str]
"""A file, a folder of parts, or several parts."""


def open_file(given: Given, layout: Layout) -> File:
    if isinstance(given, File):
        return given
    first, *others = files_in(given if isinstance(given, list) else [given])
    file = _open_one(first, layout)
    if others:
        parts, layout = [file.content], replace(layout, format=file.format)
        for path in others:
            parts.append(_open_one(path, layout).content)
            check_size(f"The table with {path}", sum(len(e.data) for e in parts), layout.max_bytes)
        file = file._replace(content=joined_parts(parts, file.format))
    if not re.search(rb"\S", file.content.data):
        raise InputError(f"{file.content.origin} is empty. Check the step that wrote it.")
    return file


def _open_one(path: str | Path, layout: Layout) -> File:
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
