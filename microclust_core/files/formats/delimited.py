"""Read CSV, TSV and whitespace-separated text."""

import logging
import re
from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from itertools import islice

import pyarrow as pa
import pyarrow.compute as pc

from microclust_core.data.errors import InputError
from microclust_core.files.columns.cells import any_matches, filled, first_false, has_bytes, trimmed
from microclust_core.files.columns.table import FileTable
from microclust_core.files.formats.foreign import refuse_foreign
from microclust_core.files.formats.format import Format, Wanted
from microclust_core.files.formats.graphs.forms import TextRows, other_form
from microclust_core.files.opening.content import Content
from microclust_core.files.opening.layout import Layout
from microclust_core.files.sniffing import grid
from microclust_core.files.sniffing.delimiters import is_by_networkx, list_lines, table_lines
from microclust_core.files.sniffing.lines import PLAIN_COMMENT, Lines, numbered_lines

_log = logging.getLogger(__name__)


def _read(content: Content, layout: Layout, wanted: Wanted) -> FileTable:
    is_header = wanted.is_header
    if layout.format is None and layout.skip_lines is None:
        refuse_foreign(content)
    lines = table_lines(content, layout, is_header)
    head = list(islice(lines, grid.HEAD_ROWS))
    if not head:
        raise InputError(f"{content.origin} has no rows but blank, skipped or comment lines.")
    if layout.graph_form != "adjacency-list" and not is_by_networkx(content):
        _check_width(content.origin, head)
    rows = TextRows(content.origin, list_lines(lines, layout), by_networkx=is_by_networkx(content))
    if (other := other_form(rows, layout, wanted)) is not None:
        return other
    usual = grid.usual_width(head)

    def is_whole_header(cells: Sequence[str]) -> bool:
        # Split at spaces, a title such as "Links from A to B" has the names of columns.
        return is_header(cells) and (lines.delimiter != " " or len(cells) in (usual, usual - 1))

    first = head[grid.find_start(content.origin, head, layout, is_whole_header)]
    width = len(first.cells) if is_header(first.cells) else max(len(first.cells), usual)
    body = replace(lines, skip_lines=first.number - 1)
    cells = _parse_regular(body, width)
    if cells is None:
        cells = grid.gather_cells(content.origin, body, width)
    table = FileTable(
        content.origin,
        cells,
        lambda row: f"line {next(islice(body, row, None)).number}",
        delimiter=lines.delimiter,
    )
    if layout.header is not False and (names := _commented_header(lines, first, is_header)):
        return replace(table, columns=cells.rename_columns(names), typed=False)
    table = grid.name_columns(table, layout, is_header)
    if layout.comments is None:
        _warn_of_doubtful_comments(lines, first.number + table.has_header, width)
    return table


def _check_width(origin: str, head: list[grid.Row]) -> None:
    if wide := next((row for row in head if len(row.cells) > grid.MOST_COLUMNS), None):
        raise InputError(
            f"{origin}, line {wide.number}: {len(wide.cells):,} cells are too many for a table. "
            "Check the line ends. For a vertex and its neighbours, pass --graph-form "
            "adjacency-list."
        )


def _parse_regular(body: Lines, width: int) -> pa.Table | None:
    """Parse at Arrow's speed, or give None unless the rows are sure to be those of `body`."""
    above = islice(numbered_lines(body.content), body.skip_lines)
    data, start = body.content.data, sum(len(line.encode()) for _, line in above)

    def has(*marks: bytes) -> bool:
        return any(data.find(mark, start) >= 0 for mark in marks)

    spaces = body.delimiter == " "
    if not body.delimiter.isascii() or _has_indented_quote(data, start, body.delimiter):
        return None
    if spaces and (has(b"\t", b'"', b"{", b"#", b"%") or not data.isascii()):
        return None
    try:
        cells = grid.parse_cells(memoryview(data)[start:], width, delimiter=body.delimiter)
    except pa.ArrowInvalid:
        return None
    if has(b'"') and any(has_bytes(column, b"\r", b"\n") for column in cells):
        return None
    cells = pa.table(list(map(trimmed, cells)), cells.column_names)
    if has(b"#", b"%") and any_matches(cells[0], "^[#%]"):
        return None
    if spaces:
        return cells if all(first_false(filled(column)) is None for column in cells) else None
    if first_false(filled(cells[0])) is None:
        return cells
    return cells.filter(reduce(pc.or_, map(filled, cells)))


def _has_indented_quote(data: bytes, start: int, delimiter: str) -> bool:
    """Arrow does not see the quote that opens a cell if spaces come first."""
    if data.find(b' "', start, data.rfind(b'"') + 1) < 0:
        return False
    indented = re.compile(rb'(?:^|[\r\n%b]) +"' % re.escape(delimiter.encode()))
    return indented.search(memoryview(data)[start:]) is not None


def _commented_header(lines: Lines, first: grid.Row, is_header: grid.IsHeader) -> list[str] | None:
    """The names in a comment just above the table, where NumPy and SNAP put them."""
    names = lines.split(lines.marked.get(first.number - 1, "").lstrip("#% \t")) or []
    fits = len(set(names)) == len(names) == len(first.cells)
    return names if fits and is_header(names) and not is_header(first.cells) else None


def _warn_of_doubtful_comments(lines: Lines, first_number: int, width: int) -> None:
    """``#1 2`` may be an edge or one that is commented out, and ``# 1,2`` a comment or an edge."""
    for number, line in lines.marked.items():
        is_comment = lines.is_comment(line)
        unusual = lines.delimiter.isspace() != bool(PLAIN_COMMENT.match(line))
        among_rows = number >= first_number or lines.delimiter == " "
        if unusual and among_rows and len(lines.split(line) or ()) == width:
            _log.warning(
                "%s, line %d: took %r and lines like it for %s. "
                "--comments or --no-comments settles it.",
                lines.content.origin,
                number,
                line.strip()[:60],
                "comments" if is_comment else "data",
            )
            return


FORMAT = Format("csv", _read)
