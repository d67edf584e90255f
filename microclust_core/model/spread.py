"""Edges that no one process holds: as they are given, and as a graph's rows on a Dask cluster."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple, NoReturn, Self, TypeVar

import numpy as np

from microclust_core.model.arrays import Counts, Flags, Keys, Rows, Vertices
from microclust_core.model.errors import InputError

_Result = TypeVar("_Result")

EdgeArrays = tuple[Vertices, Vertices, Flags]
"""The smaller and the larger end of some polished edges, and whether the source has them too."""


class EdgeParts(NamedTuple):
    """A list of edges in parts, which workers read."""

    parts: Sequence[Any]
    """What `read` takes, or Dask's promises of that."""
    read: Callable[[Any], tuple[Any, Any]]
    """The two columns of keys."""
    sizes: Sequence[int] | None = None
    """The rows of each part, if they are known."""
    keys: Keys | None = None
    """All vertices in order, if some may lack an edge. Edges that lead to no such key are void."""


class Spread(Rows):
    """Rows whose lengths are here, and whose items are elsewhere. Asking for those is refused."""

    def __new__(cls, starts: Counts, *_where: Any) -> Self:
        return super().__new__(cls, starts, None)  # type: ignore[arg-type]

    @property
    def items(self) -> NoReturn:
        raise InputError(
            "This needs all edges in one process, but with shards they stay on the Dask workers. "
            "Use the clusters, memberships and polished edges, or cluster without shards."
        )

    def __iter__(self) -> Iterator[Any]:
        return iter((self.starts, self.items))

    def __reduce__(self) -> tuple[Any, ...]:
        return Spread, (self.starts,)

    def emptied(self) -> Rows:
        return Rows(np.zeros(len(self.starts), np.int64), np.empty(0, np.uint32))


class SpreadSource(Spread):
    """Sorted neighbours. Work that is sent to them gets all rows, and those it lacks are empty."""

    @property
    def fits_one_task(self) -> bool:
        raise NotImplementedError

    def by_shard(self, work: Callable[..., _Result], *shared: Any) -> Iterator[_Result]:
        """``work(rows, span, *shared)`` on each shard in turn. `span` is its run of rows."""
        raise NotImplementedError

    def thinned(self, keep: Callable[..., Flags], *shared: Any) -> "SpreadSource":
        """With only the items that ``keep(rows, *shared)`` flags in each shard."""
        raise NotImplementedError

    def only(self, vertices: Counts) -> Rows:
        """The rows of these vertices, which are in order, brought here."""
        raise NotImplementedError

    def runs(self, sets: Rows) -> list[tuple[int, int]]:
        """Runs of the sets, such that one task can hold the rows of each run's members."""
        raise NotImplementedError

    def around(
        self, sets: Rows, work: Callable[..., _Result], own: Callable[[int, int], Any], *shared: Any
    ) -> Iterator[_Result]:
        """``work(rows, own(*run), *shared)`` on each of the `runs` in turn."""
        raise NotImplementedError

    def remembered(self, ask: "Callable[[SpreadSource, Rows], _Result]", sets: Rows) -> _Result:
        """``ask(self, sets)``. Several steps ask the same, and asking reaches every shard."""
        raise NotImplementedError

    def standing(self, value: Any, mark: object) -> Any:
        """Stands for `value` among the `shared`. It is sent once for as long as `mark` is used."""
        raise NotImplementedError


class SpreadPolished(Spread):
    def edge_parts(self) -> Iterator[EdgeArrays]:
        """All edges in sorted order, a shard's worth at a time."""
        raise NotImplementedError

    def all_edges(self) -> EdgeArrays:
        smaller, larger, observed = map(np.concatenate, zip(*self.edge_parts(), strict=True))
        return smaller, larger, observed


def among(rows: Rows, kept: Flags) -> Rows:
    """With only the edges between the kept vertices."""
    if isinstance(rows, SpreadSource):
        return rows.thinned(edges_among, kept)
    return rows.where(edges_among(rows, kept))


def edges_among(rows: Rows, kept: Flags) -> Flags:
    return kept[rows.items] & np.repeat(kept, rows.lengths())
