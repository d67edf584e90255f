"""Run kernels on threads, a short span of rows at a time."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from typing import Any, Self, TypeVar

import numpy as np

from microclust_core.data.arrays import Counts
from microclust_core.engine.runtime.cores import usable_cores
from microclust_core.engine.runtime.dask_cluster import Remote, Span

_Task = TypeVar("_Task")
_Result = TypeVar("_Result")

# A span is long enough to pay for waking a thread, and short enough to end well within a second.
SHORTEST_SPAN = 20_000
LONGEST_SPAN = 2_000_000
LIGHT_SPAN = 150_000
"""The shortest for a kernel that does little more than read each item."""


class _AbandonedError(Exception):
    """Another thread has failed, so this one's work is no longer wanted."""


class Workers:
    """The calling thread and a pool beside it. A pool lasts for one run, so it is never forked."""

    def __init__(self, threads: int | None, scheduler: str | None = None) -> None:
        self.remote = Remote(scheduler) if scheduler else None
        self.count = threads or usable_cores()
        self._pool = ThreadPoolExecutor(max(self.count - 1, 1), thread_name_prefix="microclust")
        self._stopping = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_failure: object) -> None:
        self._stopping = True
        self._pool.shutdown(cancel_futures=True)
        if self.remote:
            self.remote.close()

    def checkpoint(self) -> None:
        """Leave a long task if the run has been interrupted or has failed elsewhere."""
        if self._stopping:
            raise _AbandonedError

    def spans(self, starts: Counts, per_thread: int = 2, shortest: int = 0) -> list[Span]:
        """Cut rows into runs that hold about equal numbers of items."""
        rows, items = len(starts) - 1, int(starts[-1])
        if items < 2 * (shortest or SHORTEST_SPAN) and items <= LONGEST_SPAN:
            return [(0, rows)]
        wanted = min(self.count * per_thread, items // (shortest or SHORTEST_SPAN))
        pieces = max(wanted if self.count > 1 else 1, -(-items // LONGEST_SPAN))
        if pieces <= 1:
            return [(0, rows)]
        cuts = starts.searchsorted(np.arange(1, pieces) * items // pieces).tolist()
        return [(start, stop) for start, stop in pairwise([0, *cuts, rows]) if start < stop]

    def in_order(self, kernel: Callable[..., None], starts: Counts, *arrays: Any) -> None:
        """Call ``kernel(*arrays, start, stop)`` over all rows, first to last, on this thread."""
        for span in self.spans(starts, per_thread=0):
            self.checkpoint()
            kernel(*arrays, *span)

    def side_by_side(
        self, kernel: Callable[..., None], starts: Counts, *arrays: Any, shortest: int = 0
    ) -> None:
        """The same on all threads, for a kernel that writes only to its own rows."""
        self.map(lambda span: kernel(*arrays, *span), self.spans(starts, shortest=shortest))

    def map(self, work: Callable[[_Task], _Result], tasks: Sequence[_Task]) -> list[_Result]:
        if len(tasks) == 1:
            self.checkpoint()
            return [work(tasks[0])]
        return self.map_with(lambda: None, lambda _, task: work(task), tasks)

    def map_with(
        self,
        make_scratch: Callable[[], Any],
        work: Callable[[Any, _Task], _Result],
        tasks: Sequence[_Task],
    ) -> list[_Result]:
        """Do the tasks on all threads, each with scratch space of its own, and keep their order."""
        if len(tasks) == 1:
            self.checkpoint()
            return [work(make_scratch(), tasks[0])]
        results: dict[int, _Result] = {}
        failures: list[BaseException] = []

        def drain(queue: Iterator[int]) -> None:
            try:
                scratch = make_scratch()
                for number in queue:
                    self.checkpoint()
                    results[number] = work(scratch, tasks[number])
            except BaseException as failure:
                failures.append(failure)
                self._stopping = True

        queue = iter(range(len(tasks)))
        others = [self._pool.submit(drain, queue) for _ in range(min(self.count, len(tasks)) - 1)]
        drain(queue)
        for other in others:
            if not other.cancel():
                other.result()
        if failures:
            self._stopping = False
            # An interrupt outranks an error, which a caller might catch and go on from.
            raise min(failures, key=lambda failure: isinstance(failure, Exception))
        return [results[number] for number in range(len(tasks))]
