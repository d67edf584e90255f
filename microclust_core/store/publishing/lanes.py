"""Write side by side, in lanes that share no node and so do not wait for each other.

A transaction that locked the job's node would put all lanes in a row. So each lane has a node of
its own that stands for the lease, and whoever takes the lease over first locks and deletes those.
"""

import threading
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Future, wait
from itertools import takewhile

from microclust_core.data.arrays import Counts, Rows
from microclust_core.store.database.sessions import Row
from microclust_core.store.jobs import Execute
from microclust_core.store.publishing.lease import Lease, Statement
from microclust_core.store.publishing.locality import disjoint_runs, neighbours_together


class _Lane(Lease):
    def __init__(self, lease: Lease, number: int) -> None:
        super().__init__(lease.store)
        self.owner, self._number = lease.owner, number

    def _is_waning(self) -> bool:
        return False

    def _renew(self, execute: Execute) -> list[Row]:
        return execute("publish/fence_lane", owner=self.owner, lane=self._number, step=self._step)


def write_apart(
    lease: Lease, touched: Rows, batches: Callable[[Counts], Iterable[Statement]], about: int
) -> list[Row]:
    """Write items, each of which `touched` some nodes, and return what the statements answer.

    `batches` is given the numbers of some items. All make `about` so many batches. The items that
    join two lanes are written last.
    """
    count = min(lease.store.job.publishing.writers, about)
    if count < 2:
        return lease.execute_each(batches(neighbours_together(touched)))
    runs, rest = disjoint_runs(touched, count)
    lease.execute("publish/open_lanes", owner=lease.owner, lanes=count)
    rows = _side_by_side(lease, [batches(run) for run in runs])
    lease.execute("publish/open_lanes", owner=lease.owner, lanes=0)
    return rows + lease.execute_each(batches(rest))


def _side_by_side(lease: Lease, lanes: Sequence[Iterable[Statement]]) -> list[Row]:
    """After a fault in one lane, the others end the transaction at hand, and it is raised."""
    stopped, answers = threading.Event(), [Future[list[Row]]() for _ in lanes]

    def write(number: int) -> None:
        try:
            wanted = takewhile(lambda _: not stopped.is_set(), lanes[number])
            answers[number].set_result(_Lane(lease, number).execute_each(wanted))
        except BaseException as error:
            stopped.set()
            answers[number].set_exception(error)

    try:
        for number in range(len(lanes)):
            threading.Thread(target=write, args=(number,), daemon=True).start()
        while wait(answers, lease.store.job.publishing.lease_seconds / 8).not_done:
            lease.keep_alive()
    finally:
        stopped.set()
    return [row for answer in answers for row in answer.result()]
