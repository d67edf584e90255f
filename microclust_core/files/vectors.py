"""Read vectors: a column of lists, or a column for each coordinate."""

import logging
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from microclust_core.data import column_names as names
from microclust_core.data.errors import InputError
from microclust_core.files.columns.cells import any_matches, filled, first_false, is_list
from microclust_core.files.columns.keys import as_text, check_distinct, with_joined_keys, with_keys
from microclust_core.files.columns.numbers import decimal_mark, plainly_written
from microclust_core.files.columns.table import FileTable
from microclust_core.files.formats.format import Wanted
from microclust_core.files.formats.registry import Given, open_file, read_table
from microclust_core.files.opening.layout import DETECT, Layout

_log = logging.getLogger(__name__)

_LATITUDES, _LONGITUDES = ("latitude", "lat"), ("longitude", "lon", "lng", "long")

_NUMBER = r"^[-+]?((\d+\.?\d*|\.\d+)([eE][-+]?\d+)?|(?i:nan|inf|infinity))$"
_LOOKS_NUMERIC = re.compile(r"[-+]?[\d.,]*\d[\d.,]*(e[-+]?\d+)?|nan", re.IGNORECASE)
_LISTED = re.compile(r"[\[({].*\d.*[\])}]", re.DOTALL)
_NO_COORDINATES = ("label", "class", "target", "cluster")
_SAMPLE = 200


@dataclass(frozen=True)
class VectorTable:
    keys: list[str] | None
    """None if the file has no column of them."""
    matrix: Any
    """An array, or a list of them if their lengths differ."""
    labels: list[str | None]


def read_vectors(
    path: Given,
    *,
    key: str | None = None,
    column: str | None = None,
    display: str | None = None,
    of_places: bool = False,
    layout: Layout = DETECT,
) -> VectorTable:
    """`key`, `display` and `column`, which holds whole vectors, are columns or JSON fields."""

    def is_header(cells: Sequence[str]) -> bool:
        if names.names_given(cells, key, column):
            return True
        # pandas numbers the columns of an array.
        numbers = [cell for cell in cells if cell.isdecimal()]
        numbered = len(numbers) > 2 and numbers == list(map(str, range(len(numbers))))
        return numbered or names.first_named(cells, names.KEYS) is not None

    table = read_table(open_file(path, layout), layout, Wanted("vector", is_header))
    table = with_joined_keys(table, layout, key=key)
    kinds = [_kind(each) for each in table.columns]
    if key and key == table.names[-1] and "," in key:
        for part in key.split(","):  # A number that is part of the key is no coordinate.
            kinds[table.find(part.strip(), "--key")] = "text"
    key_at = _find_key(table, key, kinds)
    shown = None if display is None else table.find(display, "--display")
    if key_at is not None:
        table = with_keys(table, [key_at], layout)
        check_distinct(table, key_at, "Choose a column of distinct ids with --key.")
    others = [at for at in range(len(kinds)) if at not in (key_at, shown)]
    lists = [at for at in others if kinds[at] == "list"]
    if column is not None:
        lists = [table.find(column, "--vector-column")]
    if len(lists) > 1:
        raise table.needs("--vector-column", "has several columns of lists")
    numbers = [at for at in others if kinds[at] == "number"]
    places = [names.first_named(table.names, each) for each in (_LATITUDES, _LONGITUDES)]
    if of_places and None not in places:
        numbers, lists = [at for at in places if at is not None], []
    return VectorTable(
        None if key_at is None else table.columns[key_at].to_pylist(),
        _of_lists(table, lists[0]) if lists else _of_columns(table, numbers),
        [] if shown is None else as_text(table, shown).to_pylist(),
    )


def _kind(column: pa.ChunkedArray) -> str:
    """What most of its first cells hold: a list, a number or text."""
    if is_list(column):
        return "list"
    cells = [str(cell) for cell in column[:_SAMPLE].to_pylist() if cell not in (None, "")]
    for kind, pattern in (("list", _LISTED), ("number", _LOOKS_NUMERIC)):
        if 2 * sum(map(bool, map(pattern.fullmatch, cells))) >= len(cells):
            return kind if cells else "number"
    return "text"


def _find_key(table: FileTable, key: str | None, kinds: list[str]) -> int | None:
    if key is not None:
        return table.find(key, "--key")
    usual = (*names.KEYS, *names.ROW_NUMBERS)
    if table.has_header and (named := names.first_named(table.names, usual)) is not None:
        return named
    texts = (at for at, kind in enumerate(kinds) if kind == "text")
    distinct = (at for at in texts if pc.count_distinct(as_text(table, at)).as_py() == len(table))
    if (found := next(distinct, None)) is not None:
        return found
    if kinds[0] == "number" and len(kinds) > 1 and _are_ids(table):
        _log.warning("%s: took the first column for the keys. --key chooses another.", table.origin)
        return 0
    return None


def _are_ids(table: FileTable) -> bool:
    """Distinct whole numbers in front of fractions."""
    first, second = as_text(table, 0), table.columns[1][:_SAMPLE].to_pylist()
    whole = first_false(pc.match_substring_regex(first, r"^\d+$")) is None
    fractions = any(re.search(r"\d[.,]\d*[1-9]", str(cell)) for cell in second)
    return whole and fractions and bool(pc.count_distinct(first).as_py() == len(table))


def _of_lists(table: FileTable, index: int) -> Any:
    column = table.columns[index]
    if not pa.types.is_nested(column.type):
        text = pc.utf8_trim(as_text(table, index), "[](){} \t\r\n")
        column = pc.split_pattern_regex(text, r"\s*[,;]\s*|\s+")
    owners = pc.list_parent_indices(column)
    by_value = replace(table, place=lambda at: table.place(owners[at].as_py()))
    values = _numbers(by_value, index, pc.list_flatten(column))
    lengths = pc.list_value_length(column).fill_null(0).to_numpy()
    if lengths.min() == lengths.max():
        return values.reshape(len(table), lengths[0])
    return np.split(values, np.cumsum(lengths)[:-1])


def _of_columns(table: FileTable, indices: list[int]) -> Any:
    if answers := [at for at in indices if names.plain(table.names[at]) in _NO_COORDINATES]:
        _log.warning("%s: %r is left out of the vectors.", table.origin, table.names[answers[0]])
    if not (indices := [at for at in indices if at not in answers]):
        raise InputError(
            f"{table.origin} has no vectors. They are a column of lists, or columns of numbers."
        )
    matrix = np.empty((len(table), len(indices)))
    for place, at in enumerate(indices):
        matrix[:, place] = _numbers(table, at, table.columns[at])
    return matrix


def _numbers(table: FileTable, index: int, values: pa.ChunkedArray) -> Any:
    if pa.types.is_floating(values.type) or pa.types.is_integer(values.type):
        return values.to_numpy()
    text, name = as_text(table, index, values), table.names[index]
    if (row := first_false(filled(text))) is not None:
        raise table.error(
            row, f"{name!r} lacks a value, so this vector is shorter than the others. Mend it."
        )
    if any_matches(text, ","):
        text = plainly_written(text, "," if table.delimiter != "," else decimal_mark([text]))
    if (row := first_false(pc.match_substring_regex(text, _NUMBER))) is not None:
        raise table.error(row, f"{text[row].as_py()!r:.40} in {name!r} is not a number. Mend it.")
    return text.cast(pa.float64()).to_numpy()
