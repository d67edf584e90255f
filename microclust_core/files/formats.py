"""Tell a file's format from its content, and read it as a table."""

import re
from pathlib import Path
from typing import Literal, NamedTuple

from microclust_core.files.content import Content, is_workbook, read_content
from microclust_core.files.delimited import read_delimited
from microclust_core.files.encoding import to_utf8
from microclust_core.files.graphml import read_graphml
from microclust_core.files.grid import IsHeader
from microclust_core.files.json_lines import read_json
from microclust_core.files.layout import Layout
from microclust_core.files.matrix_market import read_matrix_market
from microclust_core.files.parquet import read_parquet
from microclust_core.files.table import Table
from microclust_core.files.workbook import read_workbook
from microclust_core.model.errors import InputError

_TEXT_OPENINGS = {
    "mtx": rb"(?i)\s*%%MatrixMarket",
    "graphml": rb"\s*<(\?xml|!--|!DOCTYPE|graphml)",
    "jsonl": rb'\s*(\{\s*["}]|\[\s*(["\[\]{]|-?\d+\s*(,|\]\s*\n)))',
}
_JSON_NAME = re.compile(r"\.(jsonl?|ndjson)(\.\w+)?$", re.IGNORECASE)


class File(NamedTuple):
    """Unpacked content, which is UTF-8 if its format is text."""

    content: Content
    format: str


def open_file(path: str | Path, layout: Layout) -> File:
    content = read_content(path, layout.max_bytes)
    if content.data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            f"{content.origin} is an old or password-protected workbook. Save it as xlsx or CSV."
        )
    found = layout.format or _binary_format(content.data)
    if found not in ("parquet", "xlsx"):
        content = to_utf8(content, layout.encoding)
        found = found or _text_format(path, content.data)
    if not re.search(rb"\S", content.data):
        raise InputError(f"{content.origin} is empty. Check the step that wrote it.")
    return File(content, found)


def read_table(
    file: File, layout: Layout, rows: Literal["edge", "node", "record"], is_header: IsHeader
) -> Table:
    """Read a table with a row for each edge, node or record."""
    match file.format:
        case "parquet":
            table = read_parquet(file.content, layout)
        case "xlsx":
            table = read_workbook(file.content, layout, is_header)
        case "jsonl":
            table = read_json(
                file.content, layout, array_name="items" if rows == "record" else None
            )
        case "graphml":
            table = read_graphml(file.content, "node" if rows == "node" else "edge")
        case "mtx":
            table = read_matrix_market(file.content, square=rows != "record")
        case _:
            table = read_delimited(file.content, layout, is_header)
    if not len(table):
        raise InputError(f"{table.origin} has no {rows}s. Check the step that wrote it.")
    return table


def _binary_format(data: bytes) -> str | None:
    if re.match(rb"PAR1[\x00-\x08\x15-\x1f]", data):
        return "parquet"
    return "xlsx" if is_workbook(data) else None


def _text_format(path: str | Path, data: bytes) -> str:
    named = "jsonl" if _JSON_NAME.search(str(path)) else "csv"
    return next((name for name, start in _TEXT_OPENINGS.items() if re.match(start, data)), named)
