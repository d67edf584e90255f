"""The public graphs."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from microclust_core.data.arrays import Key
from microclust_core.data.graphs.direction import Direction
from microclust_core.data.graphs.graph import GraphData, graph_of_edges
from microclust_core.data.graphs.records import GivenRecords
from microclust_core.data.graphs.vectors import Nearness
from microclust_core.data.plurals import counted
from microclust_core.data.results.result import Result

if TYPE_CHECKING:
    from pandas import DataFrame


class Graph:
    """A simple graph whose vertices are known by str or int keys.

    Build one with `from_edges`, `from_records` or `from_vectors`. Vertex i has the i-th smallest
    key, so equal graphs hold equal arrays, however their edges were listed. In a two-sided graph,
    the records come first, and then the items.
    """

    def __init__(self, data: GraphData) -> None:
        self._data = data
        self.keys = data.keys.view()
        self.keys.flags.writeable = False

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
        return Graph(graph_of_edges(sources, targets, weights, units, direction, two_sided))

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
        arguments = dict(locals())
        from microclust_core.engine.front import graph_of_records

        return Graph(graph_of_records(**arguments))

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
        from microclust_core.engine.front import graph_of_vectors

        nearness = Nearness(metric, neighbours, exact)
        limits = {"max_edges": max_edges, "threads": threads}
        return Graph(graph_of_vectors(keys, matrix, nearness, limits))

    @property
    def vertex_count(self) -> int:
        return len(self.keys)

    @property
    def edge_count(self) -> int:
        return self._data.edge_count

    def edges(self) -> Iterator[tuple[Key, Key]]:
        """Each edge once, smaller key or record first, in sorted order."""
        smaller, larger = self._data.edges()
        return zip(self.keys[smaller].tolist(), self.keys[larger].tolist(), strict=True)

    def to_frame(self) -> "DataFrame":
        """The same edges, in the columns `source` and `target`."""
        from pandas import DataFrame

        smaller, larger = self._data.edges()
        return DataFrame({"source": self.keys[smaller], "target": self.keys[larger]})

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Graph):
            return NotImplemented
        return all(map(np.array_equal, _arrays(self._data), _arrays(other._data)))

    def __repr__(self) -> str:
        sizes = counted(self.vertex_count, "vertex"), counted(self.edge_count, "edge")
        return f"{type(self).__name__}({', '.join(sizes)})"


class PolishedGraph(Graph):
    """A polished graph, on the vertices of its source, and how polishing reached it.

    `edges_by_round` starts with the source's edge count, and has one more entry for each round.
    With weights, it starts with the count of the heavier edges that were polished.
    """

    def __init__(self, result: Result) -> None:
        assert result.polished is not None
        super().__init__(GraphData(result.keys, result.polished, is_item=result.graph.is_item))
        self.settings, self.status, self.edges_by_round, _ = result.method

    @property
    def rounds(self) -> int:
        """The rounds up to and including the one that showed a fixed point or a cycle."""
        return len(self.edges_by_round) - 1


def _arrays(data: GraphData) -> tuple[Any, ...]:
    return data.keys, *data.rows, data.weights, data.directed, data.is_item, data.of_vectors
