"""Put a query of the library to one job, and say what an empty answer means."""

import logging
import re
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from microclust_core.analysis.changes import net_changes
from microclust_core.data.arrays import Key
from microclust_core.data.errors import InputError
from microclust_core.data.redaction import redacted
from microclust_core.data.results.rankings import FIRST
from microclust_core.data.runs.run import Partition
from microclust_core.job.identity import values_written
from microclust_core.outputs import LINKS, PEERS, POLISHED
from microclust_core.store.database.sessions import Row
from microclust_core.store.decisions import read_in_force
from microclust_core.store.jobs import JobStore
from microclust_core.store.reading.partitions import narrowed
from microclust_core.store.serving import evidence
from microclust_core.store.serving.empty_answers import near_keys, why_empty, why_excluded
from microclust_core.store.serving.moments import Timeline
from microclust_core.store.serving.queries import LibraryQuery
from microclust_core.store.statements.syntax import literal

if TYPE_CHECKING:
    from microclust_core.analysis.explaining import Explanation

logger = logging.getLogger(__name__)

_KEY_PARAMETERS = ("key", "other")
_OF_TIME = ("as_of", "diff", "path")
_OF_PROFILES = ("profile", "odd_members", "missing_values")
_RANKINGS = {
    "peers": (PEERS, "variants/peers_ranked", "variants/peers_ranked"),
    "likely_links": (LINKS, "likely_links", "variants/likely_links_found"),
}
"""For each query: its output, the statement that looks that up, and the one for Python's rows."""
_POLL_SECONDS = 0.2


@dataclass(frozen=True)
class Question:
    store: JobStore
    statement: str
    parameters: dict[str, Any]
    if_empty: str = "No rows."
    unknown: str | None = None
    """A key that was asked for, and that no source node has."""
    finish: Callable[[list[Row]], list[Row]] = list
    """What Python makes of the statement's rows."""
    by_itself: str | None = None
    """A statement that gives the finished rows without Python, for Neo4j Browser."""


def question_of(store: JobStore, query: LibraryQuery, given: Mapping[str, Any]) -> Question:
    """Turn what a user gave into a statement and its parameters. Any value may be text."""
    given = dict(given)
    store = narrowed(store, given.pop("partition", None), published=True)
    known = [*query.required, *query.defaults]
    for name in given.keys() - set(known):
        takes = ", ".join(known) or "none"
        raise InputError(f"{query.name} has no parameter {name!r}. It takes {takes}.")
    for name, meaning in query.required.items():
        if name not in given:
            raise InputError(f"{query.name} needs {meaning}. Add --param {name}=...")
    parameters: dict[str, Any] = {name: str(given[name]) for name in query.required}
    for name, default in query.defaults.items():
        text = str(given.get(name, default))
        if name == "minConfidence":
            parameters |= _least_confidence(store, text)
            continue
        parameters[name] = text if isinstance(default, str) else _integer(name, text)
        if isinstance(default, int) and parameters[name] < 0:
            raise InputError(f"The parameter {name} must not be negative.")
    if query.name in _OF_TIME:
        return _of_time(Question(store, query.statement, parameters), given)
    question, keys = Question(store, _statement(store, query), parameters), []
    for name in (name for name in _KEY_PARAMETERS if name in given):
        question, key = _with_key(question, name, given[name])
        keys.append(key)
    if query.name in _RANKINGS and keys[0] is not None and not store.job.clustering.get("shards"):
        question = _of_ranking(question, query.name, keys[0], "limit" in given)
    elif query.name == "peers" and keys[0] is not None:
        question = _without_barred(question, keys[0])
    if query.name == "shared_items" and store.job.source.combines:
        return _of_signals(question, [key for key in keys if key is not None])
    if query.name == "shared_items" or (
        query.name == "shared_partners" and store.job.source.two_sided
    ):
        return _of_items(question)
    if query.name == "shared_partners" and None not in keys:
        return _of_partners(question, [key for key in keys if key is not None])
    if query.name == "exposure" and not store.job.source.relationships:
        found = [key for key in keys if key is not None]
        partners = evidence.computed_partners(question.store, found * 2)[0] if found else []
        question = replace(question, parameters=question.parameters | {"partners": partners})
    if question.if_empty == Question.if_empty and (why := why_empty(store, query.name, given)):
        why = why_excluded(question.store, keys) or why
        return replace(question, if_empty=f"No rows. {why}")
    return question


def answer(question: Question) -> list[Row]:
    """The rows, read again if a switch may have cut into them."""
    store = question.store
    deadline = time.monotonic() + store.job.publishing.lease_seconds
    while True:
        before, rows = _revision(store), store.read(question.statement, **question.parameters)
        for row in (row for row in rows if row.get("reason")):
            row["reason"] = redacted(row["reason"])  # Version 0.2.0 stored whole URLs.
        # A revision that stays odd with no live run is that of a crash, and nothing is moving.
        steady = _revision(store) == before and not (before % 2 and store.state().owner)
        if steady or question.statement in ("queries/runs", "queries/revision"):
            return question.finish(rows)
        if time.monotonic() > deadline:
            logger.warning("A run is switching the clusters: these rows may mix old and new.")
            return question.finish(rows)
        time.sleep(_POLL_SECONDS)


