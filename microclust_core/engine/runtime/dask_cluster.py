"""Send blocks of work to a Dask cluster, whose workers run the same kernels."""

import logging
import time
from collections.abc import Callable
from concurrent.futures import CancelledError
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, TypeVar

from microclust_core.data.errors import InputError, SchedulerError
from microclust_core.data.plurals import counted
from microclust_core.data.redaction import redacted
from microclust_core.engine.kernels import engine_digest

_log = logging.getLogger(__name__)

Span = tuple[int, int]
"""A run of rows: the first, and the one after the last."""
_Result = TypeVar("_Result")

CONNECT_SECONDS = 10
WORKER_SECONDS = 120
"""How long a cluster may be without any worker, or stand still for lack of memory."""
_POLL_SECONDS = 0.05
_SENDINGS = 4

SAME_VERSION = "Install the same version of microclust[dask] on the scheduler and on every worker."


@dataclass(frozen=True)
class _Parcel:
    """Dask would take a tuple apart; this travels whole."""

    work: Callable[..., Any]
    shared: tuple[Any, ...]
    engine: str


class Remote:
    """A connection to a scheduler, for one run."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError("A scheduler needs Dask: pip install 'microclust[dask]'.") from None
        self._address = redacted(address, address)
        self._still_since: float | None = None
        try:
            self._client: Any = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except ValueError as error:
            raise InputError(
                f"{self._address!r} is not a scheduler's address, such as tcp://host:8786 "
                f"({redacted(str(error), address)})."
            ) from None
        except OSError:
            raise SchedulerError(
                f"No Dask scheduler answers at {self._address}. Check the address, or start it."
            ) from None

    def close(self) -> None:
        """Closing also cancels the blocks that have not begun."""
        self._client.close()

    def thread_count(self) -> int:
        deadline = time.monotonic() + WORKER_SECONDS
        while not (count := sum(self._client.nthreads().values())):
            if time.monotonic() > deadline:
                raise SchedulerError(f"The Dask cluster at {self._address} has no workers.")
            time.sleep(_POLL_SECONDS)
        return int(count)

    def watch(self) -> None:
        """While work is due. Dask pauses a worker that is nearly full, perhaps for good."""
        self.thread_count()
        workers, now = self._workers(), time.monotonic()
        is_still = any(each["status"] == "paused" for each in workers) and not any(
            each["metrics"].get("task_counts", {}).get("executing") for each in workers
        )
        self._still_since = (self._still_since or now) if is_still else None
        if self._still_since and now - self._still_since > WORKER_SECONDS:
            raise SchedulerError(
                f"The Dask cluster at {self._address} stands still, since a worker has paused for "
                "lack of memory. Raise shards, or the workers' memory limit."
            )

    def _workers(self) -> list[dict[str, Any]]:
        identity = self._client.sync(self._client.scheduler.identity, n_workers=-1)
        return list(identity["workers"].values())

    def map(
        self,
        work: Callable[..., _Result],
        shared: tuple[Any, ...],
        blocks: list[Span],
        arrived: Callable[[_Result], object],
    ) -> list[_Result]:
        """``work(*shared, *block)`` for each block. `arrived` sees each result once, as it comes.

        Dask itself repeats the blocks of a worker that dies. If the last copy of `shared` dies with
        it, that is sent again.
        """
        from distributed import KilledWorker

        parcel = _Parcel(work, shared, engine_digest())
        done: dict[Span, _Result] = {}
        for _ in range(_SENDINGS):
            _log.info("Sending %s to %s", counted(len(blocks) - len(done), "block"), self._address)
            try:
                self._gather(parcel, [each for each in blocks if each not in done], done, arrived)
                return [done[block] for block in blocks]
            except (CancelledError, KilledWorker, OSError) as error:
                failure = error
        raise SchedulerError(
            f"The Dask cluster at {self._address} lost the work {_SENDINGS} times ({failure!r}). "
            f"Each worker needs memory for the whole graph. {SAME_VERSION}"
        )

    def _gather(
        self,
        parcel: _Parcel,
        blocks: list[Span],
        done: dict[Span, _Result],
        arrived: Callable[[_Result], object],
    ) -> None:
        self.thread_count()
        sent = self._client.scatter(parcel, broadcast=True, hash=False)
        waiting = {self._client.submit(_do, sent, *block, pure=False): block for block in blocks}
        try:
            while waiting:
                time.sleep(_POLL_SECONDS)
                finished = [future for future in waiting if future.status != "pending"]
                if not finished:
                    self.watch()
                for future in finished:
                    self._still_since = None
                    with suppress(TimeoutError):  # its worker died before it was fetched
                        done[waiting[future]] = future.result(WORKER_SECONDS)
                        arrived(done[waiting.pop(future)])
        finally:
            for future in (sent, *waiting):
                future.release()


def _do(parcel: _Parcel, start: int, stop: int) -> Any:
    """On a worker."""
    if parcel.engine != engine_digest():
        raise InputError(f"A Dask worker has another version of the engine. {SAME_VERSION}")
    return parcel.work(*parcel.shared, start, stop)
