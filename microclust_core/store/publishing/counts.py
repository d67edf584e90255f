"""Whether a job has as much output as it should, found without reading any of it."""

from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from microclust_core.model.run import Partition, Run
from microclust_core.store.jobs import JobStore


class Recount(NamedTuple):
    wrong: set[Partition]
    strays: dict[Partition, list[str]]
    """The element ids of polished edges that start at no source node, and so were not counted."""


def counts_of(store: JobStore, run: Run) -> dict[str, int]:
    """What a run leaves, by the names of published/totals."""
    near = run.near if store.job.output.near_type else 0
    counts = {"clusters": run.clusters, "memberships": run.memberships, "groups": run.groups}
    return counts | {"near": near, "polished": run.polished_edges}


def recount(store: JobStore, expected: Mapping[Partition, Mapping[str, int]]) -> Recount:
    """The database's totals settle it if nobody else uses the names. Else the server counts."""
    (totals,), sums = store.read("published/totals"), Counter[str]()
    for counts in expected.values():
        sums.update(counts)
    if not store.output.polished_type:
        del totals["polished"]
    off = {kind for kind in sums.keys() & totals.keys() if sums[kind] != totals[kind]}
    found: dict[Partition, dict[str, int]] = {at: {} for at in expected}
    strays, scope = {}, {"partitions": list(expected)}
    for row in store.read("published/count", **scope) if off - {"polished"} else ():
        found.get(row.pop("partition", None), {}).update(row)
    for row in store.read("published/count_polished", **scope) if "polished" in off else ():
        found.get(row.get("partition"), {}).update(polished=row["polished"])
        strays[row.get("partition")] = row["strays"]
    wrong = {
        at
        for at, counts in expected.items()
        if any(found[at].get(kind, 0) != counts[kind] for kind in off & counts.keys())
    }
    return Recount(wrong, strays)
