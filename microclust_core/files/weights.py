"""Filter edges by a column of weights."""

import re

import pyarrow as pa
import pyarrow.compute as pc

from microclust_core.files.cells import filled, first_false
from microclust_core.files.keys import as_text, complete_rows
from microclust_core.files.layout import Layout
from microclust_core.files.table import Table
from microclust_core.model.errors import InputError

_NUMBER = r"^[-+]?((\d+\.?\d*|\.\d+)([eE][-+]?\d+)?|(?i:inf|infinity))$"
_MISSING = r"^(?i:nan|n/?a|null|none)$"
_THOUSANDS = r"^[-+]?[1-9]\d{0,2}(,\d{3})+$"
# How NetworkX writes an edge list unless told otherwise.
_NETWORKX = re.compile(r"^\{.*'weight': ([^,}]*).*")


def heavy_rows(table: Table, index: int, min_weight: float, layout: Layout) -> Table:
    """The rows whose weight, in the column `index`, is at least `min_weight`."""
    text = as_text(table, index)
    if _NETWORKX.match(text[0].as_py() or ""):
        text = pc.replace_substring_regex(text, _NETWORKX.pattern, r"\1")
    present = pc.and_kleene(filled(text), pc.invert(pc.match_substring_regex(text, _MISSING)))
    table = complete_rows(table.with_column(index, text), {index: present}, layout)
    text = _with_decimal_points(table.columns[index])
    if (row := first_false(pc.match_substring_regex(text, _NUMBER))) is not None:
        raise table.error(
            row,
            f"the weight {table.columns[index][row].as_py()!r} is not a plain number. "
            "Write it like 1234.5, or choose another column with --weight.",
        )
    weights = text.cast(pa.float64())
    if (heaviest := pc.max(weights).as_py()) < min_weight:
        raise InputError(
            f"{table.origin}: no edge has a weight of {min_weight:g} or more; the heaviest has "
            f"{heaviest:g}. Lower --min-weight."
        )
    return table.where(pc.greater_equal(weights, min_weight))


def _with_decimal_points(text: pa.ChunkedArray) -> pa.ChunkedArray:
    """Commas are decimal if no weight has a point, and one such as 1,5 rules out thousands."""
    with_comma = text.filter(pc.match_substring(text, ","))
    if first_false(pc.match_substring_regex(with_comma, _THOUSANDS)) is None:
        return text
    has_point = pc.any(pc.match_substring(text, ".")).as_py()
    return text if has_point else pc.replace_substring(text, ",", ".")
