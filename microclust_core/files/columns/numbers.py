"""Numbers as spreadsheets write them: 1,234.5 in some countries, 1.234,5 or 1 234,5 in others."""

from collections.abc import Iterable

import pyarrow as pa
import pyarrow.compute as pc

from microclust_core.files.columns.cells import any_matches, filled, first_false

MISSING = r"^(?i:nan|n/?a|null|none|-|)$"
"""What stands in place of a number that is not known."""

_GAPS = " \xa0\u202f'\u2019"
_SEPARATORS = {".": "," + _GAPS, ",": "." + _GAPS}


def decimal_mark(columns: Iterable[pa.ChunkedArray]) -> str | None:
    """The point or the comma, if every column of numbers reads with it and not with the other."""
    possible = set(_SEPARATORS)
    for column in columns:
        cells = column.filter(filled(column))
        fitting = {mark for mark in _SEPARATORS if first_false(_numbers(cells, mark)) is None}
        if fitting:
            possible &= fitting
    return possible.pop() if len(possible) == 1 else None


def points_in_doubt(text: pa.ChunkedArray, delimiter: str | None) -> bool:
    """Whether each point may as well mark thousands, as is the custom where semicolons are."""
    if delimiter != ";" or not any_matches(text, r"\d\.\d"):
        return False
    cells = text.filter(filled(text))
    return all(first_false(_numbers(cells, mark)) is None for mark in _SEPARATORS)


def plainly_written(text: pa.ChunkedArray, mark: str | None) -> pa.ChunkedArray:
    """The numbers among `text` with a decimal point and no separators. Other cells stay."""
    if mark is None:
        return text
    plain = pc.replace_substring_regex(text, f"[{_SEPARATORS[mark]}]", "")
    return pc.if_else(_numbers(text, mark), pc.replace_substring(plain, mark, "."), text)


def _numbers(text: pa.ChunkedArray, mark: str) -> pa.ChunkedArray:
    grouped = "|".join(rf"[1-9]\d{{0,2}}([{between}]\d{{3}})+" for between in _SEPARATORS[mark])
    return pc.match_substring_regex(text, rf"^[-+]?(\d+|{grouped})([{mark}]\d+)?([eE][-+]?\d+)?$")
