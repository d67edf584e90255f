"""Give the columns that are no keys the types that a database should store."""

import json
import logging
from collections.abc import Collection

import pyarrow as pa
import pyarrow.compute as pc

from microclust_core.data.column_names import bulk_import
from microclust_core.data.errors import InputError
from microclust_core.files.columns.cells import any_matches, blanks_as
from microclust_core.files.columns.numbers import decimal_mark, plainly_written, points_in_doubt
from microclust_core.files.columns.table import FileTable

_log = logging.getLogger(__name__)

_DECLARED_TYPES = {
    **dict.fromkeys(("int", "long", "short", "byte"), pa.int64()),
    **dict.fromkeys(("float", "double"), pa.float64()),
    "boolean": pa.bool_(),
    "date": pa.date32(),
}
# Leading zeros and long runs of digits mark codes, which stay text.
_INFERRED_TYPES = {
    r"^(0|-?[1-9]\d{0,17})$": pa.int64(),
    r"^-?(0|[1-9]\d{0,14})(\.\d+)?([eE][-+]\d{1,2})?$": pa.float64(),
    r"^(?i:true|false)$": pa.bool_(),
}


def typed_properties(table: FileTable, keys: Collection[int]) -> pa.Table:
    """The columns other than `keys`, typed as declared, or else where that loses nothing."""
    properties = {}
    mark = _decimal_mark(table, keys)
    for index, (name, column) in enumerate(zip(table.names, table.columns, strict=True)):
        if index in keys:
            continue
        field = bulk_import(name)
        if field and (field["kind"].upper() == "IGNORE" or not field["name"]):
            _warn_of_lost_kinds(table.origin, name, column)
        elif table.typed:
            properties[field["name"] if field else name] = _storable(column)
        elif field:
            properties[field["name"]] = cast_declared(
                table.origin, name, column, field["kind"], array=bool(field["array"])
            )
        elif mark is None and points_in_doubt(column, table.delimiter):
            _log.warning(
                "%s: %r stays text, as its points may mark decimals or thousands. Name the column "
                "%r for decimals, or save the file without thousands separators.",
                *(table.origin, name, f"{name}:float"),
            )
            properties[name] = blanks_as(column)
        else:
            properties[name] = _infer(blanks_as(column), mark)
    # Selecting no columns keeps the number of rows.
    return pa.table(properties) if properties else table.columns.select([])


def cast_declared(
    origin: str, name: str, text: pa.ChunkedArray, kind: str, *, array: bool = False
) -> pa.ChunkedArray:
    """Convert text to a type of GraphML or of Neo4j's bulk import. Unknown ones stay text."""
    wanted, text = _DECLARED_TYPES.get(kind.lower(), pa.string()), blanks_as(text)
    try:
        if array:
            return pc.split_pattern(text, ";").cast(pa.list_(wanted))
        return text if wanted == pa.string() else pc.utf8_trim_whitespace(text).cast(wanted)
    except pa.ArrowInvalid as error:
        raise InputError(
            f"{origin}: {name!r} is declared as {kind}, but is not. {error}. "
            "Mend the value or the declaration."
        ) from None


def _decimal_mark(table: FileTable, keys: Collection[int]) -> str | None:
    """Where decimal commas are the custom, so are semicolons. Elsewhere 1,2 may be a list."""
    if table.typed:
        return None
    mark = decimal_mark(column for at, column in enumerate(table.columns) if at not in keys)
    return None if mark == "," and table.delimiter != ";" else mark


def _infer(text: pa.ChunkedArray, mark: str | None) -> pa.ChunkedArray:
    # Digits in groups between spaces may as well be a phone number.
    plain = plainly_written(text, mark) if any_matches(text, r"\d[.,\x{a0}\x{202f}]\d") else text
    for pattern, kind in _INFERRED_TYPES.items():
        if pc.all(pc.match_substring_regex(plain, pattern)).as_py():
            return plain.cast(kind)
    return text


def _storable(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """A property is a plain value or a list of them. Anything else is kept as text."""
    kind = column.type
    if pa.types.is_dictionary(kind):
        return _storable(column.cast(kind.value_type))
    if pa.types.is_decimal(kind) or (kind == pa.uint64() and (pc.max(column).as_py() or 0) >> 63):
        return column.cast(pa.string())
    is_list = pa.types.is_list(kind) or pa.types.is_large_list(kind)
    if is_list and not pc.list_flatten(column).null_count:
        kind = kind.value_type
    if not pa.types.is_nested(kind):
        return column
    texts = [None if v is None else json.dumps(v, default=str) for v in column.to_pylist()]
    return pa.chunked_array([texts], pa.string())


def _warn_of_lost_kinds(origin: str, name: str, column: pa.ChunkedArray) -> None:
    if name.upper() in (":TYPE", ":LABEL") and len(kinds := pc.unique(column)) > 1:
        _log.warning(
            "%s: the column %s has %d values, but all rows get the one given by %s. "
            "To keep them apart, load a file for each.",
            *(origin, name, len(kinds), "--" + name[1:].lower()),
        )
