"""Make decisions from what an analyst types, and say how each one stands."""

from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any

from microclust_core.data.errors import InputError, did_you_mean
from microclust_core.data.results.decisions import Decision, consistent, decision_of, some_of
from microclust_core.data.runs.plan import GROUP_PREFIX
from microclust_core.store.decisions import read_decisions, read_in_force
from microclust_core.store.jobs import JobStore
from microclust_core.store.serving.empty_answers import near_keys
from microclust_core.store.serving.questions import stored_key


def decision_on_nodes(store: JobStore, kind: str, given: Sequence[str], **more: Any) -> Decision:
    keys, partitions, source = [], set(), store.job.source
    for each in given:
        key, partition, exists = stored_key(store, each)
        if not exists:
            raise InputError(f"No source node has the key {each!r}.{near_keys(store, str(key))}")
        if source.is_item_key(key) and kind != "exclude":
            raise InputError(f"{kind} takes records, and {key!r} is an item. Leave it out.")
        keys.append(key)
        partitions.add(partition)
    if len(partitions := partitions - {None}) > 1:
        raise InputError(
            f"These nodes are in the partitions {some_of(sorted(map(str, partitions)))}, which "
            "are clustered apart. Make a decision for each."
        )
    return _made(kind, keys, partition=next(iter(partitions), None), **more)


def decision_on_cluster(store: JobStore, kind: str, cluster: str, **more: Any) -> Decision:
    if kind == "freeze" and cluster.startswith(GROUP_PREFIX):
        raise InputError(
            "Only a cluster can be frozen. To keep the nodes of a group in one cluster, use the "
            "decision `together`."
        )
    for row in store.read("decisions/cluster", id=cluster):
        keys = row["members"] if not cluster.startswith(GROUP_PREFIX) else ()
        return _made(kind, keys or (), cluster=cluster, partition=row["partition"], **more)
    raise InputError(
        f"Job {store.job.name!r} has no current cluster with the id {cluster!r}. To find one: "
        f"microclust query search --job {store.job.name} --param text=..."
    )


def named_decisions(store: JobStore, ids: Sequence[str]) -> list[str]:
    """Each in words."""
    stored = read_decisions(store.read)
    for name in (name for name in ids if name not in stored.handles):
        hint = did_you_mean(name, stored.handles, f"See: microclust curate {store.job.name} list")
        raise InputError(f"Job {store.job.name!r} has no decision {name!r}.{hint}")
    known = {each.id: str(each) for each in stored.decisions}
    return [known.get(name, name) for name in ids]


def listing(store: JobStore) -> list[dict[str, Any]]:
    """A row for each decision of the partitions in scope, with its `state`."""
    stored, scope = read_decisions(store.read), store.scope.partitions
    refused = consistent(stored.decisions)[1]
    in_force = {each.id for own in read_in_force(store).values() for each in own}
    shaped = {e["id"]: e["clusters"] for e in store.read("queries/decisions", limit=2**31)}
    named = {key for each in stored.decisions if each.kind != "title" for key in each.keys}
    spellings = [
        *map(str, named),
        *(int(k) for k in named if str(k).isdecimal() and len(str(k)) < 19),
    ]
    found = store.read("published/locate", keys=[*named, *spellings]) if named else []
    present = {(str(row.get("partition")), str(key)) for row in found for key in row["keys"]}
    present |= {("None", key) for _, key in present}

    def state(each: Decision) -> str:
        gone = [k for k in each.keys if present.isdisjoint([(str(each.partition), str(k))])]
        said = "in force" if each.id in in_force else "waits for the next run"
        if each.kind == "title" and each.id in in_force and not shaped.get(each.id):
            said = "its cluster has ended"
        lost = f"; gone from the source: {some_of(gone)}" * (bool(gone) and each.kind != "title")
        return f"set aside. {refused[each.id]}" if each.id in refused else said + lost

    rows = [
        {"id": each.id, "kind": each.kind, "keys": list(each.keys), "text": each.title}
        | {"clusters": shaped.get(each.id, []), "by": each.by, "reason": each.reason, "at": each.at}
        | ({"partition": each.partition} if store.job.source.partition_by else {})
        | {"from": "job file" if each.listed else "database", "state": state(each)}
        for each in stored.decisions
        if scope is None or each.partition is None or each.partition in scope
    ]
    blank = dict.fromkeys(rows[0] if rows else ())
    return rows + [blank | {"id": name, "state": fault} for name, fault in stored.faults.items()]


def _made(kind: str, keys: Sequence[Any], **more: Any) -> Decision:
    try:
        return decision_of(kind, keys, at=datetime.now(UTC).isoformat(), **more)
    except InputError as error:
        raise InputError(f"This is no decision: {error}.") from None
