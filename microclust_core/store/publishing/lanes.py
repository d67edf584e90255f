"""Write side by side, in lanes that share no node and so do not wait for each other.

A transaction that locked the job's node would put all lanes in a row. So each lane has a node of
its own that stands for the lease, and whoever takes the lease over first locks and deletes those.
"""

import threading
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import wait
from itertools import takewhile

import numpy as np

from microclust_core.data.arrays import FEW, Counts, Rows
from microclust_core.store.database.sessions import Row, in_background
from microclust_core.store.jobs import Execute
from microclust_core.store.publishing.lease import Lease, Statement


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
    stopped = threading.Event()

    def write(number: int) -> list[Row]:
        try:
            wanted = takewhile(lambda _: not stopped.is_set(), lanes[number])
            return _Lane(lease, number).execute_each(wanted)
        except BaseException:
            stopped.set()
            raise

    try:
        answers = [in_background(write, number) for number in range(len(lanes))]
        while wait(answers, lease.store.job.publishing.lease_seconds / 8).not_done:
            lease.keep_alive()
    finally:
        stopped.set()
    return [row for answer in answers for row in answer.result()]


def neighbours_together(touched: Rows) -> Counts:
    """An order of the rows in which a run of them touches few nodes, as a commit rewrites each.

    No row is empty. The rows of a component stay together.
    """
    from scipy import sparse
    from scipy.sparse.csgraph import reverse_cuthill_mckee

    if touched.row_count <= FEW:
        return np.arange(touched.row_count)
    count, firsts = int(touched.items.max()) + 1, touched.starts[:-1]
    stars = np.repeat(touched.items[firsts], touched.lengths()), touched.items
    edges = sparse.csr_matrix((np.ones(len(touched.items), np.bool_), stars), (count, count))
    rank = reverse_cuthill_mckee(edges).argsort()
    order: Counts = np.minimum.reduceat(rank[touched.items], firsts).argsort(kind="stable")
    return order


def disjoint_runs(touched: Rows, count: int) -> tuple[list[Counts], Counts]:
    """`count` sets of rows of which no two share a node, and the rows that are left over.

    The rows are cut into runs of equal weight, and a node belongs to the first that touches it.
    """
    order = neighbours_together(touched)
    starts, nodes = touched.take(order)
    runs = starts[:-1] * count // len(nodes)
    of_items = np.repeat(runs, np.diff(starts))
    owner = np.full(int(nodes.max()) + 1, count)
    np.minimum.at(owner, nodes, of_items)
    fits = np.logical_and.reduceat(owner[nodes] == of_items, starts[:-1])
    return [order[fits & (runs == run)] for run in range(count)], order[~fits]
