"""Finish what a switch leaves to do, and clear what a crashed run left behind.

The two are the same work, and all that it needs is in the database.
"""

from contextlib import nullcontext, suppress

from microclust_core.data.errors import ConflictError
from microclust_core.data.results.stored_profile import PROPERTIES
from microclust_core.store.database.batches import fitting, weighed
from microclust_core.store.jobs import JobStore
from microclust_core.store.publishing.lease import Lease, hold_lease
from microclust_core.store.publishing.properties import values_naming
from microclust_core.store.publishing.tables import removals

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
        for declared in lease.store.output.tables if kind == "dissolved" else ():
            if not declared.is_relationship:
                values = values_naming(lease.store, declared, found[kind]["ids"])
                lease.execute_each(removals(declared, values, batch_size))
        with lease.switching() if kind == "away" else nullcontext():
            for handles in weighed(found[kind]["handles"], found[kind]["work"], batch_size):
                lease.execute(statement, handles=handles, ofProfile=PROPERTIES)


def tidy(store: JobStore) -> None:
    """Clear leftovers, if there are any, unless a live run holds the job and will do so itself."""
    if store.state().step is None and not store.read("published/leftovers", history=True):
        return
    with suppress(ConflictError), hold_lease(store) as lease:
        fitting(store.job.publishing, lambda sizes: clear_leftovers(lease, sizes.batch))
