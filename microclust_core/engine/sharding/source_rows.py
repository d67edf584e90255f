"""The source graph in shards, as consolidation, scaling and placing reach it through `Storage`."""

from collections import deque
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from microclust_core.data.arrays import Counts, Flags, Rows, Vertices, no_rows, stacked, starts_of
from microclust_core.data.pairs import rows_of_pairs
from microclust_core.engine.runtime import Held, Limit, Meter, Span, Workers
from microclust_core.engine.sharding.halos import members_of, runs_within
from microclust_core.engine.sharding.networks import NetworkRows
from microclust_core.engine.sharding.row_kernels import flagged
from microclust_core.engine.sharding.shards import (
    Shard,
    Shards,
    halo_of,
    lengths_in,
)

T = TypeVar("T")

_REMEMBERED = 8
# The work on a halo takes several times its bytes.
_HALOS_A_SHARD = 3


class SourceRows(NetworkRows):
    """Sorted neighbours. They can be contracted as a network in which every edge weighs 1."""

    def __init__(self, _starts: Counts, shards: Shards) -> None:
        super().__init__(_starts, shards)
        self._sent: tuple[object, Held] | None = None
        self._answers: deque[tuple[object, Rows, Vertices]] = deque(maxlen=_REMEMBERED)

    def only(self, vertices: Flags) -> Rows:
        return self._fetched(np.flatnonzero(vertices))

    def take(self, rows: NDArray[np.integer[Any]]) -> Rows:
        return self._fetched(np.unique(rows).astype(np.int64)).take(rows)

    def thinned(self, keep: Callable[..., Flags], *shared: Any) -> "SourceRows":
        held = self.shards.each(_thin, keep, self.row_count, *map(self._tasks.sent, shared))
        return source_rows(self.shards._replace(held=held))

    def by_vertex(self, work: Callable[..., Any], workers: Workers, *shared: Any) -> Any:
        sent = map(self._tasks.sent, shared)
        return np.concatenate(list(self.by_shard(_of_own_vertices, work, *sent)))

    def by_member(self, work: Callable[..., Vertices], sets: Rows, workers: Workers) -> Vertices:
        """Several steps ask the same, and asking reaches every shard, so answers are kept."""
        for question, earlier, answer in self._answers:
            if question is work and all(np.array_equal(sets[at], earlier[at]) for at in (0, 1)):
                return answer.copy()
        answer = np.empty(len(sets.items), np.uint32)
        for span, own in (
            self.by_shard(_of_own_members, work, self._tasks.sent(sets)) if len(answer) else ()
        ):
            answer[_within(span, sets)] = own
        self._answers.append((work, sets, answer))
        return answer.copy()

    def by_set(
        self, work: Callable[..., T], source: Any, sets: Rows, workers: Workers, *terms: Any
    ) -> list[T]:
        return self._around(sets, work, source, sets, terms)

    def grown(
        self, work: Callable[..., tuple[Rows, Flags]], source: Any, sets: Rows, *terms: Any
    ) -> Rows:
        """Who joins is not known beforehand.

        A set that admits a vertex whose edges are not at hand starts again with them, and with
        those of others who are likely to follow.
        """
        done, needs, (_, steps) = [], sets, terms
        while sets.row_count:
            pieces = self._around(needs, _metered, source, sets, (work, steps.limit))
            found, stopped, spent = zip(*pieces, strict=True)
            steps.spend(sum(spent))
            rows, again = stacked(found), np.concatenate(stopped)
            done.append(rows.take(np.flatnonzero(~again)))
            sets, *both = (each.take(np.flatnonzero(again)) for each in (sets, needs, rows))
            owners = np.concatenate([each.owners() for each in both])
            needs = rows_of_pairs(owners, stacked(both).items, (sets.row_count, self.row_count))
        return stacked(done)

    def in_runs(self, sets: Rows, needed: Callable[[], Any]) -> Iterator[tuple[int, Rows]]:
        read = self.thinned(*needed())
        for run in read._runs(sets):
            yield run[1], read.only(np.bincount(sets.run(*run).items) > 0)

    def by_shard(self, task: Callable[..., T], *shared: Any) -> Iterator[T]:
        """``task(shard, vertex_count, *shared)`` on each shard in turn."""
        return self._tasks.in_turn(self.shards.each(task, self.row_count, *shared))

    def _around(
        self, needs: Rows, work: Callable[..., T], source: Any, sets: Rows, terms: tuple[Any, ...]
    ) -> list[T]:
        """The work on each run of the sets, with the rows of the vertices that the run `needs`."""
        if self._sent is None or self._sent[0] is not source.signature:
            self._sent = source.signature, self._tasks.sent(source._replace(rows=no_rows(0)))
        bare, shared = self._sent[1], self._tasks.sent(terms)

        def submitted(run: Span) -> Held:
            members = self._with_edges(members_of(needs.run(*run), self.row_count))
            halo = self.shards.pick(members), members.astype(np.uint32), self.row_count
            return self._tasks.submit(_on_halo, *halo, work, bare, sets.run(*run), shared)

        return list(self._tasks.in_turn(map(submitted, self._runs(needs))))

    def _runs(self, sets: Rows) -> list[Span]:
        """Runs of the sets, such that one task can hold the rows of each run's members."""
        return runs_within(sets, self.starts, self.shards.room // _HALOS_A_SHARD)

    def _fetched(self, vertices: Counts) -> Rows:
        vertices = self._with_edges(vertices)
        return halo_of(self._tasks.results(self.shards.pick(vertices)), vertices, self.row_count)

    def _with_edges(self, vertices: Counts) -> Counts:
        return vertices[self.starts[vertices + 1] > self.starts[vertices]]


def source_rows(shards: Shards) -> SourceRows:
    return SourceRows(starts_of(lengths_in(shards)), shards)


def _of_own_vertices(shard: Shard, count: int, work: Callable[..., Any], *shared: Any) -> Any:
    return work(shard.padded(count), *shared, Workers(1))[slice(*shard.span)].copy()


def _of_own_members(shard: Shard, count: int, work: Callable[..., Any], sets: Rows) -> Any:
    return shard.span, work(shard.padded(count), sets, Workers(1))[_within(shard.span, sets)]


def _within(span: Span, sets: Rows) -> Flags:
    return (span[0] <= sets.items) & (sets.items < span[1])


def _thin(shard: Shard, keep: Callable[..., Flags], count: int, *shared: Any) -> Shard:
    return shard._replace(rows=flagged(shard.rows, keep(shard.padded(count), *shared)))


def _on_halo(
    parts: list[Rows], members: Counts, count: int, work: Any, bare: Any, sets: Rows, terms: Any
) -> Any:
    return work(bare._replace(rows=halo_of(parts, members, count)), sets, Workers(1), *terms)


def _metered(source: Any, sets: Rows, workers: Workers, work: Any, limit: Limit) -> tuple[Any, ...]:
    """What the work gives, and the steps that were taken for the sets which it finished."""
    limit = limit._replace(ledger=[])
    found, stopped = work(source, sets, workers, Meter(limit, "Consolidation"))
    return found, stopped, int(limit.spent * (1 - stopped.mean()))