def explanation_of(store: JobStore, *given: Any) -> "Explanation":
    from microclust_core.store.serving.ranked import explanation

    question, keys = Question(store, "", {}), []
    for each in given:
        question, key = _with_key(question, "key", each)
        if key is None:
            raise InputError(question.if_empty + near_keys(store, question.unknown))
        keys.append(key)
    return explanation(question.store, keys)


def difference(store: JobStore, asked: Mapping[str, Any]) -> Question:
    """What changed between the runs `since` and `until`, all told."""

    def finish(changes: list[Row]) -> list[Row]:
        sums = net_changes(changes)[: asked["limit"]]
        return [{"change" if k == "kind" else k: v for k, v in each.items()} for each in sums]

    return Question(store, "history/between", dict(asked), finish=finish, by_itself="queries/diff")


def for_browser(question: Question) -> str:
    """The query in the job's names, after the command that sets its parameters in Neo4j Browser."""
    statement = question.by_itself or question.statement
    text, parameters = question.store.bound(statement, **question.parameters)
    used = {name: value for name, value in parameters.items() if f"${name}" in text}
    return f":params {literal(used)};\n{text.rstrip()};"


def _statement(store: JobStore, query: LibraryQuery) -> str:
    """The library's file, or its variant for a job that keeps less in the database."""
    source = store.job.source
    # Between records and items, or members and partners, polishing keeps no edge.
    across = source.two_sided or source.direction != "both"
    computed, polished = not source.relationships, store.job.output.name_of(POLISHED) and not across
    if query.name == "missing_links" and across:
        if not source.followed:
            raise InputError(
                "missing_links needs relationships to a cluster's items or partners, and this job "
                "reads a query or a property. `clusters_of` lists them."
            )
        return f"queries/variants/missing_links_to_{'items' if source.two_sided else 'partners'}"
    if query.name == "likely_links" and store.job.clustering.get("shards"):
        raise InputError("likely_links needs all edges in one process, and this job has shards.")
    if query.name == "exposure" and computed:
        return "queries/variants/exposure_computed"
    if query.name == "peers" and computed:
        return "queries/variants/peers_computed"
    if query.name in _OF_PROFILES and not source.describe:
        raise InputError(
            f"{query.name} needs profiles, and this job writes none. Name the properties under "
            "source.describe, as in `describe: [sector, country]`, and refresh it."
        )
    if query.name == "missing_links" and not polished:
        if computed:
            raise InputError(
                "missing_links needs the polished edges of a job that computes its edges, and "
                "this job writes none. Give it an output.polished_type."
            )
        return "queries/variants/missing_links_unpolished"
    return query.statement


def _of_time(question: Question, given: Mapping[str, Any]) -> Question:
    store, asked, source = question.store, question.parameters, question.store.job.source
    if "key" in asked:
        key, partition, exists = stored_key(store, given["key"])
        store = store if partition is None else store.within([partition])
        why = "It is in no cluster, and in the runs that are kept it never was."
        why = why if exists else f"No source node has the key {key!r}, nor had any member."
        unknown = None if exists else str(key)
        node = {"node": key} if exists and source.identity.plain and not source.two_sided else {}
        return Question(store, question.statement, {"key": key} | node, f"No rows. {why}", unknown)
    if "at" in asked:
        moment = Timeline(store).at("at", asked["at"])
        logger.info("As of %s, %s", moment, moment.run_id)
        return replace(question, parameters=asked | {"at": moment.run_id})
    early, late = Timeline(store).span(asked["since"], asked["until"])
    logger.info("From %s to %s", early, late)
    asked = asked | {"since": early.run_id, "until": late.run_id}
    if_empty = f"No cluster differs from {early} to {late}."
    return replace(difference(store, asked), if_empty=if_empty)


def _of_ranking(question: Question, name: str, key: Key, is_limit_given: bool) -> Question:
    """A lookup where the job stores enough of it. Otherwise Python reads the source and ranks."""
    from microclust_core.store.serving.ranked import ranked_rows

    (declared, stored, found), store = _RANKINGS[name], question.store
    limit = question.parameters["limit"]
    is_enough = store.job.output.name_of(declared) and (limit <= FIRST or not is_limit_given)
    if is_enough and answer(looked_up := replace(question, statement=f"queries/{stored}")):
        return looked_up
    rows = ranked_rows(store, "peers" if declared is PEERS else "links", key, limit)
    parameters = question.parameters | {"found": rows}
    return replace(question, statement=f"queries/{found}", parameters=parameters)


def _without_barred(question: Question, key: Key) -> Question:
    """Of a job in shards, whose peers Python cannot rank."""
    barred = set[str]()
    for each in read_in_force(question.store).get(None, ()):
        keys = set(map(str, each.keys))
        if each.kind == "exclude" or (each.kind == "apart" and str(key) in keys):
            barred |= keys - {str(key)} if each.kind == "apart" else keys
    return replace(
        question,
        finish=lambda rows: [e for e in rows if barred.isdisjoint(map(str, (key, e["key"])))],
    )


