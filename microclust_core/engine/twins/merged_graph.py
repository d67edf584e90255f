"""A whole graph as classes of twins: put together from its parts, and spelt out as vertices."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from microclust_core.engine.runtime import Workers, at, kernel
from microclust_core.engine.twins.merging import Classes
from microclust_core.model.arrays import NOWHERE, Counts, Rows, Vertices, starts_of


class Merged(NamedTuple):
    """A whole graph as classes of twins. Within a component, classes are in order of size."""

    rows: Rows
    """Closed neighbourhoods, sorted."""
    members: Rows
    """The source vertices of each class."""
    size: Vertices
    class_of: Vertices
    """The class of each source vertex, or NOWHERE for one without edges."""


def put_together(
    parts: Sequence[Classes], merges: Sequence[tuple[Vertices, Vertices]], vertex_count: int
) -> Merged:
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
    lengths = np.zeros(len(graph.class_of), np.int64)
    lengths[graph.members.items] = np.repeat(graph.size - 1, graph.members.lengths())
    starts = starts_of(lengths)
    items = np.empty(starts[-1], np.uint32)
    workers.in_order(_append_to_neighbours, starts, graph, starts[:-1].copy(), items)
    return Rows(starts, items)


@kernel
def _list_members(class_of: Vertices, cursor: Counts, items: Vertices) -> None:
    for vertex in range(len(class_of)):
        if class_of[vertex] != NOWHERE:
            items[cursor[class_of[vertex]]] = vertex
            cursor[class_of[vertex]] += 1


@kernel
def _append_to_neighbours(
    graph: Merged, cursor: Counts, items: Vertices, start: int, stop: int
) -> None:
    rows, members = graph.rows, graph.members
    for vertex in range(start, stop):
        own = graph.class_of[vertex]
        if own == NOWHERE:
            continue
        for place in range(rows.starts[own], rows.starts[own + 1]):
            near = rows.items[at(place)]
            for member in range(members.starts[near], members.starts[at(near + 1)]):
                other = members.items[at(member)]
                if other != vertex:
                    items[at(cursor[other])] = vertex
                    cursor[other] += 1
