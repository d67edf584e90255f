"""A sequence of clusters."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import overload

from microclust_core.data.results.cluster import Cluster
from microclust_core.data.results.result import Result
from microclust_core.explorer.drawings import cluster_html
from microclust_core.explorer.notebook import clusters_html


class Clusters(Sequence[Cluster]):
    """Clusters, largest first. They are held as arrays, and become objects as they are read."""

    def __init__(self, result: Result, level: int) -> None:
        self._result, self._level, self._rows = result, level, result.span(level)
        self._draw = None if result.graph.in_shards else partial(cluster_html, result)

    def __len__(self) -> int:
        return len(self._rows)

    def __iter__(self) -> Iterator[Cluster]:
        return self._result.each(self._level, self._draw)

    @overload
    def __getitem__(self, index: int) -> Cluster: ...
    @overload
    def __getitem__(self, index: slice) -> list[Cluster]: ...
    def __getitem__(self, index: int | slice) -> Cluster | list[Cluster]:
        if isinstance(index, slice):
            return [self[place] for place in range(len(self))[index]]
        row = self._rows[index]
        return next(self._result.read(range(row, row + 1), self._draw))

    def __eq__(self, other: object) -> bool:
        return list(self) == list(other) if isinstance(other, Sequence) else NotImplemented

    def __repr__(self) -> str:
        return f"Clusters({len(self):,})"

    def _repr_html_(self) -> str:
        return clusters_html(self, repr(self))
