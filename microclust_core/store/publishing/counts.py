"""Whether a job has as much output as it should, found without reading any of it."""

from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from microclust_core.data.runs.run import Partition, Run, count_in
from microclust_core.store.jobs import JobStore
from microclust_core.store.publishing.tables import statement_for


class Recount(NamedTuple):
    wrong: set[Partition]
    strays: dict[tuple[Partition, str], list[str]]
    """By output, the element ids of those that start at no source node, and so were not counted."""


def counts_of(store: JobStore, run: Run) -> dict[str, int]:
    """What a run leaves, by the names of published/totals and of the declared relationships."""
    counts = {"clusters": run.clusters, "memberships": run.memberships, "groups": run.groups}
    for each in (each for each in store.output.tables if each.is_relationship):
        counts[each.name] = count_in(run, each.counts["rows"]) * (each in store.job.output.tables)
    return counts


def recount(store: JobStore, expected: Mapping[Partition, Mapping[str, int]]) -> Recount:
    """The database's totals settle it if nobody else uses the names. Else the server counts."""
    (totals,), sums = store.read("published/totals"), Counter[str]()
    for counts in expected.values():
        sums.update(counts)
    off = {kind for kind in sums.keys() & totals.keys() if sums[kind] != totals[kind]}
    found: dict[Partition, dict[str, int]] = {at: {} for at in expected}
    strays, scope = {}, {"partitions": list(expected)}
    for row in store.read("published/count", **scope) if off else ():
        found.get(row.pop("partition"), {}).update(row)
    for declared in (each for each in store.output.tables if each.name in sums):
        if store.read("outputs/total", output=(name := declared.name))[0]["rows"] != sums[name]:
            off.add(name)
            for row in store.read(statement_for(declared, "count"), output=name, **scope):
                found.get(row["partition"], {})[name] = row["rows"]
                strays[row["partition"], name] = row["strays"]
    wrong = {
        at
        for at, counts in expected.items()
        if any(found[at].get(kind, 0) != counts[kind] for kind in off & counts.keys())
    }
    return Recount(wrong, strays)
