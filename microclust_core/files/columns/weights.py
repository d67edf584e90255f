"""Read a column of weights, and filter edges by it."""

import logging
import re

import pyarrow as pa
import pyarrow.compute as pc

from microclust_core.data.errors import InputError
from microclust_core.files.columns.cells import any_matches, filled, first_false, trimmed
from microclust_core.files.columns.keys import as_text, complete_rows
from microclust_core.files.columns.numbers import (
    MISSING,
    decimal_mark,
    plainly_written,
    points_in_doubt,
)
from microclust_core.files.columns.table import FileTable
from microclust_core.files.opening.layout import Layout

_log = logging.getLogger(__name__)

_NUMBER = r"^[-+]?((\d+\.?\d*|\.\d+)([eE][-+]?\d+)?|(?i:inf|infinity))$"
NETWORKX_WEIGHT = re.compile(r"^\{.*'weight': (?:np\.\w+\()?([^,})]*).*")
"""How NetworkX writes an edge's attributes unless told otherwise."""


def read_weights(table: FileTable, index: int, layout: Layout) -> tuple[FileTable, pa.ChunkedArray]:
    """The rows that have a weight in the column `index`, and those weights."""
    text = trimmed(as_text(table, index))
    if NETWORKX_WEIGHT.match(text[0].as_py() or ""):
        text = pc.replace_substring_regex(text, NETWORKX_WEIGHT.pattern, r"\1")
    present = pc.and_kleene(filled(text), pc.invert(pc.match_substring_regex(text, MISSING)))
    table = complete_rows(table.with_column(index, text), {index: present}, layout)
    remedy = "Write it like 1234.5, or choose another column with --weight."
    return table, as_numbers(table, index, remedy)


def as_numbers(table: FileTable, index: int, remedy: str) -> pa.ChunkedArray:
    """Weights that are text, in the custom that their column follows."""
    text = table.columns[index]
    if points_in_doubt(text, table.delimiter):
        _log.warning(
            "%s: read the points in %r as decimal points. If they mark thousands, save the file "
            "without them.",
            *(table.origin, table.names[index]),
        )
    if any_matches(text, r"[^-+.\deE]"):
        text = plainly_written(text, decimal_mark([text]))
    if (row := first_false(pc.match_substring_regex(text, _NUMBER))) is not None:
        raise table.error(
            row,
            f"the weight {table.columns[index][row].as_py()!r} is not a plain number. {remedy}",
        )
    return text.cast(pa.float64())


def heavy_rows(
    table: FileTable, weights: pa.ChunkedArray, min_weight: float
) -> tuple[FileTable, pa.ChunkedArray]:
    if (heaviest := pc.max(weights).as_py()) < min_weight:
        raise InputError(
            f"{table.origin}: no edge has a weight of {min_weight:g} or more; the heaviest has "
            f"{heaviest:g}. Lower --min-weight."
        )
    heavy = pc.greater_equal(weights, min_weight)
    return table.where(heavy), weights.filter(heavy)
