"""Columns of keys: text as it was typed, with none missing."""

import logging
import re
from collections.abc import Sequence
from dataclasses import replace
from functools import reduce

import pyarrow as pa
import pyarrow.compute as pc

from microclust_core.data.column_names import column_named
from microclust_core.data.errors import InputError
from microclust_core.files.columns.cells import composed, filled, first_false, trimmed
from microclust_core.files.columns.spelling import folded, warn_of_look_alikes
from microclust_core.files.columns.table import FileTable
from microclust_core.files.opening.layout import Layout
from microclust_core.job.identity import ESCAPES

_log = logging.getLogger(__name__)

_ROUNDED_ID = re.compile(r"\d(\.\d+)?e\+[1-9]\d", re.IGNORECASE)
_SAMPLE = 1000
_MANY_INCOMPLETE = 0.2
_QUOTED, _AS_FLOAT = r'^"(.+)"$', r"^(-?\d+)\.0$"


def with_keys(
    table: FileTable, indices: Sequence[int], layout: Layout, *, whole: bool = True
) -> FileTable:
    """Turn these columns into keys, and refuse or leave out the rows that lack one.

    Only a `whole` table tells how its columns are written.
    """
    for index in indices:
        keys = table.columns[index]
        keys = composed(trimmed(as_text(table, index)) if table.typed else keys)
        table = table.with_column(index, keys)
        _warn_of_rounding(table, index)
    if layout.fold_keys:
        for index in indices:
            table = table.with_column(index, folded_column(table.columns[index]))
    elif whole:
        table = _unwrapped(table, indices)
    return complete_rows(table, {index: filled(table.columns[index]) for index in indices}, layout)


def folded_column(keys: pa.ChunkedArray) -> pa.ChunkedArray:
    distinct = pc.unique(keys).drop_null()
    return pc.take(pa.array(folded(distinct.to_pylist()), keys.type), pc.index_in(keys, distinct))


def with_joined_keys(table: FileTable, layout: Layout, **given: str | None) -> FileTable:
    """For each option that names several columns, add one under that text with their joined key.

    It is written as a job writes a key of several properties.
    """
    for flag, columns in given.items():
        if columns and "," in columns and column_named(table.names, columns) is None:
            indices = [table.find(name.strip(), f"--{flag}") for name in columns.split(",")]
            table = with_keys(table, indices, layout)
            *firsts, last = (table.columns[index] for index in indices)
            for plain, escaped in ESCAPES:
                firsts = [pc.replace_substring(each, plain, escaped) for each in firsts]
            keys = pc.binary_join_element_wise(*firsts, last, ":")
            table = replace(table, columns=table.columns.append_column(columns, keys))
    return table


def _unwrapped(table: FileTable, indices: Sequence[int]) -> FileTable:
    """Undo what a program did to a whole column, which is then no part of its keys."""

    def all_match(index: int, pattern: str) -> bool:
        column = table.columns[index]
        if not (len(column) and re.match(pattern, column[0].as_py() or "")):
            return False
        return first_false(pc.match_substring_regex(column.filter(filled(column)), pattern)) is None

    quoted = {index: _QUOTED for index in indices if all_match(index, _QUOTED)}
    floats = {index: _AS_FLOAT for index in indices if all_match(index, _AS_FLOAT)}
    # Where all columns have the decimal point, they agree, and the keys may be versions.
    for index, pattern in (quoted | (floats if len(floats) < len(indices) else {})).items():
        keys = pc.replace_substring_regex(table.columns[index], pattern, r"\1")
        _log.warning(
            "%s: every key in %r is written like %s, and was read like %s.",
            *(table.origin, table.names[index], table.columns[index][0], keys[0]),
        )
        table = table.with_column(index, keys)
    return table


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
        warn_of_look_alikes(table.origin, keys.to_pylist())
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
