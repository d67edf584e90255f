"""The `node_property`: each source node's one best cluster or loose group.

The nodes are the user's, so a value is the job's to change only while it is the id of one of the
job's clusters or groups. That is why no such node is retired before its id is off every node.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from microclust_core.model.errors import InputError
from microclust_core.model.plan import Label
from microclust_core.model.plurals import agreeing
from microclust_core.model.run import Partition
from microclust_core.store.database.batches import slices
from microclust_core.store.database.sessions import Row, joined
from microclust_core.store.jobs import JobState, JobStore


def refuse_taken_property(store: JobStore, state: JobState) -> None:
    """Before a job first writes a property, no source node may have it."""
    name = store.job.output.node_property
    if not name or name == state.node_property:
        return
    (found,) = store.within(None).read("published/taken")
    if count := found["nodes"]:
        raise InputError(
            f"output.node_property is {name}, which {count:,} of the {store.job.source.nouns} "
            f"already {agreeing(count, 'has', 'have')}, and microclust overwrites nothing that "
            "the job did not write. Choose another name, or remove the property first."
        )


def read_labels(store: JobStore, **which: list[Any]) -> list[Row]:
    return store.read("published/labels", **which) if store.output.node_property else []


def share_labels(
    store: JobStore, rows: list[Row], owners: Mapping[str, Partition]
) -> dict[Partition, list[Label]]:
    """Give each label to its node's partition. That of a node which has left stays with its id.

    `owners` has the partition of each published cluster and group.
    """
    labels, shared = joined(rows, "labels"), defaultdict(list)
    unknown = {value for *_, value in labels if value and value not in owners}
    past = set(joined(store.read("published/ids", ids=list(unknown)) if unknown else [], "ids"))
    scope = set(store.scope.partitions or ()) if store.job.source.partition_by else {None}
    for handle, key, partition, value in labels:
        if type(key) in (str, int) and partition in scope:
            is_ours = value in owners or value in past
            shared[partition].append(Label(handle, key, value if is_ours else None))
        elif value in owners:
            shared[owners[value]].append(Label(handle, None, value))
    return shared


def labels_of(store: JobStore, ids: list[str]) -> list[Label]:
    """On the nodes of any partition, those with the id of one of these hidden clusters."""
    if not store.output.node_property:
        return []
    rows = store.within(None).read("published/stale_labels", ids=ids)
    return [Label(handle, None, value) for handle, value in joined(rows, "labels")]


def removals(labels: Sequence[Label], size: int) -> Iterator[tuple[str, dict[str, Any]]]:
    for some in slices(len(labels), size):
        rows = [[label.handle, label.id] for label in labels[some]]
        yield "publish/remove_labels", {"labels": rows}
