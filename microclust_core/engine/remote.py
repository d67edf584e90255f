"""Send blocks of a pair search to a Dask cluster. The workers run the same kernels."""

import logging
import time
from collections.abc import Callable
from concurrent.futures import CancelledError
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from microclust_core.engine import compiled
from microclust_core.engine.pair_search import Found, Prober, Query
from microclust_core.model.errors import InputError, SchedulerError

_log = logging.getLogger(__name__)

CONNECT_SECONDS = 10
WORKER_SECONDS = 120
"""How long a cluster may be without any worker."""
_POLL_SECONDS = 0.05
_SENDINGS = 4

_SAME_VERSION = "Install the same version of microclust[dask] on the scheduler and on every worker."


@dataclass(frozen=True)
class _Parcel:
    """Dask would take a tuple apart; this travels whole."""

    query: Query
    most_edges: int
    engine: str


class Remote:
    """A connection to a scheduler, for one run."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError("A scheduler needs Dask: pip install 'microclust[dask]'.") from None
        self._address = address
        try:
            self._client: Any = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except ValueError as error:
            raise InputError(
                f"{address!r} is not a scheduler's address, such as tcp://host:8786 ({error})."
            ) from None
        except OSError:
            raise SchedulerError(
                f"No Dask scheduler answers at {address}. Check the address, or start it."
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

    def probe(
        self,
        query: Query,
        blocks: list[tuple[int, int]],
        most_edges: int,
        spend: Callable[[Found], object],
    ) -> list[list[Found]]:
        """What each block gives. `spend` sees each piece once, as it arrives.

        Dask itself repeats the blocks of a worker that dies. If the last copy of the sets dies with
        it, they are sent again.
        """
        from distributed import KilledWorker

        parcel = _Parcel(query, most_edges, compiled.DIGEST)
        done: dict[tuple[int, int], list[Found]] = {}
        for _ in range(_SENDINGS):
            _log.info("Sending %d blocks to %s", len(blocks) - len(done), self._address)
            try:
                self._gather(parcel, [block for block in blocks if block not in done], done, spend)
                return [done[block] for block in blocks]
            except (CancelledError, KilledWorker, OSError) as error:
                failure = error
        raise SchedulerError(
            f"The Dask cluster at {self._address} lost the work {_SENDINGS} times ({failure!r}). "
            f"Each worker needs memory for the whole graph. {_SAME_VERSION}"
        )

    def _gather(
        self,
        parcel: _Parcel,
        blocks: list[tuple[int, int]],
        done: dict[tuple[int, int], list[Found]],
        spend: Callable[[Found], object],
    ) -> None:
        self.thread_count()
        sent = self._client.scatter(parcel, broadcast=True, hash=False)
        waiting = {self._client.submit(_probe, sent, *block, pure=False): block for block in blocks}
        try:
            while waiting:
                time.sleep(_POLL_SECONDS)
                finished = [future for future in waiting if future.status != "pending"]
                if not finished:
                    self.thread_count()
                for future in finished:
                    with suppress(TimeoutError):  # its worker died before it was fetched
                        done[waiting[future]] = future.result(WORKER_SECONDS)
                        for found in done[waiting.pop(future)]:
                            spend(found)
        finally:
            for future in (sent, *waiting):
                future.release()


def _probe(parcel: _Parcel, start: int, stop: int) -> list[Found]:
    """On a worker. A block that alone passes the limit on edges ends early: it will be refused."""
    if parcel.engine != compiled.DIGEST:
        raise InputError(f"A Dask worker has another version of the engine. {_SAME_VERSION}")
    pieces, edges = [], 0
    for found in Prober(parcel.query).probe(start, stop):
        pieces.append(found)
        edges += found.edges
        if edges > parcel.most_edges:
            break
    return pieces
