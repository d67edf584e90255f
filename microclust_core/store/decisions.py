"""A job's :MicroClusterDecision nodes. They are users' data, which no run ever changes or loses.

The exception is those from the job's file, whose nodes follow the file.
"""

import json
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from datetime import datetime
from typing import Any, NamedTuple

from microclust_core.data.errors import InputError
from microclust_core.data.results.decisions import (
    Decision,
    consistent,
    decision_of,
    decisions_from,
)
from microclust_core.data.runs.run import FORMAT_VERSION, Partition
from microclust_core.store.database.sessions import Row
from microclust_core.store.jobs import Execute, JobStore


class StoredDecisions(NamedTuple):
    decisions: list[Decision]
    """Oldest first, and each id once."""
    handles: dict[str, list[str]]
    """By id, the element ids of its nodes, also of those that cannot be used."""
    faults: dict[str, str]
    """By id, a sentence on each of those."""


def read_decisions(read: Callable[[str], list[Row]]) -> StoredDecisions:
    found = StoredDecisions([], {}, {})
    for row in read("decisions/all"):
        name = row["decision"].get("id")
        try:
            decision = _decision_in(row["decision"])
            name = decision.id if name is None else str(name)
            found.decisions.extend([decision._replace(id=name)] * (name not in found.handles))
        except InputError as error:
            name = str(name or row["handle"])
            found.faults[name] = f"The decision {name} cannot be used, since {error}."
        found.handles.setdefault(name, []).append(row["handle"])
    return found


def read_in_force(store: JobStore) -> dict[Partition, tuple[Decision, ...]]:
    rows = store.read("decisions/in_force") if store.has_decisions else ()
    return {row["partition"]: decisions_from(json.loads(row["decisions"])) for row in rows}


def refuse_contradictions(
    earlier: Sequence[Decision], new: Sequence[Decision], remedy: str
) -> None:
    refused = consistent([*earlier, *new])[1] if new else {}
    for each in (each for each in new if each.id in refused):
        raise InputError(f"{refused[each.id]} {remedy}")


def add_decisions(
    store: JobStore, decisions: Sequence[Decision], *, checked: bool = True
) -> list[Decision]:
    """All or none of them. A cluster's new title replaces its last, and those are returned."""

    def work(execute: Execute) -> list[Decision]:
        execute("decisions/lock", formatVersion=FORMAT_VERSION, definition=store.definition)
        stored = read_decisions(execute)
        new = [each for each in decisions if each.id not in stored.handles]
        titled = {each.cluster for each in new if each.kind == "title" and each.cluster}
        replaced = [e for e in stored.decisions if e.kind == "title" and e.cluster in titled]
        if checked:
            _refuse_listed(replaced)
            undo = f"microclust curate {store.job.name} undo ID"
            refuse_contradictions(stored.decisions, new, f"To take one back first: {undo}")
        _replace(execute, stored, [each.id for each in replaced], new)
        return replaced

    return store.write(work)


def remove_decisions(store: JobStore, ids: Collection[str]) -> None:
    def work(execute: Execute) -> None:
        stored = read_decisions(execute)
        _refuse_listed(each for each in stored.decisions if each.id in ids)
        _replace(execute, stored, ids, ())

    store.write(work)


def follow_the_list(store: JobStore, commit: Callable[[Any], Any], now: str) -> None:
    """Give each decision in the job's file a node, and delete those that the file has lost."""
    stored = read_decisions(store.read)
    wanted = {each.id: each for each in with_the_list(stored.decisions, store.job.listed, now)}
    ended = [each.id for each in stored.decisions if each.id not in wanted]
    known = set(stored.decisions)
    if (new := [each for each in wanted.values() if each not in known]) or ended:
        commit(lambda execute: _replace(execute, stored, ended + [e.id for e in new], new))


def with_the_list(
    stored: Sequence[Decision], listed: Sequence[Decision], now: str
) -> list[Decision]:
    """The stored decisions as they will be once they follow the job's file. New ones come last."""
    waiting, found = {each.id: each for each in listed}, []
    for each in stored:
        own = waiting.pop(each.id, None)
        if not each.listed:
            found.append(each)
        elif own:
            found.append(own._replace(at=each.at))
    return found + [each._replace(at=now) for each in waiting.values()]


def _replace(
    execute: Execute, stored: StoredDecisions, ended: Iterable[str], new: Sequence[Decision]
) -> None:
    if handles := [handle for name in ended for handle in stored.handles.get(name, ())]:
        execute("decisions/delete", handles=handles)
    if new:
        execute("decisions/write", rows=list(map(_properties_of, new)))


def _refuse_listed(decisions: Iterable[Decision]) -> None:
    for each in (each for each in decisions if each.listed):
        raise InputError(
            f"The decision {each} stands in the job's file, which would bring it back. "
            "Take it out of `decisions` there, and refresh."
        )


def _properties_of(decision: Decision) -> dict[str, Any]:
    keys = list(decision.keys)
    # A property cannot hold a list of mixed types.
    keys = keys if len(set(map(type, keys))) < 2 else list(map(str, keys))
    at = decision.at and datetime.fromisoformat(decision.at)
    return decision._asdict() | {"keys": keys, "at": at, "listed": decision.listed or None}


def _decision_in(node: Mapping[str, Any]) -> Decision:
    keys, partition, at = node.get("keys", []), node.get("partition"), node.get("at")
    keys = keys if isinstance(keys, list) else [keys]
    if not {*map(type, keys), type(partition or "")} <= {str, int}:
        raise InputError("its keys and its partition must be texts or integers")
    texts = {n: str(node[n]) for n in ("cluster", "title", "by", "reason") if n in node}
    when = at.to_native() if at is not None and hasattr(at, "to_native") else None
    more = {"at": when.isoformat() if hasattr(when, "year") and when else None}
    listed = node.get("listed") is True
    return decision_of(node.get("kind"), keys, partition=partition, listed=listed, **texts, **more)
