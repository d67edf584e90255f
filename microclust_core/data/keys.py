"""Number the user's keys in sorted order, so that nothing depends on the order of the input."""

from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from microclust_core.data.arrays import Counts, Flags, Keys, Vertices
from microclust_core.data.errors import InputError

_INT64_MAX = 2**63 - 1


def number_keys(*columns: Iterable[Any]) -> tuple[Keys, list[Vertices]]:
    """Return the distinct keys, sorted, and each column as positions among them.

    A column is any sequence of str or of int: a list, or a NumPy, pandas or Arrow array.
    """
    given = [_as_column(column) for column in columns]
    filled = [column for column in given if len(column)]
    if filled and all(_holds_int64(column) for column in filled):
        return _number_integers([np.asarray(c if len(c) else [], np.int64) for c in given])
    if filled and all(is_arrow_text(column) for column in filled):
        return _number_arrow_text(given)
    return _number_objects([_as_list(column) for column in given])


def number_any_keys(nodes: Sequence[Any]) -> tuple[Keys, Vertices]:
    """For distinct nodes of any types, as NetworkX allows. They go by type, then by text."""
    order = sorted(range(len(nodes)), key=lambda at: (type(nodes[at]).__name__, repr(nodes[at])))
    return np.fromiter(map(nodes.__getitem__, order), object), np.argsort(order).astype(np.uint32)


def side_by_side(records: Keys, items: Keys) -> tuple[Keys, Flags]:
    """The keys of a two-sided graph, and which of them are items. The sides may share keys."""
    keys = np.concatenate([records, items])
    return keys, np.arange(len(keys)) >= len(records)


def _as_column(column: Iterable[Any]) -> Any:
    if isinstance(column, str | bytes) or not isinstance(column, Iterable):
        raise InputError(f"Expected a sequence of keys, not {column!r}. Pass a list or an array.")
    if getattr(column, "ndim", 1) != 1:
        raise InputError("Keys must be one-dimensional. Pass each column on its own.")
    if hasattr(column, "iloc"):
        dtype = column.dtype  # type: ignore[attr-defined]
        if isinstance(dtype, np.dtype):
            return np.asarray(column)
        import pyarrow as pa

        column = pa.array(column) if getattr(dtype, "storage", "") == "pyarrow" else list(column)
    if hasattr(column, "null_count") and hasattr(column, "to_pylist"):
        whole = not column.null_count and "int" in str(column.type)[:4]  # type: ignore[attr-defined]
        return np.asarray(column) if whole else column
    return column if isinstance(column, np.ndarray | Sequence) else list(column)


def _holds_int64(column: Any) -> bool:
    if not isinstance(column, np.ndarray):
        return False
    kind = column.dtype.kind
    return bool(kind == "i" or (kind == "u" and column.max() <= _INT64_MAX))


def is_arrow_text(column: Any) -> bool:
    return str(getattr(column, "type", "")) in ("string", "large_string") and not column.null_count


def _as_list(column: Any) -> Sequence[Any]:
    if hasattr(column, "to_pylist"):
        return list(column.to_pylist())
    return list(column.tolist() if isinstance(column, np.ndarray) else column)


def _number_integers(columns: list[Any]) -> tuple[Keys, list[Vertices]]:
    low = min(int(column.min()) for column in columns if len(column))
    high = max(int(column.max()) for column in columns if len(column))
    if high - low > 2 * sum(map(len, columns)):
        keys = np.unique(np.concatenate([np.unique(column) for column in columns]))
        return keys, [np.searchsorted(keys, column).astype(np.uint32) for column in columns]
    # Keys that lie close together are numbered by a table, with no sort.
    used = np.zeros(high - low + 1, np.bool_)
    for column in columns:
        used[column - low] = True
    number = np.cumsum(used, dtype=np.uint32) - np.uint32(1)
    return np.flatnonzero(used) + low, [number[column - low] for column in columns]


class _Coded(NamedTuple):
    """A column of text in chunks of small integers: ``distinct[i]`` is written ``codes[i]``."""

    distinct: Any
    codes: Counts
    chunks: list[Any]


