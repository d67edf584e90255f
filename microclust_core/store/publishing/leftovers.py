"""Finish what a switch leaves to do, and clear what a crashed run left behind.

The two are the same work, and all that it needs is in the database.
"""

import json
from contextlib import nullcontext, suppress
from datetime import datetime
from typing import Any

from microclust_core.data.errors import ConflictError
from microclust_core.data.redaction import redacted
from microclust_core.data.results.stored_profile import PROPERTIES
from microclust_core.data.runs.run import TIME_PROPERTIES
from microclust_core.store.database.batches import Sizes, fitting, slices, weighed
from microclust_core.store.database.sessions import Row
from microclust_core.store.jobs import JobStore, as_stored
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


def clear_leftovers(
    lease: Lease, batch_size: int, *, history: bool = True, properties: bool = True
) -> bool:
    """Return whether there were any.

    Without `properties`, the caller has seen to it that none names a cluster that has ended.
    """

    def look() -> dict[str, Row]:
        return {r["kind"]: r for r in lease.store.read("published/leftovers", history=history)}

    found = at_first = look()
    for kind, statement in _REMEDIES.items():
        if kind not in found:
            continue
        for declared in lease.store.output.tables if kind == "dissolved" and properties else ():
            if not declared.is_relationship:
                values = values_naming(lease.store, declared, found[kind]["ids"])
                lease.execute_each(removals(declared, values, batch_size))
        handles, work, is_away = found[kind]["handles"], found[kind]["work"], kind == "away"
        large = (h for h, size in zip(handles, work, strict=True) if size > batch_size)
        _prepare_links(lease, handles if is_away else list(large), batch_size)
        with lease.switching() if is_away else nullcontext():
            for some in weighed(handles, work, batch_size):
                lease.execute(statement, handles=some, ofProfile=PROPERTIES, limit=batch_size)
        if is_away:
            found = look()  # Large stand-ins are still there, as staged nodes.
    return bool(at_first)


def _prepare_links(lease: Lease, handles: list[str], batch_size: int) -> None:
    """Deal with the relationships of hidden nodes in batches, since one node may have millions."""
    links = lease.store.read("published/hidden_links", handles=handles) if handles else []
    surplus = [row["link"] for row in links if not row["copyTo"]]
    for some in slices(len(surplus), batch_size):
        lease.execute("publish/unlink", handles=surplus[some])
    wanted = [[row["link"], row["copyTo"]] for row in links if row["copyTo"]]
    for some in slices(len(wanted), batch_size):
        lease.execute("publish/copy_links", rows=wanted[some])


def clear_secrets(store: JobStore) -> None:
    """Version 0.2.0 stored `source.staging` as it was given, and quoted it when a run failed."""
    rows, address = [], store.job.source.staging
    for old in store.read("published/addresses"):
        new = {
            "definition": old["definition"] and as_stored(json.loads(old["definition"])),
            "reason": old["reason"] and redacted(old["reason"], address),
        }
        if old | new != old:
            rows.append({"handle": old["handle"], "old": old, "new": new})
    if rows:
        store.write(lambda execute: execute("publish/redact", rows=rows))


def adopt_history(store: JobStore, runs: list[Row], changes: list[Row]) -> bool:
    """Put an export's history before the run that restored it, unless the job has its own here.

    Changes go first, and then the newest runs, so that what shows is always a whole history.
    """

    def name_of(row: Row) -> tuple[Any, Any]:
        return row.get("partition"), row["runId"]

    def write(sizes: Sizes) -> None:
        clear_leftovers(lease, sizes.batch)
        own = [each for each in changes if name_of(each) in new]
        weights = [3 + len(each.get("joined", []) + each.get("left", [])) // 10 for each in own]
        for some in weighed(own, weights, sizes.batch):
            lease.execute("publish/adopt_changes", rows=some)
        rows = [
            {k: datetime.fromisoformat(v) if k in TIME_PROPERTIES else v for k, v in each.items()}
            for each in reversed(new.values())
        ]
        for some in weighed(rows, [15] * len(rows), sizes.batch):
            lease.execute("publish/record_runs", runs=some)

    with hold_lease(store, store.job.publishing.timeout_seconds) as lease:
        scope, exported = store.scope.partitions, set(map(name_of, runs))
        rows = store.read("history/runs", partitions=scope)
        here = {name_of(row["run"]): row["run"] for row in rows if "generation" in row["run"]}
        if any("restoredFrom" not in here[name] for name in here.keys() - exported):
            return False
        new = {name_of(e): e for e in runs if scope is None or e.get("partition") in scope}
        new = {name: each for name, each in new.items() if name not in here}
        fitting(store.job.publishing, write)
    return True


def tidy(store: JobStore) -> None:
    """Clear leftovers, if there are any, unless a live run holds the job and will do so itself."""
    if store.state().step is None and not store.read("published/leftovers", history=True):
        return
    with suppress(ConflictError), hold_lease(store) as lease:
        fitting(store.job.publishing, lambda sizes: clear_leftovers(lease, sizes.batch))
