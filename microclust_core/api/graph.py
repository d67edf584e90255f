"""The public graphs."""

import logging
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from microclust_core.api.interop import as_signal, warn_of_distances
from microclust_core.data.arrays import Key
from microclust_core.data.errors import InputError
from microclust_core.data.graphs.direction import Direction
from microclust_core.data.graphs.graph import GraphData, graph_of_edges
from microclust_core.data.graphs.records import GivenRecords
from microclust_core.data.graphs.vectors import Nearness, sign_of_places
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
        """The keys of the vertices, sorted, as a read-only array."""
        self.keys.flags.writeable = False

    @staticmethod
    def from_edges(
        sources: Iterable[Any],
        targets: Iterable[Any],
        *,
        weights: Iterable[Any] | None = None,
        distances: Iterable[Any] | None = None,
        units: Iterable[Any] | None = None,
        direction: Direction = "both",
        two_sided: bool = False,
    ) -> "Graph":
        """Join ``sources[i]`` to ``targets[i]``; repeated, reversed and self edges are harmless.

        >>> Graph.from_edges(["a", "b", "b"], ["b", "a", "c"])
        Graph(3 vertices, 2 edges)

        Args:
            weights: A number of 0 or more for each edge. Those of parallel edges add up.
            distances: In their place, where less is closer. Of parallel edges the shortest counts.
            units: A label for each edge, such as its type, where weights differ in their unit.
            direction: "out" compares vertices by their targets, and "in" by their sources.
            two_sided: The sources are records and the targets are their items.
        """
        if distances is None:
            graph = graph_of_edges(sources, targets, weights, units, direction, two_sided)
            warn_of_distances(graph, getattr(weights, "name", None))
            return Graph(graph)
        if weights is not None:
            raise InputError("An edge has a weight or a distance. Leave out one of the two.")
        given = sources, targets, distances, units, direction, two_sided
        return Graph(graph_of_edges(*given, are_distances=True))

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
            metric: "cosine" compares directions, as embeddings need. "euclidean" compares places
                in a plane, and "haversine" those on Earth, as latitude and longitude in degrees.
            neighbours: How many each vector chooses at most. By default 30, or half of all.
            exact: Whether to compare all pairs, or to search an index, which needs the extra
                `vectors`. By default, all pairs of up to 100,000 vectors.
        """
        from microclust_core.engine.front import graph_of_vectors

        nearness = Nearness(metric, neighbours, exact)
        limits = {"max_edges": max_edges, "threads": threads}
        graph = graph_of_vectors(keys, matrix, nearness, limits)
        if np.shape(matrix[:1])[1:] == (2,) and (
            said := sign_of_places(np.asarray(matrix, float), metric, "pass metric='haversine'")
        ):
            logging.getLogger(__name__).warning(said)
        return Graph(graph)

    @staticmethod
    def combine(
        signals: Mapping[str, Any],
        *,
        importance: Mapping[str, float] | None = None,
        supporting: str | Iterable[str] = (),
        threads: int | None = None,
    ) -> "Graph":
        """One weighted graph from several ways in which the same vertices are related.

        A shared item counts by its rarity, and each signal by how well it is borne out.

        >>> paid = Graph.from_edges(["a", "b", "c"], ["b", "c", "a"])
        >>> cards = {"x": [1, 2], "y": [1, 2], "z": [1, 2], "w": 3}
        >>> Graph.combine({"paid": paid, "cards": cards})
        Graph(7 vertices, 6 edges)

        Args:
            signals: By name, anything that `cluster` takes, or a mapping or Series from each key
                to its item or items.
            importance: For some signals, in place of the chosen one, which is 1 for the best.
            supporting: The signals that may strengthen a tie, but make none.
        """
        from microclust_core.engine.front import combined

        if not isinstance(importance, Mapping | None):
            raise InputError("importance takes a number by name, as in {'investors': 2}.")
        names = [supporting] if isinstance(supporting, str) else list(supporting)
        if not (isinstance(signals, Mapping) and signals and set(map(type, signals)) == {str}):
            raise InputError("Name each signal, as in Graph.combine({'paid': g1, 'cards': g2}).")
        given = {k: e._data if isinstance(e, Graph) else as_signal(e) for k, e in signals.items()}
        return Graph(combined(given, importance or {}, names, threads))

    @property
    def vertex_count(self) -> int:
        """The number of vertices, with or without an edge."""
        return len(self.keys)

    @property
    def edge_count(self) -> int:
        """The number of edges. Each pair counts once."""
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
