"""The graph that every step takes. `mc.Graph` wraps it, to keep vertex numbers from users."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from microclust_core.data.arrays import Counts, Flags, Key, Keys, Links, Reals, Rows, Vertices
from microclust_core.data.errors import InputError
from microclust_core.data.graphs.contribution import Contribution
from microclust_core.data.graphs.direction import Direction, check_direction
from microclust_core.data.graphs.edges import NumberedEdges
from microclust_core.data.graphs.records import Records
from microclust_core.data.graphs.signals import Signal
from microclust_core.data.graphs.storage import storage_of
from microclust_core.data.keys import number_keys, side_by_side
from microclust_core.data.pairs import adjacency_of_pairs
from microclust_core.data.plurals import counted


@dataclass(frozen=True, eq=False)
class GraphData:
    """Vertex i has ``keys[i]``. The keys of each side are in order."""

    keys: Keys
    rows: Rows
    """What a vertex is compared by, sorted: its neighbours, or if `directed` its partners."""
    weights: Reals | None = None
    """One for each item of `rows`."""
    directed: bool = False
    is_item: Flags | None = None
    """Which vertices are items, if the graph is two-sided."""
    of_vectors: bool = False
    records: Records | None = None
    """The sets of items whose likeness made the edges."""
    signals: Sequence[Signal] = ()
    """Those that were combined into the edges, and in `contributions` what each gave."""
    contributions: Sequence[Contribution] = ()

    @property
    def links(self) -> Links:
        return Links(self.rows, self.weights)

    @cached_property
    def neighbours(self) -> Rows:
        """In either direction."""
        if not self.directed:
            return self.rows
        return adjacency_of_pairs(self.rows.owners(), self.rows.items, self.vertex_count)

    @property
    def vertex_count(self) -> int:
        return len(self.keys)

    @property
    def edge_count(self) -> int:
        return int(self.neighbours.starts[-1]) // 2

    @property
    def linked_count(self) -> int:
        """How many vertices have an edge."""
        return int(np.count_nonzero(self.neighbours.lengths()))

    @property
    def is_plain(self) -> bool:
        return self.weights is None and self.is_item is None and not self.directed

    @property
    def in_shards(self) -> bool:
        return storage_of(self.rows).in_shards

    def edges(self) -> tuple[Vertices, Vertices]:
        """The smaller and the larger end of each edge, in sorted order."""
        return storage_of(self.neighbours).edges()

    def find(self, key: Key, *, item: bool = False) -> int | None:
        """The vertex with this key, among the items or among the others."""
        if self._unordered is not None:
            return self._unordered.get(key) if isinstance(key, Hashable) else None
        vertices, keys = self._sides[item]
        numeric = isinstance(key, int | np.integer) and not isinstance(key, bool)
        fits = len(keys) and (isinstance(key, str) if isinstance(keys[0], str) else numeric)
        if fits and (at := int(keys.searchsorted(key))) < len(keys) and keys[at] == key:
            return int(vertices[at])
        return None

    @cached_property
    def _unordered(self) -> dict[Any, int] | None:
        """The vertex of each key, where the keys are a NetworkX graph's own objects."""
        if self.is_item is not None or self.keys.dtype != object:
            return None
        is_sorted = set(map(type, self.keys)) in ({str}, {int})
        return None if is_sorted else {key: at for at, key in enumerate(self.keys)}

    @cached_property
    def _sides(self) -> list[tuple[Counts, Keys]]:
        """With one side only, a partner is looked for there."""
        if self.is_item is None:
            return [(np.arange(len(self.keys)), self.keys)] * 2
        return [(np.flatnonzero(side), self.keys[side]) for side in (~self.is_item, self.is_item)]


def graph_of_edges(
    sources: Iterable[Any],
    targets: Iterable[Any],
    weights: Iterable[Any] | None = None,
    units: Iterable[Any] | None = None,
    direction: Direction = "both",
    two_sided: bool = False,
    *,
    are_distances: bool = False,
) -> GraphData:
    """See `Graph.from_edges`."""
    check_direction(direction)
    if two_sided and direction != "both":
        raise InputError("Choose direction or two_sided. Two sides already have a direction.")
    is_item = None
    if two_sided:
        (own, (first,)), (items, (second,)) = number_keys(sources), number_keys(targets)
        keys, is_item = side_by_side(own, items)
        second = second + np.uint32(len(own))
    else:
        keys, (first, second) = number_keys(sources, targets)
    if len(first) != len(second):
        raise InputError(
            f"Got {counted(len(first), 'source')} but {counted(len(second), 'target')}. "
            "Pass one of each for every edge."
        )
    edges = NumberedEdges(keys, first, second).weighing(weights, units)
    links = (edges.as_distances(direction) if are_distances else edges).links(direction)
    return GraphData(keys, *links, direction != "both", is_item)