def _least_confidence(store: JobStore, text: str) -> dict[str, float]:
    if not re.fullmatch(r"0?\.\d+|[01](\.0*)?", text):
        raise InputError(f"minConfidence must be a number from 0 to 1, such as 0.8, not {text!r}.")
    if float(text) and not store.job.output.confidence:
        raise InputError(
            "This job stores no confidence. Add `confidence: true` under output, and refresh it."
        )
    return {"minConfidence": float(text)} if float(text) else {}


def stored_key(store: JobStore, given: Any) -> tuple[Key, Partition, bool]:
    """A key as history has it, its partition, and whether a source node still has it."""
    question, key = _with_key(Question(store, "", {}), "key", given)
    if key is None:
        typed = question.parameters["key"]
        key = typed if type(typed) in (str, int) else store.job.source.identity.text_of(given)
        return key, None, False
    return key, (question.store.scope.partitions or (None,))[0], True


def _with_key(question: Question, name: str, given: Any) -> tuple[Question, Key | None]:
    """Find the node that is meant, and keep to its partition. The key is None if there is none."""
    store, source = question.store, question.store.job.source
    identity = source.identity
    text = identity.text_of(given)
    lookups = [identity.lookup(text)]
    if identity.plain:
        lookups = [value for value in values_written(text) if type(value) in (str, int)]
        if not source.partition_by and not source.two_sided:
            integers = any(run.integer_keys for run in store.current_runs().values())
            lookups = [_integer(name, text, store) if integers else text]
    if source.items_are_members:
        lookups = [*({"record": each} for each in lookups), {"item": text}]
    hits = [(each, row) for each in lookups for row in store.read("published/find", key=each)]
    # An item's key may leave out its label only where no record has that key.
    hits = [hit for hit in hits if hit[0] != {"item": text}] or hits
    found = [row for _, row in hits]
    if len(found) > 1:
        raise InputError(_describe_ambiguity(text, found))
    if not found:
        where = " in that partition" * bool(store.scope.partitions)
        if_empty = f"No {' or '.join(source.label)} node{where} has the {identity} {text!r}."
        parameters = question.parameters | {name: lookups[0]}
        return replace(question, parameters=parameters, if_empty=if_empty, unknown=text), None
    key, partition = found[0].values()
    if partition is not None:
        question = replace(question, store=store.within([partition]))
    lookup = hits[0][0] if identity.plain or source.two_sided else identity.lookup(key)
    return replace(question, parameters=question.parameters | {name: lookup}), key


def _describe_ambiguity(text: str, found: list[Row]) -> str:
    keys = dict.fromkeys(str(row["key"]) for row in found)
    if len(keys) > 1:
        return f"Several nodes have the key {text!r}. Write it in full: {' or '.join(keys)}."
    partitions = ", ".join(repr(row["partition"]) for row in found)
    return f"The key {text!r} is in several partitions, such as {partitions}. Name the partition."


def _of_items(question: Question) -> Question:
    store = evidence.with_items(question.store)
    records = store.job.source.records
    statement = "queries/variants/shared_items_computed"
    if records and records.property:
        statement = "queries/shared_items"
    if question.if_empty == Question.if_empty:
        hint = "They have no item in common. shared_partners shows the partners that both have."
        question = replace(question, if_empty=hint)
    return replace(question, store=store, statement=statement)


def _of_signals(question: Question, keys: list[Key]) -> Question:
    shared = evidence.shared_by_signal(question.store, keys) if len(keys) == 2 else []
    hint = "They have nothing in common in any signal. shared_partners shows who links them."
    return replace(
        question,
        statement="queries/variants/shared_by_signal",
        parameters={"shared": shared},
        if_empty=hint if len(keys) == 2 else question.if_empty,
    )


def _of_partners(question: Question, keys: list[Key]) -> Question:
    store, none = question.store, "They have no partner in common"
    if store.job.source.relationships:
        links = store.read("queries/variants/linked", **question.parameters)
        types = [row["type"] for row in links]
        direct = f", but are joined by {' and '.join(types)}" if types else ""
        return replace(question, if_empty=f"{none}{direct}.")
    partners, linked = evidence.computed_partners(store, keys, question.parameters)
    if store.job.source.query and not partners:
        # Such as the one director whom two companies share.
        with suppress(InputError):
            return _of_items(replace(question, if_empty=f"{none}, and no item."))
    logger.info("This job computes its edges. Use shared_items to see what lies behind them.")
    return replace(
        question,
        statement="queries/variants/shared_partners_computed",
        parameters=question.parameters | {"partners": partners},
        if_empty=f"{none}{', but are joined by an edge of the source' * linked}.",
    )


def _integer(name: str, text: str, keys_of: JobStore | None = None) -> int:
    if not re.fullmatch(r"-?\d{1,19}", text) or abs(int(text)) >= 2**63:
        hint = near_keys(keys_of, text) if keys_of else ""
        raise InputError(f"The parameter {name} must be a whole number, not {text!r}.{hint}")
    return int(text)


def _revision(store: JobStore) -> int:
    return sum(row["revision"] for row in store.read("queries/revision"))
