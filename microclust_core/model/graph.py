"""The simple undirected graph that every step takes and gives."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from microclust_core.model import joining
from microclust_core.model.arrays import Counts, Key, Keys, Rows, Vertices, adjacency_of_pairs
from microclust_core.model.errors import InputError
from microclust_core.model.keys import number_keys
from microclust_core.model.records import GivenRecords, frequency_bounds, number_records
from microclust_core.model.settings import Settings, check_measure, checked_threshold

if TYPE_CHECKING:
    from pandas import DataFrame


class Graph:
    """A simple undirected graph whose vertices are known by str or int keys.

    Build one with `from_edges` or `from_records`. Vertex i has the i-th smallest key, so equal
    graphs hold equal arrays, however their edges were listed.
    """

    def __init__(self, keys: Keys, adjacency: Rows) -> None:
        self.keys = keys.view()
        self.keys.flags.writeable = False
        self._adjacency = adjacency

    @staticmethod
    def from_edges(sources: Iterable[Any], targets: Iterable[Any]) -> "Graph":
        """Join ``sources[i]`` to ``targets[i]``; repeated, reversed and self edges are harmless.

        >>> Graph.from_edges(["a", "b", "b"], ["b", "a", "c"])
        Graph(3 vertices, 2 edges)
        """
        keys, (first, second) = number_keys(sources, targets)
        if len(first) != len(second):
            raise InputError(
                f"There are {len(first):,} sources but {len(second):,} targets. "
                "Pass one of each for every edge."
            )
        return Graph(keys, adjacency_of_pairs(first, second, len(keys)))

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
    ) -> "Graph":
        """Join the records whose sets of items are similar (Uno et al., section 3).

        `records` maps each key to its items; a sequence of records is keyed by position. Items in
        fewer records than `min_frequency` or more than `max_frequency` are dropped first. An int
        there is a count of records, and a float is a share of them.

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
        return Graph(numbered.keys, joining.load_joiner().join_records(numbered, settings, bounds))

    @property
    def vertex_count(self) -> int:
        return len(self.keys)

    @property
    def edge_count(self) -> int:
        return len(self._adjacency.items) // 2

    def edges(self) -> Iterator[tuple[Key, Key]]:
        """Each edge once, smaller key first, in sorted order."""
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
        mine, theirs = (self.keys, *self._adjacency), (other.keys, *other._adjacency)
        return all(map(np.array_equal, mine, theirs))

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.vertex_count:,} vertices, {self.edge_count:,} edges)"


# The other layers work on vertex numbers. These are functions, not methods, to keep the
# numbering out of the public interface.


def adjacency(graph: Graph) -> Rows:
    """The sorted neighbours of each vertex."""
    return graph._adjacency


def degrees(graph: Graph) -> Counts:
    return graph._adjacency.lengths()


def edge_arrays(graph: Graph) -> tuple[Vertices, Vertices]:
    """The smaller and the larger end of each edge, in sorted order."""
    owners, items = graph._adjacency.owners(), graph._adjacency.items
    once = owners < items
    return owners[once], items[once]
