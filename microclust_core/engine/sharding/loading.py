"""From edges in parts to shards: number the keys, and shuffle each end to its vertex's shard."""

import logging
import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from microclust_core.data.arrays import NOWHERE, Counts, Rows, Vertices, starts_of
from microclust_core.data.graphs.graph import GraphData
from microclust_core.data.graphs.storage import EdgeParts
from microclust_core.data.plurals import counted
from microclust_core.data.settings import ShardCount
from microclust_core.engine.kernels import at, kernel, prefetch, signed
from microclust_core.engine.runtime import Held, Span, Tasks
from microclust_core.engine.sharding.numbering import (
    Coded,
    all_keys,
    as_arrow,
    coded,
    from_arrow,
    places_of,
)
from microclust_core.engine.sharding.row_kernels import over_rows, sort_rows
from microclust_core.engine.sharding.shards import SHARDS_A_TASK, Shard, Shards, even_cuts
from microclust_core.engine.sharding.source_rows import source_rows

_log = logging.getLogger(__name__)

# A thread needs about so many bytes for each item of a shard, beside those of an idle worker.
_BYTES_AN_ITEM, _IDLE_BYTES = 45, 300_000_000
_USUAL_ROOM, _LEAST_ROOM, _MOST_ROOM = 25_000_000, 1_000_000, 500_000_000
_PLACES_A_SHARD = 64


class _Ends(NamedTuple):
    """The rows of some vertices, as far as one group of parts knows them."""

    vertices: Vertices
    rows: Rows


