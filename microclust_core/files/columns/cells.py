"""Quick passes over columns of text.

A Python value given to an Arrow function makes it import pandas, which takes longer than reading
most files, so none is given here. Where a look at the raw bytes can spare a pass, it comes first.
"""

import unicodedata
from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

_SEPARATE_ACCENT = r"[\x{300}-\x{36f}\x{1160}-\x{11ff}\x{3099}\x{309a}]"
_ACCENT_STARTS = (b"\xcc", b"\xcd", b"\xe1", *map(str.encode, "\u3099\u309a"))


def filled(text: pa.ChunkedArray) -> pa.ChunkedArray:
    """Flag the cells that are neither null nor empty."""
    return pc.and_kleene(pc.is_valid(text), pc.binary_length(text).cast(pa.bool_()))


def first_false(flags: pa.ChunkedArray) -> int | None:
    if pc.all(flags, min_count=0).as_py():
        return None
    return int(pc.indices_nonzero(pc.invert(flags))[0].as_py())


def any_matches(text: pa.ChunkedArray, pattern: str) -> bool:
    return bool(pc.any(pc.match_substring_regex(text, pattern)).as_py())


def has_bytes(text: pa.ChunkedArray, *wanted: bytes) -> bool:
    """Whether the cells, end to end, hold any of `wanted`."""
    chunks = (data.tobytes() for data, _ in _raw(text))
    # A search for one byte is many times faster, and mostly settles it.
    return any(part[-1] in chunk and part in chunk for chunk in chunks for part in wanted)


def trimmed(text: pa.ChunkedArray) -> pa.ChunkedArray:
    """Without the whitespace around each cell."""
    for data, starts in _raw(text):
        # As signed numbers, the bytes of non-ASCII characters are below a space too.
        if min(data.take(ends, mode="clip").min() for ends in (starts, starts - 1)) <= ord(" "):
            return pc.utf8_trim_whitespace(text)
    return text


def composed(text: pa.ChunkedArray) -> pa.ChunkedArray:
    """Join letters and their accents, which macOS stores apart, so that equal words are equal."""
    if not has_bytes(text, *_ACCENT_STARTS) or not any_matches(text, _SEPARATE_ACCENT):
        return text
    joined = [cell and unicodedata.normalize("NFC", cell) for cell in text.to_pylist()]
    return pa.chunked_array([joined], pa.string())


def _raw(text: pa.ChunkedArray) -> Iterator[tuple[NDArray[np.int8], NDArray[np.int32]]]:
    """The bytes of each chunk that has any, and where its cells start and the last one ends."""
    for chunk in filter(len, text.chunks):
        _, offsets, data = chunk.buffers()
        starts = np.frombuffer(offsets, np.int32)[chunk.offset : chunk.offset + len(chunk) + 1]
        if starts[0] < starts[-1]:
            yield np.frombuffer(data, np.int8)[starts[0] : starts[-1]], starts - starts[0]


def blanks_as(text: pa.ChunkedArray, value: str | None = None) -> pa.ChunkedArray:
    # Given one value and a slice of a column, pyarrow 21 and earlier return the wrong text.
    filler = pa.nulls(1, text.type)[0] if value is None else pa.scalar(value, text.type)
    return pc.if_else(filled(text), text, pa.repeat(filler, len(text)))


def is_list(column: pa.ChunkedArray) -> bool:
    return isinstance(column.type, pa.ListType | pa.LargeListType | pa.FixedSizeListType)
