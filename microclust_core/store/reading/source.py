"""Read a job's source in bulk, and check it on the way."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from microclust_core.data.errors import did_you_mean
from microclust_core.data.runs.extract import SourceNodes
from microclust_core.data.runs.run import Partition
from microclust_core.job.job import Job
from microclust_core.store.database.faults import StatementError
from microclust_core.store.database.sessions import Row, Transaction, by_partition, joined
from microclust_core.store.jobs import JobStore
from microclust_core.store.reading.checks.emptiness import why_empty
from microclust_core.store.reading.checks.items import check_item_key
from microclust_core.store.reading.checks.names import check_names
from microclust_core.store.reading.custom_query import read_by_query
from microclust_core.store.reading.described import with_columns
from microclust_core.store.reading.findings import Findings
from microclust_core.store.reading.generated_keys import generate_keys, refuse_unlike_keys
from microclust_core.store.reading.numbering import Numbering
from microclust_core.store.reading.staging import Staging
from microclust_core.store.reading.survey import Survey, judge, survey

_VECTORS_A_ROW = 200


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
        if source.generate_key:
            with findings.catching():
                refuse_unlike_keys(every_node)
            if generate and not findings.stop_the_job:
                generate_keys(every_node)
        if count or not findings.stop_the_job:
            with findings.catching():
                _read(store, reading, properties)
    except StatementError as error:
        findings.refuse(f"Cannot read the source of job {store.job.name!r}. {error}")
    return reading


def _read(store: JobStore, reading: SourceRead, properties: list[str]) -> None:
    source, findings = store.job.source, reading.findings
    rows = _read_rows(store, findings, reading.staging)
    chunks = by_partition(rows)
    if source.partition_by:
        _leave_out_homeless(store, chunks, properties, findings)
    holder = source.records or source.vectors
    if holder and (name := holder.property):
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
    if source.describe:
        reading.parts = with_columns(store, reading.parts, properties, findings)
    staged = reading.staging and reading.staging.edge_count
    if staged or any(nodes.has_data for nodes in reading.parts.values()):
        check_item_key(store, findings)
    elif not findings.faults:
        reading.why_empty = why_empty(store, reading.surveys)


def _may_be_elsewhere(store: JobStore, name: str, properties: list[str]) -> bool:
    return store.scope.partitions is not None and name in properties


def _read_rows(store: JobStore, findings: Findings, staging: Staging | None) -> list[Row]:
    source = store.job.source
    if source.query:
        return read_by_query(store, findings)
    if source.vectors:
        return _read_vectors(store)
    while True:
        statement = "source/records" if source.records else "source/edges"
        rows = staging.read(store) if staging else store.read(statement)
        # A job that first wrote during the reading may have brought a type that is not source.
        again = store.with_source()
        if again.outputs == store.outputs:
            return rows
        store = again


def _read_vectors(store: JobStore) -> list[Row]:
    """A list of Python's floats takes eight times the memory of an array, so none is kept."""
    statement, parameters = store.bound("source/records", chunk=_VECTORS_A_ROW)
    options = store.job.source.vectors
    kind = np.float32 if options and options.metric == "cosine" else np.float64

    def packed(value: Any) -> Any:
        if hasattr(value, "to_numpy"):  # Neo4j's own type
            return value.to_numpy().astype(kind)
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
