"""A declared node property, such as each source node's one best cluster or loose group.

The nodes are the user's, so a value is the job's to change only while it is the id of one of the
job's clusters or groups, or was so. No such node is retired before its id is off every node, so
only someone else's deletion leaves an id behind.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping
from itertools import product
from typing import Any

from microclust_core.data.errors import InputError
from microclust_core.data.plurals import agreeing
from microclust_core.data.runs.digests import ids_in
from microclust_core.data.runs.plan import ID_FORM, new_id
from microclust_core.data.runs.run import Partition
from microclust_core.outputs import Declaration
from microclust_core.store.database.sessions import Row, joined
from microclust_core.store.jobs import JobState, JobStore
from microclust_core.store.publishing.tables import read_rows, statement_for


def count_values(store: JobStore, declared: Declaration) -> int:
    """The nodes in scope that have the property, whoever set it."""
    return int(store.read(statement_for(declared, "taken"), output=declared.name)[0]["nodes"])


def refuse_taken_properties(store: JobStore, state: JobState) -> None:
    """Before a job first writes a property, no source node may have it."""
    for declared in store.job.output.tables:
        name = store.job.output.name_of(declared)
        if declared.is_relationship or name == state.names.get(declared.key):
            continue
        if count := count_values(store.within(None), declared):
            raise InputError(
                f"output.{declared.key} is {name}, which {count:,} of the {store.job.source.nouns} "
                f"already {agreeing(count, 'has', 'have')}, and microclust overwrites nothing that "
                "the job did not write. Choose another name, or remove the property first."
            )


def shared_out(
    store: JobStore, rows: list[Row], owners: Mapping[str, Partition]
) -> dict[Partition, list[Row]]:
    """Give each value to its node's partition. That of a node which has left stays with its id.

    `owners` has the partition of each published cluster and group. Someone else's value becomes
    None. A partition's one row has the `total` of its values, with those that were not read.
    """
    labels, shared = joined(rows, "labels"), defaultdict(list)
    totals = Counter({row["partition"]: row["total"] for row in rows})
    past = _own_ids(store, [each for each in labels if each[-1] not in owners])
    is_split = store.job.source.partition_by
    scope = set(store.scope.partitions or owners.values()) if is_split else {None}
    for handle, key, partition, value in labels:
        if type(key) in (str, int) and partition in scope:
            is_ours = value in owners or value in past
            shared[partition].append((key, value if is_ours else None, handle))
        elif value in owners or (value in past and partition in scope):
            shared[at := owners.get(value, partition)].append((None, value, handle))
            totals[at] += 1
    columns = {at: list(zip(*shared[at], strict=True)) or [()] * 3 for at in scope}
    return defaultdict(list, {at: [{"columns": columns[at], "total": totals[at]}] for at in scope})


def own_values(store: JobStore, declared: Declaration) -> list[Any]:
    """On the nodes of the partitions in scope, all that the job has written."""
    labels, scope = joined(read_rows(store, declared), "labels"), store.scope.partitions
    own = _own_ids(store, labels := [e for e in labels if scope is None or e[2] in scope])
    return [(handle, value) for handle, *_, value in labels if value in own]


def _own_ids(store: JobStore, labels: list[Any]) -> set[str]:
    """Which of the values are ids that the job has given, though the cluster may be gone."""
    values = {value for *_, value in labels if value}
    own = set(joined(store.read("published/ids", ids=list(values)) if values else [], "ids"))
    if unknown := set(filter(ID_FORM.fullmatch, values - own)):
        own |= unknown & ids_in(r["page"] for r in store.within(None).read("published/digests"))
    if unknown := unknown - own:
        own |= unknown & _ids_at_birth(store, [each for each in labels if each[-1] in unknown])
    return own


def _ids_at_birth(store: JobStore, labels: list[Any]) -> set[str]:
    """The ids that these nodes' clusters would have got in any switch so far.

    Version 0.2.0 kept no digests of a small output, so nothing else knows such an id.
    """
    holders = defaultdict(list)
    for _, key, partition, value in (each for each in labels if type(each[1]) in (str, int)):
        holders[partition, value, type(key)].append(key)
    found = store.read("published/holding", keys=[k for keys in holders.values() for k in keys])
    clusters = [tuple(row.values()) for row in found]
    for ((partition, *_), keys), level in product(holders.items(), (None, 0)):
        clusters.append((partition, sorted(keys), level))
    switches = range(1, store.remembered.generation + 1)
    return {
        new_id(store.job.name, partition, switch, members, level)
        for (partition, members, level), switch in product(clusters, switches)
    }


def values_naming(store: JobStore, declared: Declaration, ids: list[str]) -> list[Any]:
    """On the nodes of any partition, those with the id of one of these hidden clusters."""
    name = statement_for(declared, "stale")
    return joined(store.within(None).read(name, output=declared.name, ids=ids), "labels")
