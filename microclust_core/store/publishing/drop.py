"""Remove one job's output, and nothing else."""

from typing import NamedTuple

from microclust_core.data.tables import objects
from microclust_core.outputs import Shape
from microclust_core.store.database.batches import fitting, slices
from microclust_core.store.database.sessions import joined
from microclust_core.store.jobs import JobStore
from microclust_core.store.publishing.digests import read_digests, write_digests
from microclust_core.store.publishing.lease import Lease, hold_lease
from microclust_core.store.publishing.leftovers import clear_leftovers, clear_secrets
from microclust_core.store.publishing.properties import own_values
from microclust_core.store.publishing.tables import read_rows, removals, stored_table


class Dropped(NamedTuple):
    clusters: int
    retired: int
    """The clusters that stay, hidden, because users attached something to them."""
    decisions: int = 0
    """Those that stay, for the job's next run."""


def drop_output(store: JobStore, *, purge: bool = False) -> Dropped:
    """Remove the partitions in scope, or all. Their clusters vanish in one commit.

    The runs and then the job's node go last, so a drop can be run again.
    """
    clear_secrets(store)
    with hold_lease(store) as lease:
        clusters = sum(row["clusters"] for row in store.read("published/count"))
        fitting(store.job.publishing, lambda sizes: _remove(lease, sizes.batch))
        if purge:
            lease.execute("publish/drop_retired")
        (row,) = store.read("published/retired")
        if not any(row.values()) and store.scope.partitions is None:
            store.write(lambda execute: execute("publish/drop_job", owner=lease.owner))
    return Dropped(clusters, **row)


def _remove(lease: Lease, batch_size: int) -> None:
    clear_leftovers(lease, batch_size)
    for declared in lease.store.output.tables:
        if declared.shape is Shape.NODE_PROPERTY:
            lease.execute_each(removals(declared, own_values(lease.store, declared), batch_size))
    with lease.switching():
        lease.execute("publish/drop_clusters")
    # What leads to a cluster goes along with the cluster.
    for declared in lease.store.output.tables:
        if declared.shape is Shape.NODE_TO_NODE:
            rows = stored_table(declared, read_rows(lease.store, declared), objects(()))
            lease.execute_each(removals(declared, rows["handle"].tolist(), batch_size))
    changes = joined(lease.store.read("published/changes"), "handles")
    for part in slices(len(changes), batch_size):
        lease.execute("publish/discard", handles=changes[part])
    stored = read_digests(lease.store)
    write_digests(lease, stored, dict.fromkeys(stored.pages), batch_size)
    clear_leftovers(lease, batch_size)
    lease.execute("publish/forget_runs", keep=0)
