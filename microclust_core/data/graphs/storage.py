"""Where a graph's edges are: in this process, or in shards on the workers of a Dask cluster.

A step that reads edges asks `storage_of(rows)` for them, and need not know which of the two it is.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple, NoReturn, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from microclust_core.data.arrays import Counts, Flags, Keys, Links, Rows, Vertices, no_rows
from microclust_core.data.errors import InputError
from microclust_core.data.tables import Table, packed_pairs

T = TypeVar("T")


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


class Storage:
    """Edges in this process. engine/sharding overrides each method for edges in shards.

    There, `work` runs on the workers, and is given rows in which those that it does not need are
    empty. A `source` is a named tuple of the `rows` and of arrays with one value a vertex.
    A `network` is one that also has `weights`, with a value for each item.
    """

    in_shards = False

    def __init__(self, rows: Rows) -> None:
        self._rows = rows

    def at_hand(self) -> Rows:
        """Rows that a kernel can be given, provided that it reads no edge."""
        return self._rows

    def only(self, vertices: Flags) -> Rows:
        """Rows in this process that hold at least those of these vertices."""
        return self._rows

    def thinned(self, keep: Callable[..., Flags], *shared: Any) -> Rows:
        """With only the items that ``keep(rows, *shared)`` flags."""
        return self._rows.where(keep(self._rows, *shared))

    def by_vertex(self, work: Callable[..., T], workers: Any, *shared: Any) -> T:
        """``work(rows, *shared, workers)``, which gives each vertex a value from its own row."""
        return work(self._rows, *shared, workers)

    def by_member(self, work: Callable[..., Vertices], sets: Rows, workers: Any) -> Vertices:
        """``work(rows, sets, workers)``, which gives each member a count from its own row."""
        return work(self._rows, sets, workers)

    def by_set(
        self, work: Callable[..., T], source: Any, sets: Rows, workers: Any, *terms: Any
    ) -> list[T]:
        """``work(source, some, workers, *terms)`` on runs of the sets. It reads members' rows."""
        return [work(source, sets, workers, *terms)]

    def grown(
        self, work: Callable[..., tuple[Rows, Flags]], source: Any, sets: Rows, *terms: Any
    ) -> Rows:
        """The sets that ``work(source, sets, workers, meter)`` makes by admitting other vertices.

        The work also flags each set at which it stopped, for lack of a newcomer's row.
        """
        return work(source, sets, *terms)[0]

    def in_runs(self, sets: Rows, needed: Callable[[], Any]) -> Iterator[tuple[int, Rows]]:
        """Where each run of the sets stops, and rows here with the edges that its members need.

        ``needed()`` gives the arguments of `thinned` that leave those edges.
        """
        yield sets.row_count, self._rows

    def by_node(self, work: Callable[..., T], network: Any, workers: Any, *shared: Any) -> T:
        """``work(network, *shared, workers)``, which gives each node a value from its own edges."""
        return work(network, *shared, workers)

    def sweeper(
        self, kernel: Callable[..., None], network: Any, state: Any, workers: Any, *terms: Any
    ) -> Callable[[], None]:
        """Each call runs ``kernel(network, state, *terms, start, stop)`` over the nodes in order.

        The `state` is a named tuple of arrays, which only the kernel changes.
        """
        return partial(workers.in_order, kernel, self._rows.starts, network, state, *terms)

    def within(self, network: Any, group: Vertices) -> Any:
        """The network with only the edges whose ends have the same group."""
        kept = edges_within(self._rows, group)
        return network._replace(rows=self._rows.where(kept), weights=network.weights[kept])

    def contracted(
        self, work: Callable[..., tuple[Any, Counts]], network: Any, home: Counts, workers: Any
    ) -> tuple[Any, Counts]:
        """``work(network, home, workers)``, which makes one node of those with one `home`."""
        return work(network, home, workers)

    def edges(self) -> tuple[Vertices, Vertices]:
        """The smaller and the larger end of each edge, in sorted order."""
        owners, items = self._rows.owners(), self._rows.items
        once = owners < items
        return owners[once], items[once]

    def polished_parts(self, source: Rows) -> Iterator[Table]:
        """The edges in sorted order and in parts, each `observed` if the `source` has it too."""
        yield polished_table(*self.edges(), *storage_of(source).edges())


class Spread(Rows, Storage):
    """Rows whose lengths are here, and whose items are in shards. Asking for those is refused."""

    in_shards = True

    def __new__(cls, starts: Counts, *_where: Any) -> Self:
        return super().__new__(cls, starts, None)  # type: ignore[arg-type]

    def __init__(self, _starts: Counts) -> None:
        pass

    @property
    def items(self) -> NoReturn:
        raise InputError(
            "This needs all edges in one process, but with shards they stay on the Dask workers, "
            "and a pickled result lacks them. Cluster without shards for this."
        )

    _rows = items

    def __iter__(self) -> Iterator[Any]:
        return iter((self.starts, self.items))

    def __reduce__(self) -> tuple[Any, ...]:
        return Spread, (self.starts,)

    def at_hand(self) -> Rows:
        return no_rows(self.row_count)


def storage_of(rows: Rows) -> Storage:
    return rows if isinstance(rows, Spread) else Storage(rows)


def among(rows: Rows, kept: Flags) -> Rows:
    """With only the edges between the kept vertices."""
    return storage_of(rows).thinned(edges_among, kept)


def links_among(links: Links, kept: Flags) -> Links:
    """The same, with any weights."""
    if links.weights is None:
        return Links(among(links.rows, kept))
    return links.where(edges_among(links.rows, kept))


def edges_among(rows: Rows, kept: Flags) -> Flags:
    return kept[rows.items] & np.repeat(kept, rows.lengths())


def edges_within(rows: Rows, group: Vertices) -> Flags:
    inside: Flags = group[rows.items] == np.repeat(group, rows.lengths())
    return inside


def polished_table(smaller: Vertices, larger: Vertices, *source: NDArray[Any]) -> Table:
    """`source` has the two ends of the source's edges, in sorted order."""
    polished, given = packed_pairs(smaller, larger), packed_pairs(*source)
    observed = np.append(given, -1)[given.searchsorted(polished)] == polished
    return Table(node=smaller, other=larger, observed=observed)
