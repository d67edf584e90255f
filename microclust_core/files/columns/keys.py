"""Columns of keys: text as it was typed, with none missing."""

import logging
import re
from collections.abc import Sequence
from functools import reduce

import pyarrow as pa
import pyarrow.compute as pc

from microclust_core.data.errors import InputError
from microclust_core.files.columns.cells import composed, filled, first_false, has_bytes, trimmed
from microclust_core.files.columns.table import FileTable
from microclust_core.files.opening.layout import Layout

_log = logging.getLogger(__name__)

_ROUNDED_ID = re.compile(r"\d(\.\d+)?e\+[1-9]\d", re.IGNORECASE)
_SAMPLE = 1000
_MANY_INCOMPLETE = 0.2
# What word processors and web pages put in place of the characters on a keyboard.
_TYPESET = {"\xa0": " ", "\u202f": " ", "\u2019": "'", "\u200b": "", "\ufeff": ""}


def with_keys(table: FileTable, indices: Sequence[int], layout: Layout) -> FileTable:
    """Turn these columns into keys, and refuse or leave out the rows that lack one."""
    for index in indices:
        keys = table.columns[index]
        keys = composed(trimmed(as_text(table, index)) if table.typed else keys)
        table = table.with_column(index, keys)
        _warn_of_rounding(table, index)
    _warn_of_look_alikes(table, indices)
    return complete_rows(table, {index: filled(table.columns[index]) for index in indices}, layout)


def complete_rows(
    table: FileTable, present: dict[int, pa.ChunkedArray], layout: Layout
) -> FileTable:
    """The rows that have a value in each column of `present`, which flags them by column."""
    complete = reduce(pc.and_, present.values())
    if (row := first_false(complete)) is None:
        return table
    name = next(table.names[index] for index, flags in present.items() if not flags[row].as_py())
    count = len(table) - pc.sum(complete).as_py()
    if count == len(table):
        raise table.error(
            row,
            f"{name!r} has no value, and no row is complete. Check the columns and the delimiter.",
        )
    if not layout.skip_incomplete:
        cells = ", ".join(repr(column[row].as_py()) for column in table.columns.columns[:4])
        remedy = f"Mend it, or pass --skip-incomplete to leave out such rows ({count:,} in all)."
        if not table.has_header and count > max(2, _MANY_INCOMPLETE * len(table)):
            remedy = (
                f"With {count:,} such rows of {len(table):,}, this may be no table. For a vertex "
                "and its neighbours a row, pass --graph-form adjacency-list, and for a basket "
                "of items, --records. Otherwise export it as GraphML, or as CSV with a header."
            )
        raise table.error(row, f"{name!r} has no value (the row is {cells[:120]}). {remedy}")
    _log.warning(
        "%s: left out incomplete rows (%s in all), the first on %s, where %r has no value.",
        *(table.origin, f"{count:,}", table.place(row), name),
    )
    return table.where(complete)


def as_text(table: FileTable, index: int, values: pa.ChunkedArray | None = None) -> pa.ChunkedArray:
    """A column, or `values` taken from its lists, as text."""
    values = table.columns[index] if values is None else values
    try:
        if pa.types.is_floating(values.type):
            # pandas stores integers with gaps as floats, and the gaps as NaN.
            values = pc.if_else(pc.is_nan(values), None, values.cast(pa.float64()))
            if pc.all(pc.equal(pc.floor(values), values)).as_py() and _largest(values) < 2**53:
                values = values.cast(pa.int64())
        return values.cast(pa.string())
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
        raise InputError(
            f"{table.origin}: the column {table.names[index]!r} holds {values.type}, not text or "
            "numbers. Choose another column or, for a list of items a row, pass --records."
        ) from None


def check_distinct(table: FileTable, index: int, remedy: str) -> None:
    keys = table.columns[index]
    if pc.count_distinct(keys).as_py() == len(keys):
        return
    rows: dict[str, int] = {}
    for row, key in enumerate(keys.to_pylist()):
        if (first := rows.setdefault(key, row)) != row:
            raise table.error(row, f"the key {key!r} is on {table.place(first)} too. {remedy}")


def _largest(numbers: pa.ChunkedArray) -> float:
    return float(pc.max(pc.abs(numbers)).as_py())


def _warn_of_rounding(table: FileTable, index: int) -> None:
    for row, key in enumerate(table.columns[index][:_SAMPLE].to_pylist()):
        if key and _ROUNDED_ID.fullmatch(key):
            _log.warning(
                "%s, %s: the key %r looks like a long id that was rounded, so different ids may "
                "have become one. Export the column as text.",
                *(table.origin, table.place(row), key),
            )
            return


def _warn_of_look_alikes(table: FileTable, indices: Sequence[int]) -> None:
    columns = [table.columns[index] for index in indices]
    odd = [
        pc.unique(column.filter(pc.match_substring_regex(column, f"[{''.join(_TYPESET)}]")))
        for column in columns
        if has_bytes(column, *map(str.encode, _TYPESET))
    ]
    plain = str.maketrans(_TYPESET)
    typed_as = {key.translate(plain): key for keys in odd for key in keys.to_pylist()}
    for column in columns if typed_as else ():
        if len(both := column.filter(pc.is_in(column, pa.array(typed_as, column.type)))):
            key = both[0].as_py()
            _log.warning(
                "%s: the keys %a and %a look the same, but count as two. "
                "If they are one, spell them alike.",
                *(table.origin, key, typed_as[key]),
            )
            return
