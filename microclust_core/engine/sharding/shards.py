"""Rows in shards on the cluster: cut them anew, and pick rows out of them."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from microclust_core.data.arrays import Counts, Rows, Vertices, stacked, starts_of
from microclust_core.engine.runtime import Held, Tasks
from microclust_core.engine.sharding.row_kernels import picked

SHARDS_A_TASK = 2


class Shard(NamedTuple):
    first: int
    """The vertex of the first row."""
    rows: Rows
    weights: Vertices = np.empty(0, np.uint32)
    """Of a network: one for each item."""

    @property
    def span(self) -> tuple[int, int]:
        return self.first, self.first + self.rows.row_count

    def owners(self) -> Counts:
        return np.arange(*self.span)

    def padded(self, count: int) -> Rows:
        """With an empty row for every other vertex."""
        first, stop = self.span
        return Rows(np.pad(self.rows.starts, (first, count - stop), "edge"), self.rows.items)


class Shards(NamedTuple):
    tasks: Tasks
    room: int
    """About the most items in a shard."""
    cuts: list[int]
    """The first vertex of each shard, and then the number of vertices."""
    held: list[Held]

    def on(self, number: int, work: Callable[..., Any], *arguments: Any) -> Held:
        """``work(shard, *arguments)``, where that shard is."""
        return self.tasks.submit(work, self.held[number], *arguments, home=number)

    def each(self, work: Callable[..., Any], *shared: Any) -> list[Held]:
        return [self.on(number, work, *shared) for number in range(len(self.held))]

    def between(self, start: int, stop: int) -> list[Held]:
        """The rows of a run of vertices, as shards in order."""
        return [
            self.held[at] if start <= low and high <= stop else self.on(at, _cut, start, stop)
            for at, (low, high) in enumerate(pairwise(self.cuts))
            if max(low, start) < min(high, stop)
        ]

    def recut(self, cuts: list[int]) -> "Shards":
        if cuts == self.cuts:
            return self
        held = [
            self.tasks.submit(joined, self.between(*span), span[0], home=at)
            for at, span in enumerate(pairwise(cuts))
        ]
        return self._replace(cuts=cuts, held=held)

    def pick(self, vertices: Counts | Vertices) -> list[Held]:
        """The rows of these vertices, which are in order, from each shard that has any."""
        spans = pairwise(vertices.searchsorted(self.cuts).tolist())
        return [
            self.on(at, _pick, vertices[low:high].astype(np.uint32))
            for at, (low, high) in enumerate(spans)
            if low < high
        ]


def lengths_in(shards: Shards) -> Vertices:
    return np.concatenate(shards.tasks.results(shards.each(_lengths)))


def even_cuts(places: Counts, volume: Counts, room: int) -> list[int]:
    """Some of the `places`, with about equal shares of `volume` between, none much over `room`.

    `volume` counts the items before each place.
    """
    total = int(volume[-1])
    count = max(-(-total // room), 1)
    inner = places[volume.searchsorted(np.arange(1, count) * total // count)]
    return [0, *np.setdiff1d(inner, [0, places[-1]]).tolist(), int(places[-1])]


def cuts_of(starts: Counts, room: int) -> list[int]:
    return even_cuts(np.arange(len(starts)), starts, room)


def joined(parts: Sequence[Shard], first: int) -> Shard:
    return Shard(first, stacked([part.rows for part in parts]))


def halo_of(parts: Sequence[Rows], vertices: Counts, count: int) -> Rows:
    """All `count` rows, of which only those that were picked for `vertices` have their items."""
    rows, lengths = stacked(parts), np.zeros(count, np.int64)
    lengths[vertices] = rows.lengths()
    return Rows(starts_of(lengths), rows.items)


def _lengths(shard: Shard) -> Vertices:
    return shard.rows.lengths().astype(np.uint32)


def _cut(shard: Shard, start: int, stop: int) -> Shard:
    start, stop = max(start, shard.first), min(stop, shard.span[1])
    starts, items = shard.rows.run(start - shard.first, stop - shard.first)
    # A view would keep the whole shard in memory after Dask has spilled it.
    return Shard(start, Rows(starts, items.copy()))


def _pick(shard: Shard, vertices: Counts) -> Rows:
    return picked(shard.rows, vertices.astype(np.int64) - shard.first)
