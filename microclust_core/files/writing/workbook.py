"""Write an Excel workbook, with a sheet for each table."""

from itertools import chain
from pathlib import Path
from typing import Any

from microclust_core.files.writing.results import DESCRIBING, SHEETS, Results
from microclust_core.files.writing.xml_text import check_xml_can_hold
from microclust_core.model.clustering import memberships_of
from microclust_core.model.errors import InputError

_EXCEL_ROWS = 1_048_576


def write_workbook(path: Path, results: Results) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    def cell(value: Any) -> Any:
        if not isinstance(value, str):
            return value
        text = WriteOnlyCell(page, value)
        text.data_type = "s"  # Or one that starts with = is stored as a formula.
        return text

    clustering = results.clustering
    members = memberships_of(clustering).rows
    rows = len(members.items), len(clustering.placements()), clustering.polished.edge_count
    if max(rows) >= _EXCEL_ROWS:
        raise InputError(
            f"The results have more than a sheet's {_EXCEL_ROWS:,} rows. Use --format csv."
        )
    check_xml_can_hold(results)
    book = Workbook(write_only=True)
    for title, make_sheet in SHEETS.items():
        if title in DESCRIBING and not results.described:
            continue
        page, sheet = book.create_sheet(title), make_sheet(results)
        for row in chain([tuple(sheet.columns)], sheet.rows):
            page.append([cell(value) for value in row])
    book.save(path)
