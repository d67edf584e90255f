"""Find many values among a graph's keys at once."""

from collections.abc import Collection, Mapping
from itertools import repeat
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from microclust_core.data.arrays import FEW, Counts, Keys

_SEARCH_COST = 20


def looked_up(places: Mapping[Any, int], values: Collection[Any]) -> Counts:
    return np.fromiter(map(places.get, values, repeat(-1)), np.int64, len(values))


def places_among(keys: Keys, values: list[Any]) -> Counts:
    """The place of each value in the sorted `keys`, or -1. The values may be of any type."""
    kind, arrow_type = (int, pa.int64()) if keys.dtype.kind == "i" else (str, pa.large_string())
    if not set(map(type, values)) <= {kind}:
        values = [value if type(value) is kind else None for value in values]
    if len(keys) + len(values) <= FEW:
        return looked_up({key: place for place, key in enumerate(keys.tolist())}, values)
    if _SEARCH_COST * len(values) < len(keys):  # Arrow would hash every key first.
        sought = np.array(sorted(set(values) - {None}), keys.dtype)
        at = keys.searchsorted(sought).clip(max=len(keys) - 1)
        there = at[keys[at] == sought]
        return looked_up(dict(zip(keys[there].tolist(), there.tolist(), strict=True)), values)
    found = pc.index_in(pa.array(values, arrow_type), pa.array(keys, arrow_type))
    return np.asarray(found.fill_null(-1), np.int64)
