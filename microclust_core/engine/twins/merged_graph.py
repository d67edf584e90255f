"""A whole graph as classes of twins: put together from its parts, and spelt out as vertices."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from microclust_core.data.arrays import NOWHERE, Counts, Rows, Vertices, starts_of
from microclust_core.engine.kernels import at, kernel, prefetch, signed, sort_rows
from microclust_core.engine.runtime import LIGHT_SPAN, Span, Workers
from microclust_core.engine.twins.merging import Classes


class Merged(NamedTuple):
    """A whole graph as classes of twins. Within a component, classes are in order of size."""

    rows: Rows
    """Closed neighbourhoods, sorted."""
    members: Rows
    """The source vertices of each class."""
    size: Vertices
    class_of: Vertices
    """The class of each source vertex, or NOWHERE for one without edges."""


def put_together(parts: Sequence[Classes], merges: Sequence[Vertices], vertex_count: int) -> Merged:
    """`merges` has, earliest first, vertices that stopped leading a class and whom they joined."""
    offsets = starts_of(np.array([part.rows.row_count for part in parts])).tolist()
    rows = Rows(
        starts_of(np.concatenate([part.rows.lengths() for part in parts])),
        np.concatenate([part.rows.items + by for part, by in zip(parts, offsets, strict=False)]),
    )
    class_of = np.full(vertex_count, NOWHERE, np.uint32)
    class_of[np.concatenate([part.vertex for part in parts])] = np.arange(rows.row_count)
    for absorbed, leaders in reversed(merges):
        class_of[absorbed] = class_of[leaders]
    starts = starts_of(np.concatenate([part.weight for part in parts]))
    members = Rows(starts, np.empty(starts[-1], np.uint32))
    _list_members(class_of, starts[:-1].copy(), members.items)
    return Merged(rows, members, np.concatenate([part.size for part in parts]), class_of)


def spell_out(graph: Merged, workers: Workers) -> Rows:
    """The sorted open neighbourhood of every source vertex."""
    starts = starts_of(graph.size)
    around = Rows(starts, np.empty(starts[-1], np.uint32))

    def fill(span: Span) -> None:
        _list_neighbours(graph, around, *span)
        sort_rows(around, *span)

    workers.map(fill, workers.spans(starts))
    # A vertex without a class is clipped to the last length.
    starts = starts_of(np.append(graph.size - 1, np.uint32(0)).take(graph.class_of, mode="clip"))
    rows = Rows(starts, np.empty(starts[-1], np.uint32))
    workers.side_by_side(
        _copy_to_members, starts, around, graph.class_of, rows, shortest=LIGHT_SPAN
    )
    return rows


@kernel
def _list_members(class_of: Vertices, cursor: Counts, items: Vertices) -> None:
    for vertex in range(len(class_of)):
        if class_of[vertex] != NOWHERE:
            items[cursor[class_of[vertex]]] = vertex
            cursor[class_of[vertex]] += 1


@kernel
def _list_neighbours(graph: Merged, around: Rows, start: int, stop: int) -> None:
    """The closed neighbourhood of each class, as source vertices."""
    rows, members = graph.rows, graph.members
    slot, last = around.starts[start], len(rows.items) - 1
    for place in range(rows.starts[start], rows.starts[stop]):
        prefetch(members.starts, signed(rows.items[at(min(place + 24, last))]))
        prefetch(members.items, members.starts[rows.items[at(min(place + 12, last))]])
        near = rows.items[at(place)]
        for member in range(members.starts[near], members.starts[at(near + 1)]):
            around.items[at(slot)] = members.items[at(member)]
            slot += 1


@kernel
def _copy_to_members(around: Rows, class_of: Vertices, rows: Rows, start: int, stop: int) -> None:
    last, classes = len(class_of) - 1, len(around.starts) - 1
    for vertex in range(start, stop):
        prefetch(around.starts, min(signed(class_of[min(vertex + 16, last)]), classes))
        soon = around.starts[min(signed(class_of[min(vertex + 8, last)]), classes)]
        prefetch(around.items, soon)
        prefetch(around.items, soon + 16)
        place = around.starts[min(signed(class_of[vertex]), classes)]
        for slot in range(rows.starts[vertex], rows.starts[vertex + 1]):
            # From the vertex itself on, each item is the one after.
            rows.items[at(slot)] = around.items[at(place + (around.items[at(place)] >= vertex))]
            place += 1
