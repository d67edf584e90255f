"""Read a matrix as an edge for each cell that is neither zero nor empty."""

import logging
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from microclust_core.data.errors import InputError
from microclust_core.data.plurals import counted
from microclust_core.files.columns.cells import composed
from microclust_core.files.columns.numbers import MISSING
from microclust_core.files.columns.table import FileTable
from microclust_core.files.columns.weights import as_numbers
from microclust_core.files.formats.format import Wanted
from microclust_core.files.formats.graphs.pairs import each_edge_once, listing_of
from microclust_core.files.opening.layout import Layout
from microclust_core.files.sniffing.grid import Row
from microclust_core.files.sniffing.matrices import MARKS, Frame

_log = logging.getLogger(__name__)

_ZEROS = frozenset(("", "0", "0.0", "0,0", "0.00", "False", "FALSE", "0.000000000000000000e+00"))
_TOTAL = re.compile(r"(grand )?totals?|all|sum|summe|gesamt(ergebnis)?|total général", re.I)


class Matrix(NamedTuple):
    origin: str
    shape: tuple[int, int]
    row_names: list[str] | None
    column_names: list[str] | None
    rows: Any
    columns: Any
    values: Any
    """These three are arrays, with an entry for each cell that is not zero."""
    place: Callable[[int], str] = lambda row: f"row {row + 1}"
    """Of a row of the matrix."""

    def where(self, keep: Any) -> "Matrix":
        return self._replace(
            rows=self.rows[keep], columns=self.columns[keep], values=self.values[keep]
        )


def matrix_in(origin: str, rows: Iterable[Row], frame: Frame, unit: str) -> Matrix:
    """`unit` is what the rows' numbers count, such as lines."""
    labels, numbers, lengths = [], [], []
    places: list[int] = []
    texts: list[str] = []
    for number, label, values in _checked_rows(origin, rows, frame, unit):
        used = [at for at, cell in enumerate(values) if cell not in _ZEROS]
        places += used
        texts += map(values.__getitem__, used)
        lengths.append(len(used))
        labels.append(label)
        numbers.append(number)
    owners = np.repeat(np.arange(len(labels)), lengths)
    values = _numbers(origin, texts, lambda at: f"{unit} {numbers[owners[at]]}")
    matrix = Matrix(
        origin,
        (len(labels), frame.width),
        labels if frame.labelled else None,
        frame.columns,
        *(owners, np.array(places, np.int64), values),
        lambda row: f"{unit} {numbers[row]}",
    )
    return _without_totals(matrix.where(values != 0))


def _checked_rows(
    origin: str, rows: Iterable[Row], frame: Frame, unit: str
) -> Iterator[tuple[int, str, list[str]]]:
    """Each one's number, name and values. A short one may have lost any of its cells."""
    bare = frame.columns is None and not frame.labelled
    gaps, triangle, short = False, True, None

    def uneven(number: int, values: list[str]) -> InputError:
        return InputError(
            f"{origin}, {unit} {number}: a row of this matrix has {counted(frame.width, 'value')}, "
            f"but this one has {sum(map(bool, values)):,}. Mend the row."
        )

    body = islice(rows, frame.start + (frame.columns is not None), None)
    for at, (number, cells) in enumerate(body):
        label, values = "".join(cells[frame.margin :][:1]), cells[frame.margin + frame.labelled :]
        if any(values[frame.width :]) or (bare and sum(map(bool, values)) < frame.width):
            raise uneven(number, values)
        if at >= frame.width and frame.columns and not any(values) and ": " in f"{label} ":
            _log.warning("%s: took %s %d for a note (%r).", origin, unit, number, label[:60])
            continue
        gaps = gaps or "" in values[: frame.width]
        triangle = triangle and len(values) in (at, at + 1)
        if 0 < len(values) < frame.width and not triangle:
            short = short or uneven(number, values)
        yield number, label, values
    # A spreadsheet may leave off empty cells at the end, and a lower triangle has none.
    if short and not gaps:
        raise short


def _numbers(origin: str, texts: list[str], place: Callable[[int], str]) -> Any:
    coded = pa.array(texts, pa.string()).dictionary_encode()
    distinct = [MARKS.get(text.lower(), text) for text in coded.dictionary.to_pylist()]
    text = pc.replace_substring_regex(pa.chunked_array([distinct], pa.string()), MISSING, "0")
    table = FileTable(
        origin, pa.table({"weight": text}), lambda at: place(pc.index(coded.indices, at).as_py())
    )
    return as_numbers(table, 0, "Write it like 1234.5.").to_numpy()[coded.indices.to_numpy()]


def _without_totals(matrix: Matrix) -> Matrix:
    """A pivot table ends in a row and a column of sums, which would be joined to everyone."""
    for kind in ("row", "column"):
        names, last = matrix.row_names, matrix.shape[0] - 1
        if names and _TOTAL.fullmatch(names[-1]):
            signed = np.where(matrix.rows == last, -matrix.values, matrix.values)
            excess, scale = (np.bincount(matrix.columns, each) for each in (signed, abs(signed)))
            if (abs(excess) <= 0.01 * scale).all():
                _log.warning("%s: left out the sums in the %s %r.", matrix.origin, kind, names[-1])
                matrix = matrix.where(matrix.rows != last)
                matrix = matrix._replace(shape=(last, matrix.shape[1]), row_names=names[:-1])
        matrix = _transposed(matrix)
    return matrix


