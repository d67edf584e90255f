"""The graph that every step takes and gives."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from microclust_core.model import joining
from microclust_core.model.arrays import (
    Counts,
    Flags,
    Key,
    Keys,
    Links,
    Reals,
    Rows,
    Vertices,
    adjacency_of_pairs,
)
from microclust_core.model.direction import Direction, check_direction
from microclust_core.model.edges import NumberedEdges
from microclust_core.model.errors import InputError
from microclust_core.model.keys import number_keys, side_by_side
from microclust_core.model.plurals import counted
from microclust_core.model.records import (
    GivenRecords,
    Records,
    frequency_bounds,
    number_records,
    with_their_items,
)
from microclust_core.model.settings import Settings, check_measure, checked_threshold
from microclust_core.model.spread import SpreadPolished
from microclust_core.model.vectors import Nearness, number_vectors

if TYPE_CHECKING:
    from pandas import DataFrame


class Graph:
    """A simple graph whose vertices are known by str or int keys.

    Build one with `from_edges`, `from_records` or `from_vectors`. Vertex i has the i-th smallest
    key, so equal graphs hold equal arrays, however their edges were listed. In a two-sided graph,
    the records come first, and then the items.
    """

    # A graph that was pickled without these has none.
    _weights: Reals | None = None
    _partners: Rows | None = None
    _is_item: Flags | None = None
    _of_vectors = False
    _records: Records | None = None

    def __init__(
        self,
        keys: Keys,
        adjacency: Rows,
        *,
        weights: Reals | None = None,
        partners: Rows | None = None,
        is_item: Flags | None = None,
        of_vectors: bool = False,
    ) -> None:
        self.keys = keys.view()
        self.keys.flags.writeable = False
        self._adjacency = adjacency
        self._weights, self._partners, self._is_item = weights, partners, is_item
        self._of_vectors = of_vectors

    @staticmethod
    def from_edges(
        sources: Iterable[Any],
        targets: Iterable[Any],
        *,
        weights: Iterable[Any] | None = None,
        units: Iterable[Any] | None = None,
        direction: Direction = "both",
        two_sided: bool = False,
    ) -> "Graph":
        """Join ``sources[i]`` to ``targets[i]``; repeated, reversed and self edges are harmless.

        >>> Graph.from_edges(["a", "b", "b"], ["b", "a", "c"])
        Graph(3 vertices, 2 edges)

        Args:
            weights: A number of 0 or more for each edge. Those of parallel edges add up.
            units: A label for each edge, such as its type, where weights differ in their unit.
            direction: "out" compares vertices by their targets, and "in" by their sources.
            two_sided: The sources are records and the targets are their items.
        """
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
        return graph_of(keys, edges.links(direction), direction, is_item)

    @staticmethod
    def from_records(
        records: GivenRecords,
        *,
        measure: str = "jaccard",
        threshold: float = 0.2,
        min_common: int = 1,
        min_frequency: float | None = None,
        max_frequency: float | None = None,
        max_edges: int | None = None,
        max_steps: int | None = None,
        threads: int | None = None,
        scheduler: str | None = None,
        two_sided: bool = False,
    ) -> "Graph":
        """Join the records whose sets of items are similar (Uno et al., section 3).

        `records` maps each key to its items; a sequence of records is keyed by position. Items in
        fewer records than `min_frequency` or more than `max_frequency` are dropped first. An int
        there is a count of records, and a float is a share of them.

        With `two_sided`, each record is joined to its items instead, and a cluster has both.

        >>> baskets = {"a": ["tea", "milk"], "b": ["tea", "milk", "jam"], "c": ["jam", "rye"]}
        >>> list(Graph.from_records(baskets, threshold=0.5).edges())
        [('a', 'b')]
        """
        check_measure(measure)
        settings = Settings(
            measure=measure,
            threshold=checked_threshold(measure, threshold),
            min_common=min_common,
            max_edges=max_edges,
            max_steps=max_steps,
            threads=threads,
            scheduler=scheduler,
        )
        numbered = number_records(records)
        bounds = frequency_bounds(min_frequency, max_frequency, len(numbered.keys))
        if two_sided:
            if settings != Settings(threshold=0.2, min_common=1):
                raise InputError(
                    "A two-sided graph joins records to items, not to each other. Give measure, "
                    "threshold and min_common to the clustering instead."
                )
            keys, is_item, links = with_their_items(numbered, bounds)
            return graph_of(keys, links, is_item=is_item)
        graph = Graph(numbered.keys, joining.load_joiner().join_records(numbered, settings, bounds))
        graph._records = numbered
        return graph

    @staticmethod
    def from_vectors(
        keys: Iterable[Any] | None,
        matrix: Any,
        *,
        metric: str = "cosine",
        neighbours: int | None = None,
        exact: bool | None = None,
        max_edges: int | None = None,
        threads: int | None = None,
    ) -> "Graph":
        """Join each vector to its nearest others, but to none beyond a gap in their distances.

        >>> points = [[1, 0], [1, 0.01], [1, 0.02], [0, 1], [0.01, 1], [0.02, 1]]
        >>> Graph.from_vectors(list("abcxyz"), points)
        Graph(6 vertices, 6 edges)

        Args:
            keys: One for each row of `matrix`. With None, the rows are known by position.
            metric: "cosine" compares directions, as embeddings need. "euclidean" compares places.
            neighbours: How many each vector chooses at most. By default 30, or half of all.
            exact: Whether to compare all pairs, or to search an index, which needs the extra
                `vectors`. By default, all pairs of up to 100,000 vectors.
        """
        nearness = Nearness(metric, neighbours, exact)
        settings = Settings(max_edges=max_edges, threads=threads)
        ordered, vectors = number_vectors(keys, matrix, nearness)
        rows, weights = joining.load_joiner().join_vectors(vectors, nearness, settings)
        return Graph(ordered, rows, weights=weights, of_vectors=True)

    @property
    def vertex_count(self) -> int:
        return len(self.keys)

    @property
    def edge_count(self) -> int:
        return int(self._adjacency.starts[-1]) // 2

    def edges(self) -> Iterator[tuple[Key, Key]]:
        """Each edge once, smaller key or record first, in sorted order."""
        smaller, larger = edge_arrays(self)
        return zip(self.keys[smaller].tolist(), self.keys[larger].tolist(), strict=True)

    def to_frame(self) -> "DataFrame":
        """The same edges, in the columns `source` and `target`."""
        from pandas import DataFrame

        smaller, larger = edge_arrays(self)
        return DataFrame({"source": self.keys[smaller], "target": self.keys[larger]})

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Graph):
            return NotImplemented
        mine, theirs = _arrays(self), _arrays(other)
        return all(map(np.array_equal, mine, theirs))

    def __repr__(self) -> str:
        sizes = counted(self.vertex_count, "vertex"), counted(self.edge_count, "edge")
        return f"{type(self).__name__}({', '.join(sizes)})"


def _arrays(graph: Graph) -> tuple[Any, ...]:
    partners = graph._partners or (None, None)
    return (
        graph.keys,
        *graph._adjacency,
        *partners,
        graph._weights,
        graph._is_item,
        graph._of_vectors,
    )


# The other layers work on vertex numbers. These are functions, not methods, to keep the
# numbering out of the public interface.


def graph_of(
    keys: Keys, links: Links, direction: Direction = "both", is_item: Flags | None = None
) -> Graph:
    """The graph whose `compared` links these are."""
    rows, weights = links
    if direction == "both":
        return Graph(keys, rows, weights=weights, is_item=is_item)
    either_way = adjacency_of_pairs(rows.owners(), rows.items, len(keys))
    return Graph(keys, either_way, weights=weights, partners=rows)


def compared(graph: Graph) -> Links:
    """What vertices are compared by: their neighbours, or under a direction their partners."""
    return Links(graph._partners or graph._adjacency, graph._weights)


def is_directed(graph: Graph) -> bool:
    return graph._partners is not None


def item_flags(graph: Graph) -> Flags | None:
    """Which vertices are items, if the graph is two-sided."""
    return graph._is_item


def sides_of(graph: Graph) -> list[tuple[int, Keys]]:
    """Each run of sorted keys, with its first vertex: all, or the records and then the items."""
    if graph._is_item is None:
        return [(0, graph.keys)]
    first = int(np.count_nonzero(~graph._is_item))
    return [(0, graph.keys[:first]), (first, graph.keys[first:])]


def records_of(graph: Graph) -> Records | None:
    """The sets of items whose likeness made its edges."""
    return graph._records


def is_of_vectors(graph: Graph) -> bool:
    return graph._of_vectors


def is_plain(graph: Graph) -> bool:
    extras = graph._weights, graph._partners, graph._is_item
    return all(each is None for each in extras)


def adjacency(graph: Graph) -> Rows:
    """The sorted neighbours of each vertex."""
    return graph._adjacency


def degrees(graph: Graph) -> Counts:
    return graph._adjacency.lengths()


def linked_count(graph: Graph) -> int:
    """How many vertices have an edge."""
    return int(np.count_nonzero(degrees(graph)))


def edge_arrays(graph: Graph) -> tuple[Vertices, Vertices]:
    """The smaller and the larger end of each edge, in sorted order."""
    if isinstance(graph._adjacency, SpreadPolished):
        return graph._adjacency.all_edges()[:2]
    owners, items = graph._adjacency.owners(), graph._adjacency.items
    once = owners < items
    return owners[once], items[once]
