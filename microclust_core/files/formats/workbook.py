"""Read a sheet of an Excel workbook."""

import datetime
import io
import re
import warnings
from typing import Any

from microclust_core.data.column_names import likely_ends
from microclust_core.data.errors import InputError
from microclust_core.files.columns.table import FileTable
from microclust_core.files.formats.format import Format, Wanted
from microclust_core.files.formats.graphs.forms import TextRows, other_form
from microclust_core.files.opening.content import Content, damaged, is_workbook
from microclust_core.files.opening.layout import Layout
from microclust_core.files.sniffing import grid
from microclust_core.files.sniffing.matrices import find_frame

_TOP_ROWS = 3


def _read(content: Content, layout: Layout, wanted: Wanted) -> FileTable:
    is_header = wanted.is_header
    sheets = _read_sheets(content, layout)
    heads = {title: [row.cells for row in rows[: grid.HEAD_ROWS]] for title, rows in sheets.items()}
    with_header = [title for title, head in heads.items() if any(map(is_header, head))]
    if not with_header and wanted.rows == "edge":
        with_header = [t for t, head in heads.items() if any(map(likely_ends, head[:_TOP_ROWS]))]
    if len(sheets) > 1 and not with_header and wanted.rows in ("edge", "record"):
        with_header = [
            t for t, rows in sheets.items() if find_frame(rows[: grid.HEAD_ROWS], is_header, layout)
        ]
    if not sheets:
        raise InputError(f"{content.origin} has no rows. Check --sheet and --skip-lines.")
    if len(with_header or sheets) > 1:
        raise InputError(
            f"{content.origin} has several sheets. Choose with --sheet from: "
            f"{', '.join(map(repr, sheets))}."
        )
    [title] = with_header or sheets
    origin, width = f"{content.origin}, sheet {title}", max(len(r.cells) for r in sheets[title])
    if len(sheets) > 1 and not any(map(is_header, heads[title])):
        origin += " (--sheet chooses another)"
    rows = [grid.Row(at, cells + [""] * (width - len(cells))) for at, cells in sheets[title]]
    if (other := other_form(TextRows(origin, rows, "row"), layout, wanted)) is not None:
        return other
    rows = rows[grid.find_start(origin, rows[: grid.HEAD_ROWS], layout, is_header) :]
    numbers = [row.number for row in rows]
    table = FileTable(
        origin, grid.gather_cells(origin, rows, width), lambda row: f"row {numbers[row]}"
    )
    return grid.name_columns(table, layout, is_header)


def _read_sheets(content: Content, layout: Layout) -> dict[str, list[grid.Row]]:
    """The rows of the sheet asked for, or else of each visible sheet that has any."""
    import openpyxl

    try:
        # It warns of styles and extensions that it would lose on saving.
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(content.data), read_only=True, data_only=True)
            sheets = {
                sheet.title: _read_rows(sheet, layout.skip_lines or 0)
                for sheet in book.worksheets
                if sheet.title == layout.sheet
                or (layout.sheet is None and sheet.sheet_state == "visible")
            }
    except MemoryError:
        raise
    except Exception as error:  # Damage surfaces as whatever the zip and XML parsers raise.
        raise damaged(content.origin, "xlsx workbook", error) from None
    if layout.sheet is not None and not sheets:
        raise InputError(
            f"{content.origin} has no sheet {layout.sheet!r}. Choose with --sheet from: "
            f"{', '.join(map(repr, book.sheetnames))}."
        )
    return {title: rows for title, rows in sheets.items() if rows}


def _read_rows(sheet: Any, skip_lines: int) -> list[grid.Row]:
    sheet.reset_dimensions()  # Some programs declare fewer rows than they write.
    rows = []
    for number, row in enumerate(sheet.iter_rows(min_row=skip_lines + 1), skip_lines + 1):
        cells = [_as_shown(cell) for cell in row]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            rows.append(grid.Row(number, cells))
    return rows


def _as_shown(cell: Any) -> str:
    match value := cell.value:
        case None:
            return ""
        case bool():
            return str(value).upper()
        # Beyond 15 digits Excel has rounded, and the exponent that stays in the text shows it.
        case int() | float() if isinstance(value, int) or (
            value.is_integer() and abs(value) < 1e15
        ):
            padded = re.fullmatch("0+", cell.number_format or "")
            return str(int(value)).zfill(len(padded[0]) if padded else 0)
        case datetime.datetime():
            return value.isoformat().removesuffix("T00:00:00")
        case _:
            return str(value).strip()


FORMAT = Format("xlsx", _read, is_workbook, binary=True)