def _transposed(matrix: Matrix) -> Matrix:
    return matrix._replace(
        shape=matrix.shape[::-1],
        row_names=matrix.column_names,
        column_names=matrix.row_names,
        rows=matrix.columns,
        columns=matrix.rows,
    )


def edges_of(matrix: Matrix, layout: Layout, wanted: Wanted) -> FileTable:
    """From each row to its columns. Those without names are numbered from 0."""
    matrix = matrix._replace(
        row_names=_composed(matrix.row_names), column_names=_composed(matrix.column_names)
    )
    for kind, names in (("row", matrix.row_names), ("column", matrix.column_names)):
        _check_names(matrix, kind, names or [])
    numbered = [list(map(str, range(count))) for count in matrix.shape]
    rows, columns = matrix.row_names or numbered[0], matrix.column_names or numbered[1]
    if not wanted.sided:
        rows, columns = _one_side(matrix, rows, columns, forced=layout.graph_form == "matrix")
    sources = pa.array(rows, pa.string()).take(matrix.rows)
    targets = pa.array(columns, pa.string()).take(matrix.columns)
    edges = pa.table({"source": sources, "target": targets, "weight": matrix.values})
    table = FileTable(matrix.origin, edges, lambda at: matrix.place(int(matrix.rows[at])))
    if not wanted.sided:
        table = table.where(pc.not_equal(edges["source"], edges["target"]))
    weights = table.columns["weight"].to_numpy()
    table = each_edge_once(table, wanted)
    if not wanted.weighted and (weights == 1).all():
        table = replace(table, columns=table.columns.select([0, 1]))
    elif not wanted.weighted and (
        (weights < 0).any() or len(weights) >= len(rows) * (len(columns) - (not wanted.sided)) > 20
    ):
        _log.warning(
            "%s: every value but 0 is an edge, however small or negative. --min-weight keeps the "
            "large ones, and --weighted lets them count.",
            matrix.origin,
        )
    form = "a two-sided matrix" if wanted.sided else "an adjacency matrix"
    return replace(table, listing=listing_of(matrix.origin, form, [*rows, *columns]))


def _composed(names: list[str] | None) -> list[str] | None:
    return names and composed(pa.chunked_array([names], pa.string())).to_pylist()


def _check_names(matrix: Matrix, kind: str, names: list[str]) -> None:
    if "" in names:
        raise InputError(f"{matrix.origin}, {matrix.place(names.index(''))}: the row has no name.")
    if len(set(names)) < len(names):
        raise InputError(
            f"{matrix.origin}: the matrix has more than one {kind} named "
            f"{Counter(names).most_common(1)[0][0]!r}. Merge them, or tell their names apart."
        )


def _one_side(
    matrix: Matrix, rows: list[str], columns: list[str], *, forced: bool
) -> tuple[list[str], list[str]]:
    """The names, once it is clear that a row and a column may be the same vertex."""
    origin = matrix.origin
    size = f"{counted(len(rows), 'row')} and {counted(len(columns), 'column')}"
    if matrix.row_names is None or matrix.column_names is None:
        if len(rows) == len(columns):
            if not forced and not _looks_one_sided(matrix):
                _log.warning(
                    "%s: took row n and column n of the matrix for the same vertex. --graph-form "
                    "matrix confirms that, and --two-sided keeps rows and columns apart.",
                    origin,
                )
            return (matrix.row_names or matrix.column_names or rows,) * 2
        may_join = set(rows).isdisjoint(columns)
    else:
        may_join, shared = True, set(rows).intersection(columns)
        if len(shared) == len(rows) == len(columns):
            return rows, columns
        if 2 * len(shared) >= min(matrix.shape) and not all(map(str.isdecimal, shared)):
            if not forced:
                _log.warning(
                    "%s: took a row and a column of the same name for one vertex, though %r is "
                    "only one of the two. --graph-form matrix confirms that, and --two-sided keeps "
                    "rows and columns apart.",
                    *(origin, min(set(rows).symmetric_difference(columns))),
                )
            return rows, columns
    if set(map(str.casefold, rows)) == set(map(str.casefold, columns)):
        raise InputError(
            f"{origin}: the names of the matrix's rows and columns differ in letter case, as in "
            f"{min(set(rows).symmetric_difference(columns))!r}. Spell them alike."
        )
    if forced and may_join:
        return rows, columns
    raise InputError(
        f"{origin} is a matrix whose {size} are not the same vertices. --two-sided clusters rows "
        "together with their columns, and --records the rows alone. If the values are "
        "measurements, pass --vectors."
        + " To join rows to columns in one graph, pass --graph-form matrix."
        * may_join
    )


def _looks_one_sided(matrix: Matrix) -> bool:
    """Its diagonal is empty, or it is symmetric."""
    forth, back = (np.sort(m.rows << 32 | m.columns) for m in (matrix, _transposed(matrix)))
    return not (matrix.rows == matrix.columns).any() or np.array_equal(forth, back)