def _number_arrow_text(columns: list[Any]) -> tuple[Keys, list[Vertices]]:
    import pyarrow as pa
    import pyarrow.compute as pc

    def renumbered(column: _Coded, own: Any) -> Vertices:
        by_code = np.empty(column.codes[-1] + 1, np.uint32)
        by_code[column.codes] = number[_viewed(own.indices)]
        return np.concatenate([by_code[chunk] for chunk in column.chunks])

    # The columns are coded side by side, which is most of the work, and then reconciled.
    with ThreadPoolExecutor() as pool:
        apart = list(pool.map(_coded, filter(len, columns)))
        found = [column.distinct.cast(pa.large_string()) for column in apart]
        together = pa.chunked_array(found).dictionary_encode()
        distinct = together.chunks[-1].dictionary
        # Arrow sorts UTF-8 bytes, which is the order of Python's str.
        order = pc.sort_indices(distinct)
        number = np.empty(len(order), np.uint32)
        number[_viewed(order)] = np.arange(len(order), dtype=np.uint32)
        numbers = pool.map(renumbered, apart, together.chunks)
        keys = np.fromiter(distinct.take(order).to_pylist(), object, len(order))
    return keys, [next(numbers) if len(column) else number[:0] for column in columns]


def _coded(column: Any) -> _Coded:
    """Integers hash faster than their text, and small ones need no hashing at all."""
    import pyarrow as pa
    import pyarrow.compute as pc

    text = pa.chunked_array([chunk for chunk in getattr(column, "chunks", [column]) if len(chunk)])
    integers = _spells_integers(text)
    values = text.cast(pa.int64() if integers else pa.large_string())
    if integers and (high := pc.max(values).as_py()) < 4 * len(values):
        chunks = list(map(_viewed, values.chunks))
        used = np.zeros(high + 1, np.bool_)
        for chunk in chunks:
            used[chunk] = True
        codes = np.flatnonzero(used).astype(np.int64)
        distinct = pa.Array.from_buffers(pa.int64(), len(codes), [None, pa.py_buffer(codes)])
        return _Coded(distinct, codes, chunks)
    encoded = values.dictionary_encode().chunks
    distinct = encoded[-1].dictionary
    return _Coded(distinct, np.arange(len(distinct)), [_viewed(c.indices) for c in encoded])


def _viewed(array: Any) -> Any:
    """An Arrow array of integers for NumPy. Its own `to_numpy` would import pandas."""
    return np.from_dlpack(array)


def _spells_integers(text: Any) -> bool:
    """Whether the text can be had back from int64: only digits, and no zero in front."""
    import pyarrow.compute as pc

    def longest(cells: Any) -> int:
        return pc.max(pc.binary_length(cells)).as_py() or 0

    return (
        all(pc.all(pc.ascii_is_decimal(chunk)).as_py() for chunk in text.chunks)
        and longest(text) < len(str(_INT64_MAX))
        and longest(text.filter(pc.starts_with(text, "0"))) <= 1
    )


def _number_objects(columns: list[Sequence[Any]]) -> tuple[Keys, list[Vertices]]:
    integers = _are_integers(columns)
    distinct: list[Any] = sorted(map(int if integers else str, set(chain(*columns))))
    number = {key: place for place, key in enumerate(distinct)}
    fits = integers and max(-distinct[0], distinct[-1]) <= _INT64_MAX
    keys = np.array(distinct, dtype=np.int64 if fits else object)
    return keys, [np.fromiter(map(number.__getitem__, c), np.uint32, len(c)) for c in columns]


def _are_integers(columns: list[Sequence[Any]]) -> bool:
    """Tell integer keys from text keys, and refuse anything else or a mix of the two."""
    kinds = set(map(type, chain(*columns)))
    texts = {kind for kind in kinds if issubclass(kind, str)}
    integers = {kind for kind in kinds if issubclass(kind, int | np.integer)} - {bool}

    def example(among: set[type]) -> str:
        places = (place for column in columns for place in enumerate(column))
        return next(f"{key!r} (position {at})" for at, key in places if type(key) in among)

    if others := kinds - texts - integers:
        raise InputError(
            f"A key must be a str or an int, but one is {example(others)}. "
            "Drop the rows with a missing key, or convert the keys."
        )
    if texts and integers:
        raise InputError(
            f"The keys mix text, such as {example(texts)}, with integers, such as "
            f"{example(integers)}. Convert them all to one type."
        )
    return bool(integers)
