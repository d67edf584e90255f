"""Read a job's source in bulk, and check it on the way."""

import re
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from microclust_core.data.errors import did_you_mean
from microclust_core.data.runs.extract import SourceNodes
from microclust_core.data.runs.run import Partition
from microclust_core.job.job import Job
from microclust_core.job.signals import Relating
from microclust_core.store.database.faults import StatementError
from microclust_core.store.database.sessions import (
    Row,
    Transaction,
    by_partition,
    in_background,
    joined,
)
from microclust_core.store.jobs import JobStore
from microclust_core.store.reading.checks.emptiness import why_empty
from microclust_core.store.reading.checks.items import check_item_key
from microclust_core.store.reading.checks.names import check_names
from microclust_core.store.reading.custom_query import read_by_query
from microclust_core.store.reading.described import read_columns, with_columns
from microclust_core.store.reading.findings import Findings
from microclust_core.store.reading.generated_keys import generate_keys, refuse_unlike_keys
from microclust_core.store.reading.numbering import Numbering
from microclust_core.store.reading.signals import as_signal, survey_walks, with_item_names
from microclust_core.store.reading.staging import Staging
from microclust_core.store.reading.survey import Survey, judge, survey

_VECTORS_A_ROW = 200
_ON_EARTH = (4326, 4979)
_OF_A_SIGNAL = re.compile(rf"\bsource\.({'|'.join(Relating.model_fields)})\b")


@dataclass
class SourceRead:
    findings: Findings = field(default_factory=Findings)
    parts: dict[Partition, SourceNodes] = field(default_factory=dict)
    """The partitions that have nodes, and no fault."""
    surveys: list[Survey] = field(default_factory=list)
    why_empty: str | None = None
    staging: Staging | None = None
    """Takes the edges, if there is one. The `parts` then have no links."""


def read_source(
    store: JobStore,
    last_time: Job | None = None,
    *,
    generate: bool = False,
    count: bool = False,
    staging: Staging | None = None,
) -> SourceRead:
    """Read the partitions in scope. Faults are not raised, but are among the findings.

    `last_time` is the job as it was last published, if it ever was. Nothing is written but for
    the keys that `generate` asks for. With `count`, the surveys are made even without conditions.
    """
    reading, source = SourceRead(staging=staging), store.job.source
    findings = reading.findings
    every_node = JobStore(store.database, store.job, replace(store.scope, provisional=True))
    try:
        properties = check_names(store, last_time, findings)
        if findings.stop_the_job:
            return reading
        for noun in ("node", "relationship"):
            reading.surveys.append(survey(every_node, noun, always=count))
            judge(every_node, reading.surveys[-1], properties, findings)
        reading.surveys += survey_walks(store, properties, findings)
        if source.generate_key:
            with findings.catching():
                refuse_unlike_keys(every_node)
            if generate and not findings.stop_the_job:
                generate_keys(every_node)
        if count or not findings.stop_the_job:
            with findings.catching():
                _read(store, reading, properties)
            for name in source.parts if not findings.stop_the_job else ():
                _add_signal(store, name, reading, properties, count=count)
            if source.combines:
                _finish_signals(store, reading)
    except StatementError as error:
        findings.refuse(f"Cannot read the source of job {store.job.name!r}. {error}")
    return reading


def _read(store: JobStore, reading: SourceRead, properties: list[str]) -> None:
    source, findings = store.job.source, reading.findings
    rows = _read_rows(store, findings, reading.staging)
    # The server reads these while the rows are numbered.
    described = in_background(read_columns, store) if source.describe else None
    chunks = by_partition(rows)
    if source.partition_by:
        _leave_out_homeless(store, chunks, properties, findings)
    holder = source.records or source.vectors
    if holder and holder.property:
        name = holder.property if isinstance(holder.property, str) else holder.property[0]
        values = joined(rows, "links")
        absent = values and all(value is None for value in values)
        if absent and not _may_be_elsewhere(store, name, properties):
            hint, place = did_you_mean(name, properties), "records" if source.records else "vectors"
            findings.refuse(
                f"No source node has the property {name!r}.{hint} Correct it under source.{place}."
            )
    displays = (each is None for row in rows for each in row["displays"])
    if source.display and rows and all(displays):
        findings.warn(
            f"No source node has the display property {source.display!r}, so keys are shown."
        )
    numbering = Numbering(store, findings, properties)
    for partition, some in chunks.items():
        with findings.catching(partition):
            nodes = numbering.nodes_of(partition, some)
            if partition not in findings.faults:
                reading.parts[partition] = nodes
    if described and (columns := described.result()):
        reading.parts = with_columns(store, reading.parts, columns, properties, findings)
    staged = reading.staging and reading.staging.edge_count
    if staged or any(nodes.has_data for nodes in reading.parts.values()):
        check_item_key(store, findings)
    elif not (findings.faults or source.combines):
        reading.why_empty = why_empty(store, reading.surveys)


