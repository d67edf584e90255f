"""Hashes of 64 bits for whole arrays, the same on every machine. Sums of them wrap around."""

import hashlib
import json
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Hashes: TypeAlias = NDArray[np.uint64]

_ODD = np.uint64(0x9E3779B97F4A7C15)
# SplitMix64's finaliser, with which every bit of the input sways every bit of the output.
_ROUNDS = ((30, np.uint64(0xBF58476D1CE4E5B9)), (27, np.uint64(0x94D049BB133111EB)))

hashed_text = json.JSONEncoder(default=repr).encode
"""A text to hash, for any value. `json.dumps` would make a new encoder for each call."""


def hashes_of(values: NDArray[Any] | list[Any]) -> Hashes:
    """Of integers, or of texts with perhaps None among them."""
    from pandas.util import hash_array

    array = np.array(values, object) if isinstance(values, list) else values
    hashes: Hashes = hash_array(array, categorize=False)
    return hashes


def mixed(first: NDArray[Any], *others: NDArray[Any] | int | None) -> Hashes:
    """A hash of each row of these columns. Those that are None are passed over."""
    hashes = bits_of(first).copy()
    for column in (each for each in others if each is not None):
        hashes = _stirred(hashes) + bits_of(np.asarray(column))
    return _stirred(hashes)


def sums_between(starts: NDArray[Any], hashes: Hashes) -> Hashes:
    """A hash of each run of items, whatever their order."""
    running = np.zeros(len(hashes) + 1, np.uint64)
    np.cumsum(hashes, out=running[1:])
    sums: Hashes = np.diff(running[starts])
    return sums


def hash_of(*parts: Any) -> int:
    """Of arrays of numbers, and of anything that JSON can write, if need be by its `repr`."""
    digest = hashlib.sha256()
    for part in parts:
        is_array = isinstance(part, np.ndarray)
        data = (
            part.tobytes() if is_array else json.dumps(part, default=repr, sort_keys=True).encode()
        )
        digest.update(len(data).to_bytes(8, "little"))
        digest.update(data)
    return int.from_bytes(digest.digest()[:8], "little")


def bits_of(column: NDArray[Any]) -> Hashes:
    if column.dtype.kind == "f":
        return column.astype(np.float64).view(np.uint64)
    return column.astype(np.uint64, copy=False)


def _stirred(hashes: Hashes) -> Hashes:
    hashes += _ODD
    for shift, factor in _ROUNDS:
        hashes ^= hashes >> np.uint64(shift)
        hashes *= factor
    hashes ^= hashes >> np.uint64(31)
    return hashes
