"""The source graph in shards, as consolidation and scaling reach it."""

from collections import deque
from collections.abc import Callable, Iterator
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from microclust_core.engine.runtime import Held, Span
from microclust_core.engine.sharding.halos import members_of, runs_within
from microclust_core.engine.sharding.row_kernels import flagged
from microclust_core.engine.sharding.shards import SHARDS_A_TASK, Shard, Shards, halo_of
from microclust_core.model.arrays import Counts, Flags, Rows, Vertices, starts_of
from microclust_core.model.spread import SpreadSource

_Result = TypeVar("_Result")

_REMEMBERED = 8
# The work on a halo takes several times its bytes.
_HALOS_A_SHARD = 3


class SourceRows(SpreadSource):
    def __init__(self, _starts: Counts, shards: Shards) -> None:
        self.shards, self._tasks = shards, shards.tasks
        self._standing: tuple[object, Held] | None = None
        self._answers: deque[tuple[object, Rows, Any]] = deque(maxlen=_REMEMBERED)

    @property
    def fits_one_task(self) -> bool:
        return int(self.starts[-1]) <= SHARDS_A_TASK * self.shards.room

    def by_shard(self, work: Callable[..., _Result], *shared: Any) -> Iterator[_Result]:
        terms = work, self.row_count, *map(self._tasks.sent, shared)
        return self._tasks.in_turn(self.shards.each(_on_shard, *terms))

    def thinned(self, keep: Callable[..., Flags], *shared: Any) -> "SourceRows":
        held = self.shards.each(_thin, keep, self.row_count, *map(self._tasks.sent, shared))
        return source_rows(self.shards._replace(held=held))

    def only(self, vertices: Counts) -> Rows:
        vertices = self._with_edges(vertices)
        return halo_of(self._tasks.results(self.shards.pick(vertices)), vertices, self.row_count)

    def take(self, rows: NDArray[np.integer[Any]]) -> Rows:
        return self.only(np.unique(rows).astype(np.int64)).take(rows)

    def runs(self, sets: Rows) -> list[Span]:
        return runs_within(sets, self.starts, self.shards.room // _HALOS_A_SHARD)

    def around(
        self, sets: Rows, work: Callable[..., _Result], own: Callable[[int, int], Any], *shared: Any
    ) -> Iterator[_Result]:
        def submitted(run: Span) -> Held:
            members = self._with_edges(members_of(sets.run(*run), self.row_count))
            halo = self.shards.pick(members), members.astype(np.uint32), self.row_count
            return self._tasks.submit(_on_halo, *halo, work, own(*run), *shared)

        return self._tasks.in_turn(map(submitted, self.runs(sets)))

    def remembered(self, ask: Callable[[SpreadSource, Rows], _Result], sets: Rows) -> _Result:
        for question, earlier, answer in self._answers:
            if question is ask and all(np.array_equal(sets[at], earlier[at]) for at in (0, 1)):
                return cast(_Result, answer)
        self._answers.append((ask, sets, answer := ask(self, sets)))
        return answer

    def standing(self, value: Any, mark: object) -> Held:
        if self._standing is None or self._standing[0] is not mark:
            self._standing = mark, self._tasks.sent(value)
        return self._standing[1]

    def _with_edges(self, vertices: Counts) -> Counts:
        return vertices[self.starts[vertices + 1] > self.starts[vertices]]


def source_rows(shards: Shards) -> SourceRows:
    return SourceRows(starts_of(lengths_in(shards)), shards)


def lengths_in(shards: Shards) -> Vertices:
    return np.concatenate(shards.tasks.results(shards.each(_lengths)))


def _lengths(shard: Shard) -> Vertices:
    return shard.rows.lengths().astype(np.uint32)


def _on_shard(shard: Shard, work: Callable[..., _Result], count: int, *shared: Any) -> _Result:
    return work(shard.padded(count), shard.span, *shared)


def _thin(shard: Shard, keep: Callable[..., Flags], count: int, *shared: Any) -> Shard:
    return shard._replace(rows=flagged(shard.rows, keep(shard.padded(count), *shared)))


def _on_halo(
    parts: list[Rows], members: Counts, count: int, work: Callable[..., _Result], *arguments: Any
) -> _Result:
    return work(halo_of(parts, members, count), *arguments)
