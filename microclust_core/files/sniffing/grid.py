"""Find the table in rows of cells, as text files and sheets have them: its start and its header."""

import csv
import io
import logging
import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import reduce
from typing import NamedTuple, TypeAlias

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from microclust_core.data.column_names import SUBJECTS, first_named, likely_ends
from microclust_core.data.errors import InputError
from microclust_core.data.plurals import counted
from microclust_core.files.columns.cells import filled, first_false
from microclust_core.files.columns.numbers import MISSING
from microclust_core.files.columns.table import FileTable
from microclust_core.files.opening.content import arrow_reader
from microclust_core.files.opening.layout import Layout

_log = logging.getLogger(__name__)

HEAD_ROWS = 200
"""How many rows detection looks at."""
MOST_TITLE_ROWS = 30
MOST_COLUMNS = 100_000

_ROWS_THAT_SHOW_A_STYLE = 5
_NUMBER = re.compile(r"[-+]?\d[\d.,]*(e[-+]?\d+)?", re.IGNORECASE)

IsHeader: TypeAlias = Callable[[Sequence[str]], bool]
"""Whether cells hold the column names that the caller is looking for."""


class Row(NamedTuple):
    """A row that is not blank, with its number in the file and its cells trimmed."""

    number: int
    cells: list[str]

    @property
    def filled_part(self) -> list[str]:
        """Without the empty cells at the end."""
        cells = self.cells
        return cells[: next((at for at in range(len(cells), 0, -1) if cells[at - 1]), 0)]


def usual_width(rows: Iterable[Row]) -> int:
    """The commonest number of cells. Later rows win a tie, since titles come first."""
    return Counter(reversed([len(row.cells) for row in rows])).most_common(1)[0][0]


def find_start(origin: str, head: list[Row], layout: Layout, is_header: IsHeader) -> int:
    """How many of the first rows are titles above the table."""
    if layout.skip_lines is not None:
        return 0
    width, top = usual_width(head), head[:MOST_TITLE_ROWS]
    keys = Counter(cell for row in head for cell in set(row.cells[:2]) if cell)

    def is_data(row: Row) -> bool:
        return any(keys[cell] > 1 for cell in row.cells[:2])

    def fits(row: Row) -> bool:
        full = len(row.cells) == width and sum(map(bool, row.cells)) >= min(width, 2)
        # A row that names groups of columns leaves the first ones blank.
        return is_data(row) or (full and any(row.cells[:2]) and not row.cells[0].endswith(":"))

    start = next((at for at, row in enumerate(top) if fits(row)), 0)
    if layout.header is not False:
        named = next((at for at, row in enumerate(top) if is_header(row.cells)), None)
        if named is not None and sum(map(is_data, top[:named])) < 2:
            start = named
    if start:
        warn_of_title(origin, head, start)
    return start


def warn_of_title(origin: str, head: Sequence[Row], count: int) -> None:
    _log.warning(
        "%s: took the %s above line %d for a title (%r). --skip-lines sets where to start.",
        origin,
        "row" if count == 1 else f"{count} rows",
        head[count].number,
        " ".join(head[0].cells).strip()[:60],
    )


def parse_cells(text: bytes | memoryview, width: int, **options: object) -> pa.Table:
    """Regular delimited text as columns of text, with nothing taken for a number or a null."""
    names = [f"column{number}" for number in range(1, width + 1)]
    return pyarrow.csv.read_csv(
        arrow_reader(text),
        pyarrow.csv.ReadOptions(column_names=names, block_size=1 << 22),
        pyarrow.csv.ParseOptions(**options),
        pyarrow.csv.ConvertOptions(
            column_types=dict.fromkeys(names, pa.string()), check_utf8=False
        ),
    )


def gather_cells(origin: str, rows: Iterable[Row], width: int) -> pa.Table:
    """Rows as columns of text. Short rows are padded."""
    regular = io.StringIO()
    writer = csv.writer(regular)
    for number, cells in rows:
        if len(cells) != width:
            if any(cells[width:]):
                raise InputError(
                    f"{origin}, line {number}: there are {len(cells)} cells, but the table has "
                    f"{counted(width, 'column')}. Put quotes around a value that holds the "
                    "delimiter, or pass --delimiter. For a basket of items a line, pass --records, "
                    "and for a vertex and its neighbours, --graph-form adjacency-list."
                )
            cells = (cells + [""] * width)[:width]
        writer.writerow(cells)
    try:
        return parse_cells(regular.getvalue().encode(), width, newlines_in_values=True)
    except pa.ArrowInvalid:
        raise InputError(f"{origin} has a row of several megabytes. Check its quotes.") from None


def name_columns(grid: FileTable, layout: Layout, is_header: IsHeader) -> FileTable:
    """Drop the empty columns, and take the first row as the header if it is one."""
    columns = grid.columns.select(
        [at for at, c in enumerate(grid.columns) if c[0].as_py() or pc.any(filled(c)).as_py()]
    )
    grid = replace(grid, columns=columns, has_header=False, typed=False)
    first = [column[0].as_py() for column in columns]
    header = layout.header
    if header is None:
        header = is_header(first) or _looks_like_header(grid, first)
    if not header:
        return grid
    names: list[str] = []
    for name, default in zip(first, grid.names, strict=True):
        names.append(f"{name}_{default}" if name in names else name or default)
    table = replace(
        grid,
        columns=columns.slice(1).rename_columns(names),
        place=lambda row: grid.place(row + 1),
        has_header=True,
    )
    return _without_repeats(table, [column[0] for column in columns])


def _looks_like_header(grid: FileTable, first: list[str]) -> bool:
    below = [column.to_pylist() for column in grid.columns.slice(1, HEAD_ROWS)]
    if any(map(_NUMBER.fullmatch, first)):
        return False
    ends = grid.columns.columns[:2]
    if any(pc.index(column[1:], end[0]).as_py() >= 0 for column in ends for end in ends):
        return False
    # An empty corner is how pandas heads its index. Further right, it is a weight left out.
    named = [at for at, name in enumerate(first) if at < 2 or not re.match(MISSING, name)]
    if any(any(below[at]) and all(map(_NUMBER.fullmatch, filter(None, below[at]))) for at in named):
        return True
    if any(
        shape_of(cell) in map(shape_of, cells) for cell, cells in zip(first, below, strict=True)
    ):
        return False
    if likely_ends(first) or first_named(first[:2], SUBJECTS) is not None:
        return True
    header = len(below[0]) >= _ROWS_THAT_SHOW_A_STYLE and all(
        _case(cell) not in map(_case, cells) for cell, cells in zip(first[:2], below, strict=False)
    )
    _log.warning(
        "%s, %s: cannot tell whether %s is a header, and took it for %s. "
        "--header or --no-header settles it.",
        grid.origin,
        grid.place(0),
        ", ".join(map(repr, first[:3])),
        "one" if header else "data",
    )
    return header


def _case(cell: str) -> tuple[bool, bool]:
    return cell != cell.lower(), cell != cell.upper()


def shape_of(cell: str) -> str:
    return re.sub(r"\d+", "0", cell)


def _without_repeats(table: FileTable, header: list[pa.Scalar]) -> FileTable:
    """Files that were joined end to end have their header more than once."""
    if pc.index(table.columns[0], header[0]).as_py() < 0:
        return table
    differs = reduce(pc.or_, map(pc.not_equal, table.columns, header))
    if (row := first_false(differs)) is None:
        return table
    _log.warning("%s: left out repeats of the header, from %s.", table.origin, table.place(row))
    return table.where(differs)
