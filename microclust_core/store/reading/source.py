"""Read a job's source in bulk, and check it on the way."""

from dataclasses import dataclass, field, replace
from itertools import chain, compress
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from microclust_core.model.arrays import FEW, Keys, Rows, Vertices, adjacency_of_pairs
from microclust_core.model.job import Job
from microclust_core.model.keys import number_keys
from microclust_core.model.places import places_among
from microclust_core.model.records import number_records
from microclust_core.model.run import Partition
from microclust_core.store.database.faults import StatementError
from microclust_core.store.database.sessions import Row, by_partition, joined
from microclust_core.store.jobs import JobStore
from microclust_core.store.reading.custom_query import read_by_query
from microclust_core.store.reading.emptiness import why_empty
from microclust_core.store.reading.findings import Findings, did_you_mean
from microclust_core.store.reading.generated_keys import generate_keys, refuse_unlike_keys
from microclust_core.store.reading.item_checks import check_item_key, checked_lists
from microclust_core.store.reading.key_checks import KeyChecks
from microclust_core.store.reading.name_checks import check_names
from microclust_core.store.reading.survey import Survey, judge, survey


class SourceNodes(NamedTuple):
    """In the order of their keys. A node's links are its neighbours, or a record's items."""

    keys: Keys
    displays: list[str | None]
    links: Rows


@dataclass
class Reading:
    findings: Findings = field(default_factory=Findings)
    parts: dict[Partition, SourceNodes] = field(default_factory=dict)
    """The partitions that have nodes, and no fault."""
    surveys: list[Survey] = field(default_factory=list)
    why_empty: str | None = None


def no_nodes() -> SourceNodes:
    return SourceNodes(np.empty(0, object), [], Rows(np.zeros(1, np.int64), np.empty(0, np.uint32)))


def read_source(
    store: JobStore, last_time: Job | None = None, *, generate: bool = False, count: bool = False
) -> Reading:
    """Read the partitions in scope. Faults are not raised, but are among the findings.

    `last_time` is the job as it was last published, if it ever was. Nothing is written but for
    the keys that `generate` asks for. With `count`, the surveys are made even without conditions.
    """
    reading, source = Reading(), store.job.source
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


def _read(store: JobStore, reading: Reading, properties: list[str]) -> None:
    source, findings = store.job.source, reading.findings
    rows = _read_rows(store, findings)
    chunks = by_partition(rows)
    if source.partition_by:
        _leave_out_homeless(store, chunks, properties, findings)
    if source.records and (name := source.records.property):
        values = joined(rows, "links")
        if (
            values
            and values.count(None) == len(values)
            and not _may_be_elsewhere(store, name, properties)
        ):
            hint = did_you_mean(name, properties)
            findings.refuse(
                f"No source node has the property {name!r}.{hint} Correct it under source.records."
            )
    displays = (each is None for row in rows for each in row["displays"])
    if source.display and rows and all(displays):
        findings.warn(
            f"No source node has the display property {source.display!r}, so keys are shown."
        )
    checks = KeyChecks(store, findings)
    for partition, some in chunks.items():
        with findings.catching(partition):
            nodes = _numbered(store, partition, some, checks, findings)
            if partition not in findings.faults:
                reading.parts[partition] = nodes
    if any(len(nodes.links.items) for nodes in reading.parts.values()):
        check_item_key(store, findings)
    elif not findings.faults:
        reading.why_empty = why_empty(store, reading.surveys)


def _may_be_elsewhere(store: JobStore, name: str, properties: list[str]) -> bool:
    return store.scope.partitions is not None and name in properties


def _read_rows(store: JobStore, findings: Findings) -> list[Row]:
    source = store.job.source
    if source.query:
        return read_by_query(store, findings)
    while True:
        rows = store.read("source/records" if source.records else "source/edges")
        # A job that first wrote during the reading may have brought a type that is not source.
        again = store.with_source()
        if again.outputs == store.outputs:
            return rows
        store = again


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


def _numbered(
    store: JobStore, partition: Partition, chunks: list[Row], checks: KeyChecks, findings: Findings
) -> SourceNodes:
    records = store.job.source.records
    keys, displays, links = (joined(chunks, column) for column in ("keys", "displays", "links"))
    if records and records.property:
        links = checked_lists(records.property, keys, links, partition, findings)
    checks.check(partition, keys, links)
    if None in keys:
        present = [key is not None for key in keys]
        keys, displays, links = (list(compress(c, present)) for c in (keys, displays, links))
    ordered, (numbers,) = number_keys(keys if len(keys) <= FEW else pa.array(keys))
    if records:
        rows = number_records(dict(zip(keys, links, strict=True))).rows
    else:
        rows = _neighbours(ordered, numbers, links)
    shown = (displays[at] for at in np.argsort(numbers).tolist())
    return SourceNodes(ordered, [None if each is None else str(each) for each in shown], rows)


def _neighbours(keys: Keys, numbers: Vertices, links: list[list[Any]]) -> Rows:
    owners = np.repeat(numbers, np.fromiter(map(len, links), np.int64, len(links)))
    others = places_among(keys, list(chain.from_iterable(links)))
    # A node that came or went while the source was being read is not among the keys.
    known = others >= 0
    return adjacency_of_pairs(owners[known], others[known].astype(np.uint32), len(keys))
