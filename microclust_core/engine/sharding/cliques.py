"""List the cliques of a graph in shards. Each is found from its first class, in that one's halo."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from microclust_core.data.arrays import NOWHERE, Counts, Rows, Vertices, by_size, stacked, starts_of
from microclust_core.engine import cliques
from microclust_core.engine.runtime import Held, Limits, Meter, Workers
from microclust_core.engine.sharding.halos import members_of, runs_within
from microclust_core.engine.sharding.row_kernels import picked, renumbered, sort_rows
from microclust_core.engine.sharding.shards import SHARDS_A_TASK, Shard, cuts_of
from microclust_core.engine.sharding.source_rows import SourceRows
from microclust_core.engine.twins import Merged


class _Piece(NamedTuple):
    roots: Vertices
    halo: Vertices
    """The roots and their neighbours, in order."""


def list_cliques(graph: Merged, min_size: int, limits: Limits, _workers: Workers) -> Rows:
    rows = graph.rows
    assert isinstance(rows, SourceRows)
    tasks, shards = rows.shards.tasks, rows.shards
    bare = tasks.sent(graph._replace(rows=Rows(rows.starts, np.empty(0, np.uint32))))
    searches = (
        tasks.submit(_search_piece, shards.pick(piece.halo), piece, bare, min_size, limits)
        for piece in _pieces(rows, bare)
    )
    meters = [Meter(each, "The clique search") for each in limits[1:]]
    parts = []
    for found, spent in tasks.in_turn(searches):
        for meter, amount in zip(meters, spent, strict=True):
            meter.spend(amount)
        parts.append(found)
    return stacked(parts)


def _pieces(rows: SourceRows, bare: Held) -> Iterator[_Piece]:
    """Roots with the same least neighbour go together, since their halos are much the same."""
    if not rows.row_count:
        return
    shards = rows.shards
    least = np.concatenate(list(rows.by_shard(_least_neighbours)))
    order = least.argsort(kind="stable")
    cuts = cuts_of(starts_of(rows.lengths()[order]), shards.room)
    groups = (np.sort(order[start:stop]) for start, stop in pairwise(cuts))
    room = SHARDS_A_TASK * shards.room
    plans = (shards.tasks.submit(_plan, shards.pick(roots), roots, bare, room) for roots in groups)
    for pieces in shards.tasks.in_turn(plans):
        yield from pieces


def _least_neighbours(shard: Shard, _count: int) -> Vertices:
    return shard.rows.items[shard.rows.starts[:-1]]


def _plan(parts: list[Rows], roots: Counts, graph: Merged, room: int) -> list[_Piece]:
    rows = stacked(parts)
    order = rows.items[rows.starts[:-1]].argsort(kind="stable")
    rows, ordered = picked(rows, order), roots[order].astype(np.uint32)
    return [
        _Piece(ordered[a:b], members_of(rows.run(a, b), len(graph.size)).astype(np.uint32))
        for a, b in runs_within(rows, graph.rows.starts, room)
    ]


def _search_piece(
    parts: list[Rows], piece: _Piece, graph: Merged, min_size: int, limits: Limits
) -> tuple[Rows, list[int]]:
    """The halo's classes are put in order of size, which is the same order in every piece."""
    order = by_size(np.arange(len(piece.halo)), graph.size[piece.halo])
    classes, number = piece.halo[order], np.full(len(graph.size), NOWHERE, np.uint32)
    number[classes] = np.arange(len(classes))
    rows = sort_rows(renumbered(stacked(parts), order, number))
    members = picked(graph.members, classes.astype(np.int64))
    is_root, limits = np.zeros(len(classes), np.bool_), limits.with_ledgers()
    is_root[number[piece.roots]] = True
    own = Merged(rows, members, graph.size[classes], graph.class_of)
    found = cliques.list_cliques(own, min_size, limits, Workers(1), is_root)
    return found, [limit.spent for limit in limits[1:]]
