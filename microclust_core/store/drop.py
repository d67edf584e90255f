"""Remove one job's output, and nothing else."""

from typing import NamedTuple

from microclust_core.store.batches import slices
from microclust_core.store.jobs import JobStore
from microclust_core.store.lease import hold_lease
from microclust_core.store.leftovers import clear_leftovers
from microclust_core.store.published import joined


class Dropped(NamedTuple):
    clusters: int
    polished_edges: int
    retired: int
    """The clusters that stay, hidden, because users attached something to them."""


def drop_output(store: JobStore, *, purge: bool = False) -> Dropped:
    """The clusters vanish in one commit. The job's node goes last, so a drop can be run again."""
    batch_size = store.job.publishing.batch_size
    with hold_lease(store) as lease:
        clear_leftovers(lease, batch_size)
        clusters = store.read("published/count")[0]["clusters"]
        with lease.switching():
            lease.execute("publish/drop_clusters")
        polished = joined(store.read("published/polished"), "handles")
        for part in slices(len(polished), batch_size):
            lease.execute("publish/remove_polished", handles=polished[part])
        lease.execute("publish/forget_runs", keep=0)
        clear_leftovers(lease, batch_size)
        if purge:
            lease.execute("publish/drop_retired")
        (row,) = store.write(lambda execute: execute("publish/drop_job", owner=lease.owner))
    return Dropped(clusters, len(polished), row["retired"])
