"""Write an Excel workbook, with a sheet for each table."""

import io
from collections.abc import Iterable
from contextlib import suppress
from itertools import chain
from pathlib import Path
from tempfile import gettempdir
from typing import Any

from microclust_core.analysis import answers
from microclust_core.data.errors import InputError
from microclust_core.data.results.result import CLUSTER, Result
from microclust_core.files.writing.sheets import SHEETS, Sheet, sheets_of
from microclust_core.files.writing.xml_text import check_xml_can_hold, check_xml_text

_EXCEL_ROWS = 1_048_576
_TOO_LONG = f"The results have more than a sheet's {_EXCEL_ROWS:,} rows. Use --format csv."


def write_workbook(path: Path, result: Result) -> None:
    memberships, placements = len(result.at(CLUSTER).ties), answers.placements(result).row_count
    others = (table.row_count for table in result.tables.values())
    if max(memberships, placements, result.polished_count, *others) >= _EXCEL_ROWS:
        raise InputError(_TOO_LONG)
    check_xml_can_hold(result)
    write_sheets(path, ((title, SHEETS[title](result)) for title in sheets_of(result)))


def write_sheets(path: Path, sheets: Iterable[tuple[str, Sheet]]) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    def cell(value: Any) -> Any:
        if not isinstance(value, str):
            return value
        check_xml_text(value)
        text = WriteOnlyCell(page, value)
        text.data_type = "s"  # Or one that starts with = is stored as a formula.
        return text

    book = Workbook(write_only=True)
    try:
        for title, sheet in sheets:
            page = book.create_sheet(title)
            for count, row in enumerate(chain([tuple(sheet.columns)], sheet.rows)):
                if count == _EXCEL_ROWS:
                    raise InputError(_TOO_LONG)
                page.append([cell(value) for value in row])
            page.close()
    except (OSError, InputError) as error:
        # openpyxl keeps each sheet in a temporary file. Left open, that fails again at exit.
        for stream in (page._rows, page._writer and page._writer.xf):
            with suppress(OSError, AttributeError):
                stream.close()
        if isinstance(error, OSError):
            error.filename = f"a temporary file in {gettempdir()}"
        raise
    # An archive that could not be written would likewise fail again.
    book.save(packed := io.BytesIO())
    path.write_bytes(packed.getbuffer())