def load(tasks: Tasks, edges: EdgeParts, shards: ShardCount) -> GraphData:
    """The graph, whose rows stay on the cluster."""
    tasks.thread_count()
    parts = tasks.computed(edges.parts)
    groups = [
        tasks.submit(coded, parts[slice(*run)], edges.read, home=at if edges.sizes else None)
        for at, run in enumerate(_groups(tasks, edges, shards))
    ]
    del parts
    keys = all_keys(tasks, groups) if edges.keys is None else tasks.sent(as_arrow(edges.keys))
    sizes = tasks.results([tasks.submit(_edge_count, group) for group in groups])
    room = _room(tasks, shards, sum(sizes))
    _warn_of_large_parts(sizes, room)
    ends = [tasks.submit(_both_ends, group, keys, home=at) for at, group in enumerate(groups)]
    del groups
    names = from_arrow(tasks.result(keys)) if edges.keys is None else edges.keys
    cuts = _cuts(tasks, ends, len(names), -(-2 * sum(sizes) // room), room)
    held = [
        tasks.submit(_assemble, _slices(tasks, ends, span), *span, home=number)
        for number, span in enumerate(pairwise(cuts))
    ]
    del ends, keys
    graph = GraphData(names, source_rows(Shards(tasks, room, cuts, held)))
    _log.info("Holding %s in %s", counted(graph.edge_count, "edge"), counted(len(held), "shard"))
    return graph


def _slices(tasks: Tasks, ends: list[Held], span: Span) -> list[Held]:
    return [tasks.submit(_between, each, *span, home=at) for at, each in enumerate(ends)]


def _room(tasks: Tasks, shards: ShardCount, edge_count: int) -> int:
    """The items of a shard. Every pair of shards meets once in a search, so few are best."""
    if shards != "auto":
        return max(-(-2 * edge_count // shards), 1)
    memory = tasks.thread_memory()
    room = (memory - _IDLE_BYTES) // _BYTES_AN_ITEM if memory else _USUAL_ROOM
    room = min(max(room, _LEAST_ROOM), _MOST_ROOM)
    threads = tasks.thread_count()
    count = threads * math.ceil(2 * max(edge_count, 1) / (room * threads))
    return max(math.ceil(2 * edge_count / count), _LEAST_ROOM)


def _groups(tasks: Tasks, edges: EdgeParts, shards: ShardCount) -> list[tuple[int, int]]:
    """Runs of parts with up to half a shard's worth of edges, since each sends to every shard."""
    if edges.sizes is None:
        return list(pairwise(range(len(edges.parts) + 1)))
    before = starts_of(np.array(edges.sizes, np.int64))
    room = _room(tasks, shards, int(before[-1]))
    return list(pairwise(even_cuts(np.arange(len(before)), 4 * before, room)))


def _warn_of_large_parts(sizes: Sequence[int], room: int) -> None:
    if (largest := max(sizes, default=0)) > max(SHARDS_A_TASK * room, _LEAST_ROOM):
        _log.warning(
            "One part of the input has %s, which one worker must hold at once. To need less "
            "memory, write Parquet row groups, or Dask partitions, of at most %s.",
            *(counted(largest, "edge"), counted(room // 2, "row")),
        )


def _cuts(tasks: Tasks, ends: list[Held], count: int, shards: int, room: int) -> list[int]:
    places = np.unique(np.linspace(0, count, _PLACES_A_SHARD * (shards + 1)).astype(np.int64))
    volumes = tasks.results([tasks.submit(_volume_before, each, places) for each in ends])
    return even_cuts(places, sum(volumes, np.zeros(len(places), np.int64)), room)


def _edge_count(group: list[Coded]) -> int:
    return sum(len(part.sources) for part in group)


def _both_ends(group: list[Coded], keys: Any) -> _Ends:
    """In no order within a row, and with any repeats."""
    import pyarrow as pa

    filled = [part for part in group if len(part.keys)]
    own = pa.chunked_array([c for part in filled for c in part.keys.chunks] or [[]])
    stops = np.cumsum([len(part.keys) for part in filled])
    numbers = np.split(places_of(own, keys), stops[:-1])
    edges = [(n[p.sources], n[p.targets]) for p, n in zip(filled, numbers, strict=False)]
    cursor = np.zeros(len(keys), np.uint32 if _edge_count(group) < 2**31 else np.int64)
    for sources, targets in edges:
        _count_ends(sources, targets, cursor)
    vertices, starts = np.flatnonzero(cursor), starts_of(cursor)
    cursor[:], items = starts[:-1], np.empty(starts[-1], np.uint32)
    for sources, targets in edges:
        _place_ends(sources, targets, cursor, items)
    return _Ends(vertices.astype(np.uint32), Rows(np.append(starts[vertices], len(items)), items))


def _volume_before(ends: _Ends, places: Counts) -> Counts:
    return ends.rows.starts[ends.vertices.searchsorted(places)]


def _between(ends: _Ends, start: int, stop: int) -> _Ends:
    low, high = ends.vertices.searchsorted(np.array([start, stop], np.uint32))
    starts, items = ends.rows.run(low, high)
    return _Ends(ends.vertices[low:high].copy(), Rows(starts, items.copy()))


def _assemble(parts: list[_Ends], start: int, stop: int) -> Shard:
    lengths = np.zeros(stop - start, np.int64)
    for vertices, rows in parts:
        lengths[vertices - start] += rows.lengths()
    starts = starts_of(lengths)
    whole, cursor = Rows(starts, np.empty(starts[-1], np.uint32)), starts[:-1].copy()
    for vertices, rows in parts:
        over_rows(_append, rows, vertices - np.uint32(start), cursor, whole.items)
    once = Rows(np.zeros_like(starts), whole.items)
    over_rows(_drop_repeats, sort_rows(whole), once)
    whole.items.resize(once.starts[-1], refcheck=False)
    return Shard(start, once)


@kernel
def _count_ends(sources: Vertices, targets: Vertices, counts: Any) -> None:
    for edge in range(len(sources)):
        one, other = sources[edge], targets[edge]
        if one != other and max(one, other) != NOWHERE:
            counts[one] += 1
            counts[other] += 1


@kernel
def _place_ends(sources: Vertices, targets: Vertices, cursor: Any, items: Vertices) -> None:
    last = len(sources) - 1
    for edge in range(len(sources)):
        for ends in (sources, targets):
            prefetch(cursor, signed(ends[at(min(edge + 32, last))]))
            soon = ends[at(min(edge + 16, last))]
            if soon != NOWHERE:
                prefetch(items, signed(cursor[soon]))
        one, other = sources[edge], targets[edge]
        if one != other and max(one, other) != NOWHERE:
            items[at(cursor[one])], items[at(cursor[other])] = other, one
            cursor[one] += 1
            cursor[other] += 1


@kernel
def _append(
    rows: Rows, owners: Vertices, cursor: Counts, items: Vertices, start: int, stop: int
) -> None:
    for row in range(start, stop):
        shift = cursor[owners[row]] - rows.starts[row]
        for place in range(rows.starts[row], rows.starts[row + 1]):
            items[at(place + shift)] = rows.items[at(place)]
        cursor[owners[row]] = rows.starts[row + 1] + shift


@kernel
def _drop_repeats(rows: Rows, once: Rows, start: int, stop: int) -> None:
    """The two may share their items, since writing never overtakes reading."""
    end = once.starts[start]
    for row in range(start, stop):
        last = NOWHERE
        for place in range(rows.starts[row], rows.starts[row + 1]):
            item = once.items[at(end)] = rows.items[at(place)]
            end += item != last
            last = item
        once.starts[row + 1] = end
