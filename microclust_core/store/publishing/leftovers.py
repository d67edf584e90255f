"""Finish what a switch leaves to do, and clear what a crashed run left behind.

The two are the same work, and all that it needs is in the database.
"""

from contextlib import nullcontext, suppress

from microclust_core.model.errors import ConflictError
from microclust_core.model.stored_account import PROPERTIES
from microclust_core.store.database.batches import fitting, weighed
from microclust_core.store.jobs import JobStore
from microclust_core.store.publishing.labels import labels_of, removals
from microclust_core.store.publishing.lease import Lease, hold_lease

# Stand-ins go first, since users' notes are out of sight for as long as they stand in.
_REMEDIES = {
    "away": "publish/hand_back",
    "staged": "publish/discard",
    "dissolved": "publish/retire",
    "change": "publish/discard",
}


def clear_leftovers(lease: Lease, batch_size: int, *, history: bool = True) -> None:
    found = {row["kind"]: row for row in lease.store.read("published/leftovers", history=history)}
    for kind, statement in _REMEDIES.items():
        if kind not in found:
            continue
        if kind == "dissolved":
            for name, labels in removals(labels_of(lease.store, found[kind]["ids"]), batch_size):
                lease.execute(name, **labels)
        with lease.switching() if kind == "away" else nullcontext():
            for handles in weighed(found[kind]["handles"], found[kind]["work"], batch_size):
                lease.execute(statement, handles=handles, ofAccount=PROPERTIES)


def tidy(store: JobStore) -> None:
    """Clear leftovers, if there are any, unless a live run holds the job and will do so itself."""
    if store.state().step is None and not store.read("published/leftovers", history=True):
        return
    with suppress(ConflictError), hold_lease(store) as lease:
        fitting(store.job.publishing, lambda sizes: clear_leftovers(lease, sizes.batch))
