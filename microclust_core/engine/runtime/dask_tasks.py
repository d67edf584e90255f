"""Tasks whose results stay on a Dask cluster.

Every value there is the result of a task, and none is scattered. So Dask can spill any of them,
and can make any again after it has lost a worker.
"""

import threading
import uuid
import warnings
import weakref
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from typing import Any, TypeAlias

from microclust_core.data.errors import InputError, SchedulerError
from microclust_core.engine.kernels import engine_digest
from microclust_core.engine.runtime.dask_cluster import SAME_VERSION, Remote
from microclust_core.engine.runtime.heap import without_freed_memory

Held: TypeAlias = Any
"""A future: stands for a task's result, which is kept for as long as this is."""

_PATIENCE_SECONDS = 2
_TASKS_PER_THREAD = 2


@dataclass(frozen=True, repr=False)
class _Call:
    """The arguments that are plain values. Dask would take tuples apart; this travels whole."""

    work: Callable[..., Any]
    plain: dict[int, Any]
    engine: str


class Tasks(Remote):
    """A connection that lasts until it is closed, or until nothing refers to it."""

    def __init__(self, address: str) -> None:
        super().__init__(address)
        self._homes: list[str] = []
        weakref.finalize(self, _close_aside, self._client).atexit = False

    def thread_memory(self) -> int | None:
        """The fewest bytes that a worker's thread may count on, if the workers have a limit."""
        self.thread_count()
        shares = [each["memory_limit"] // each["nthreads"] for each in self._workers()]
        return min(filter(None, shares), default=None)

    def submit(self, work: Callable[..., Any], *arguments: Any, home: int | None = None) -> Held:
        """``work(*arguments)``, where one that is held, or a list of such, is its value.

        Tasks with one `home` go to one worker, unless it dies or another has nothing to do. Left to
        itself, Dask moves a shard to wherever a short task can start first.
        """
        plain = {at: each for at, each in enumerate(arguments) if not self._is_held(each)}
        held = [each for at, each in enumerate(arguments) if at not in plain]
        key = f"{work.__name__.strip('_')}-{uuid.uuid4().hex}"
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            call = _Call(work, plain, engine_digest())
            return self._client.submit(_do, call, *held, key=key, **self._placing(home))

    def sent(self, value: Any) -> Held:
        """For a value that many tasks take."""
        return self.submit(_same, value)

    def computed(self, parts: Sequence[Any]) -> list[Held]:
        """Each of Dask's delayed values, or of plain ones."""
        from dask import is_dask_collection

        if all(map(is_dask_collection, parts)):
            return list(self._client.compute(list(parts), optimize_graph=False))
        return [self.sent(part) for part in parts]

    def wait(self, futures: Iterable[Held]) -> None:
        """Until all are done. The first failure is raised."""
        for future in futures:
            while not future.done():
                with suppress(TimeoutError, CancelledError):
                    future.exception(_PATIENCE_SECONDS)
                if not future.done():
                    self._guarded(self.watch)
            self._still_since = None
            if future.status in ("error", "cancelled"):
                self._guarded(future.result)

    def results(self, futures: Sequence[Held]) -> list[Any]:
        self.wait(futures)
        return list(self._guarded(self._client.gather, list(futures)))

    def result(self, future: Held) -> Any:
        return self.results([future])[0]

    def in_turn(self, futures: Iterable[Held]) -> Iterator[Any]:
        """The results of tasks that are submitted as they are drawn, only a few ahead.

        So what they take is never all on the cluster at once, and a refusal wastes little.
        """
        waiting = iter(futures)
        running = deque(islice(waiting, _TASKS_PER_THREAD * self.thread_count()))
        while running:
            result = self.result(running.popleft())
            running.extend(islice(waiting, 1))
            yield result

    def thread_count(self) -> int:
        """Asking also gives the homes of workers that have gone to those that have come."""
        while not (threads := self._client.nthreads()):
            super().thread_count()
        new = sorted(threads.keys() - set(self._homes))
        staying = [each if each in threads or not new else new.pop() for each in self._homes]
        self._homes = [each for each in (*staying, *new) if each in threads]
        return int(sum(threads.values()))

    def _placing(self, home: int | None) -> dict[str, Any]:
        if home is None or not self._homes:
            return {}
        return {"workers": [self._homes[home % len(self._homes)]], "allow_other_workers": True}

    @staticmethod
    def _is_held(value: Any) -> bool:
        from distributed import Future

        return isinstance(value[0] if type(value) is list and value else value, Future)

    def _guarded(self, call: Callable[..., Any], *arguments: Any) -> Any:
        from distributed import KilledWorker
        from distributed.comm import CommClosedError

        try:
            return call(*arguments)
        except KilledWorker:
            raise SchedulerError(
                f"The Dask cluster at {self._address} lost a worker each time that it tried one "
                "task, most likely for lack of memory. Raise shards, or the workers' memory limit."
            ) from None
        except (CancelledError, CommClosedError) as error:
            raise SchedulerError(
                f"The Dask scheduler at {self._address} went away, or dropped the work "
                f"({error!r}). Check the cluster, and run again."
            ) from None


def _close_aside(client: Any) -> None:
    """The collector may run on the very thread that Dask needs for closing."""
    threading.Thread(target=client.close, daemon=True).start()


def _same(value: Any) -> Any:
    return value


def _do(call: _Call, *held: Any) -> Any:
    """On a worker."""
    # Older versions of Dask need this loaded to send an Arrow array, and otherwise wait for ever.
    import pyarrow.fs  # noqa: F401

    if call.engine != engine_digest():
        raise InputError(f"A Dask worker has another version of the engine. {SAME_VERSION}")
    others, count = iter(held), len(call.plain) + len(held)
    arguments = [call.plain[at] if at in call.plain else next(others) for at in range(count)]
    with without_freed_memory():
        return call.work(*arguments)
