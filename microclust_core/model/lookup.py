"""Find many values among a graph's keys at once."""

from itertools import repeat
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from microclust_core.model.arrays import FEW, Counts, Keys


def places_among(keys: Keys, values: list[Any]) -> Counts:
    """The place of each value in `keys`, or -1. The values may be of any type."""
    kind, arrow_type = (int, pa.int64()) if keys.dtype.kind == "i" else (str, pa.large_string())
    if not set(map(type, values)) <= {kind}:
        values = [value if type(value) is kind else None for value in values]
    if len(keys) + len(values) <= FEW:
        places = {key: place for place, key in enumerate(keys.tolist())}
        return np.fromiter(map(places.get, values, repeat(-1)), np.int64, len(values))
    found = pc.index_in(pa.array(values, arrow_type), pa.array(keys, arrow_type))
    return np.asarray(found.fill_null(-1), np.int64)