def _add_signal(
    store: JobStore, name: str, reading: SourceRead, properties: list[str], *, count: bool
) -> None:
    """Read one that could be a source of its own, as that."""
    source, own = store.job.source.parts[name], SourceRead()
    store = JobStore(store.database, store.job.model_copy(update={"source": source}), store.scope)
    found = survey(store, "relationship", always=count)
    judge(store, found, properties, own.findings)
    if not own.findings.stop_the_job:
        with own.findings.catching():
            _read(store, own, properties)

    def placed(text: str) -> str:
        return _OF_A_SIGNAL.sub(lambda key: f"source.signals.{name}.{key[1]}", text)

    filters = [each._replace(place=placed(each.place)) for each in found.filters]
    reading.surveys.append(replace(found, filters=filters))
    reading.findings.take(own.findings, placed)
    for at, nodes in list(reading.parts.items()):
        signal = as_signal(source, own.parts.get(at), nodes.keys)
        reading.parts[at] = replace(nodes, signals={**nodes.signals, name: signal})
        if at in reading.findings.faults:
            del reading.parts[at]


def _finish_signals(store: JobStore, reading: SourceRead) -> None:
    reading.parts = dict(
        zip(reading.parts, with_item_names(store, reading.parts.values()), strict=True)
    )
    found = {
        name
        for nodes in reading.parts.values()
        for name, each in nodes.signals.items()
        if len(each.links.rows.items)
    }
    if reading.findings.faults or store.scope.partitions is not None:
        return
    for name in (name for name in store.job.source.signals or () if name not in found):
        reading.findings.warn(
            f"source.signals.{name} gives nothing. Check its arrows, labels and conditions."
        )
    if not found:
        reading.why_empty = "the source is empty: no signal gives anything for any node"


def _may_be_elsewhere(store: JobStore, name: str, properties: list[str]) -> bool:
    return store.scope.partitions is not None and name in properties


def _read_rows(store: JobStore, findings: Findings, staging: Staging | None) -> list[Row]:
    source = store.job.source
    if source.query:
        return read_by_query(store, findings)
    if source.vectors:
        return _read_vectors(store)
    while True:
        statement = "source/records" if source.records or source.combines else "source/edges"
        rows = staging.read(store) if staging else _in_halves(store, statement)
        # A job that first wrote during the reading may have brought a type that is not source.
        again = store.with_source()
        if again.outputs == store.outputs:
            return rows
        store = again


def _in_halves(store: JobStore, statement: str) -> list[Row]:
    """Following the relationships is most of a night's reading, so it gets two of the cores."""
    first = in_background(store.read, statement, half=True)
    return store.read(statement, half=False) + first.result()


def _read_vectors(store: JobStore) -> list[Row]:
    """A list of Python's floats takes eight times the memory of an array, so none is kept."""
    statement, parameters = store.bound("source/records", chunk=_VECTORS_A_ROW)
    options = store.job.source.vectors
    kind = np.float32 if options and options.metric == "cosine" else np.float64

    def packed(value: Any) -> Any:
        if hasattr(value, "to_numpy"):  # Neo4j's own type
            return value.to_numpy().astype(kind)
        if hasattr(value, "srid"):  # A point has its longitude first.
            return np.array([value.y, value.x] if value.srid in _ON_EARTH else value, np.float64)
        is_numbers = value and isinstance(value, list) and type(value[0]) in (int, float)
        return np.array(value, kind) if is_numbers else value

    def read(transaction: Transaction) -> list[Row]:
        rows = map(dict, transaction.stream(statement, parameters))
        return [row | {"links": list(map(packed, row["links"]))} for row in rows]

    return store.database.transact(read, write=False)


def _leave_out_homeless(
    store: JobStore, chunks: dict[Partition, list[Row]], properties: list[str], findings: Findings
) -> None:
    source, count = store.job.source, len(joined(chunks.pop(None, []), "keys"))
    name = source.partition_by or ""
    if count and not chunks:
        findings.refuse(
            f"None of the {source.nouns} has a single value in the property {name!r}."
            f"{did_you_mean(name, properties)} Correct source.partition_by."
        )
    elif count:
        findings.warn(
            f"Nodes without a single value in {name!r} are left out of all partitions: {count:,}."
        )
    if store.scope.partitions is not None:
        for partition in chunks.keys() - set(store.scope.partitions):
            del chunks[partition]
