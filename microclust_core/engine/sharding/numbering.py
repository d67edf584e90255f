"""Number the keys of edges that are read in parts. Keys travel as Arrow arrays."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from microclust_core.data.arrays import NOWHERE, Keys, Vertices
from microclust_core.data.errors import InputError
from microclust_core.data.keys import is_arrow_text, number_keys
from microclust_core.engine.runtime import Held, Tasks

_MERGED_AT_ONCE = 4


class Coded(NamedTuple):
    """Edges whose ends are places among their own part's keys."""

    keys: Any
    sources: Vertices
    targets: Vertices


def coded(parts: Sequence[Any], read: Callable[[Any], tuple[Any, Any]]) -> list[Coded]:
    import pyarrow as pa

    pairs = list(map(read, parts))
    kinds = {isinstance(each, pa.ChunkedArray) and each.type for pair in pairs for each in pair}
    if len(kinds) == 1 and (kind := kinds.pop()):
        # Each part may have most keys, so numbering them together is far less work.
        columns = ([c for each in side for c in each.chunks] for side in zip(*pairs, strict=True))
        pairs = [tuple(pa.chunked_array(chunks, kind) for chunks in columns)]
    return [_coded(*pair) for pair in pairs]


def all_keys(tasks: Tasks, groups: list[Held]) -> Held:
    """Of the groups of coded parts, in order. Each may have most, so few are merged at once."""
    level = [tasks.submit(_keys_of_group, group) for group in groups]
    while len(level) > _MERGED_AT_ONCE:
        starts = range(0, len(level), _MERGED_AT_ONCE)
        level = [tasks.submit(_merged, level[at : at + _MERGED_AT_ONCE]) for at in starts]
    return tasks.submit(_in_order, level)


def places_of(own: Any, keys: Any) -> Vertices:
    """Of some keys among all, or NOWHERE."""
    import pyarrow as pa
    import pyarrow.compute as pc

    if not len(own) or not len(keys) or own.type != keys.type:
        return np.full(len(own), NOWHERE, np.uint32)
    if pa.types.is_integer(keys.type):
        wanted, known = own.to_numpy(), keys.to_numpy()
        places = known.searchsorted(wanted).clip(max=len(known) - 1)
        return np.where(known[places] == wanted, places, NOWHERE).astype(np.uint32)
    return np.asarray(pc.index_in(own, keys).fill_null(-1).to_numpy(), np.int32).astype(np.uint32)


def as_arrow(keys: Keys) -> Any:
    import pyarrow as pa

    if keys.dtype == object and len(keys) and isinstance(keys[0], int):
        raise InputError("In shards, an integer key must fit in 64 bits. Convert the keys to text.")
    return pa.chunked_array(
        [pa.array(keys, pa.int64() if keys.dtype.kind == "i" else pa.large_string())]
    )


def from_arrow(keys: Any) -> Keys:
    return np.array(keys.to_numpy())


def _coded(*columns: Any) -> Coded:
    import pyarrow as pa

    if all(isinstance(each, pa.ChunkedArray) and is_arrow_text(each) for each in columns):
        # Only the keys of all parts together need be sorted, and none need be an object.
        chunks = [chunk.cast(pa.large_string()) for each in columns for chunk in each.chunks]
        both = pa.chunked_array(chunks, pa.large_string()).dictionary_encode().combine_chunks()
        ends = np.split(both.indices.to_numpy().astype(np.uint32), [len(columns[0])])
        return Coded(pa.chunked_array([both.dictionary]), *ends)
    keys, ends = number_keys(*columns)
    return Coded(as_arrow(keys), *ends)


def _keys_of_group(group: list[Coded]) -> Any:
    return _merged([part.keys for part in group])


def _merged(lists: Sequence[Any]) -> Any:
    import pyarrow as pa
    import pyarrow.compute as pc

    filled = [keys for keys in lists if len(keys)]
    if len(filled) < 2:
        return filled[0] if filled else pa.chunked_array([], pa.large_string())
    if len({keys.type for keys in filled}) > 1:
        raise InputError(
            "The keys are text in some parts of the edges, and integers in others. "
            "Convert them all to one type."
        )
    together = pa.chunked_array([chunk for keys in filled for chunk in keys.chunks])
    if pa.types.is_integer(together.type):
        values = np.sort(together.to_numpy())
        return pa.chunked_array([values[np.append(True, values[1:] != values[:-1])]])
    return pa.chunked_array([pc.unique(together)])


def _in_order(lists: Sequence[Any]) -> Any:
    """Arrow sorts UTF-8 bytes, which is the order of Python's str."""
    keys = _merged(lists)
    if len(keys) >= NOWHERE // 2:
        raise InputError(f"A graph can have {NOWHERE // 2:,} vertices. Split it into parts.")
    return keys.sort()
