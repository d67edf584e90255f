"""A declared node property, such as each source node's one best cluster or loose group.

The nodes are the user's, so a value is the job's to change only while it is the id of one of the
job's clusters or groups. That is why no such node is retired before its id is off every node.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import Any

from microclust_core.data.errors import InputError
from microclust_core.data.plurals import agreeing
from microclust_core.data.runs.run import Partition
from microclust_core.outputs import Declaration
from microclust_core.store.database.sessions import Row, joined
from microclust_core.store.jobs import JobState, JobStore
from microclust_core.store.publishing.tables import statement_for


def refuse_taken_properties(store: JobStore, state: JobState) -> None:
    """Before a job first writes a property, no source node may have it."""
    for declared in store.job.output.tables:
        name = store.job.output.name_of(declared)
        if declared.is_relationship or name == state.names.get(declared.key):
            continue
        (found,) = store.within(None).read(statement_for(declared, "taken"), output=declared.name)
        if count := found["nodes"]:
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
    unknown = {value for *_, value in labels if value and value not in owners}
    past = set(joined(store.read("published/ids", ids=list(unknown)) if unknown else [], "ids"))
    is_split = store.job.source.partition_by
    scope = set(store.scope.partitions or owners.values()) if is_split else {None}
    for handle, key, partition, value in labels:
        if type(key) in (str, int) and partition in scope:
            is_ours = value in owners or value in past
            shared[partition].append((key, value if is_ours else None, handle))
        elif value in owners:
            shared[owners[value]].append((None, value, handle))
            totals[owners[value]] += 1
    columns = {at: list(zip(*shared[at], strict=True)) or [()] * 3 for at in scope}
    return defaultdict(list, {at: [{"columns": columns[at], "total": totals[at]}] for at in scope})


def values_naming(store: JobStore, declared: Declaration, ids: list[str]) -> list[Any]:
    """On the nodes of any partition, those with the id of one of these hidden clusters."""
    name = statement_for(declared, "stale")
    return joined(store.within(None).read(name, output=declared.name, ids=ids), "labels")
