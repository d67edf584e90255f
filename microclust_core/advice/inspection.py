"""What a job would read, what each condition removes, and what is wrong. Nothing is written."""

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from microclust_core.data.errors import LimitError
from microclust_core.data.runs.report import partition_order
from microclust_core.data.runs.run import Partition, begin_run
from microclust_core.job.job import Job
from microclust_core.refresh.checks import objections
from microclust_core.store.database.faults import StatementError
from microclust_core.store.database.sessions import Database, joined
from microclust_core.store.jobs import JobStore
from microclust_core.store.publishing.lease import refuse_other_output
from microclust_core.store.reading.checks.emptiness import LOOKED_AT, passed_over, pattern_of
from microclust_core.store.reading.numbering import no_nodes
from microclust_core.store.reading.partitions import narrowed
from microclust_core.store.reading.source import SourceRead, read_source
from microclust_core.store.reading.source_graph import graph_of_nodes, why_unlike
from microclust_core.store.reading.versions import read_versions
from microclust_core.store.schema import index_hints, index_states
from microclust_core.store.statements.source import Scope

_CAUSES = {
    "label": "the far end has another label",
    "direction": "it runs the other way",
    "conditions": "the far end fails a condition",
    "partition": "it joins two partitions",
}


@dataclass
class Inspection:
    """Every field is a JSON value."""

    job: str
    key: str
    nodes: dict[str, int] = field(default_factory=dict)
    """By label, after the conditions. So are the relationships, by type."""
    relationships: dict[str, int] = field(default_factory=dict)
    keys_to_generate: int = 0
    linked_nodes: int = 0
    edges: int = 0
    all_nodes: int = 0
    signals: list[dict[str, Any]] = field(default_factory=list)
    """What each would give, in each partition."""
    conditions: list[dict[str, Any]] = field(default_factory=list)
    passed_over: list[dict[str, Any]] = field(default_factory=list)
    partitions: list[dict[str, Any]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    refusals: list[str] = field(default_factory=list)
    """What the job's checks and limits would say of this source."""


def inspect(database: Database, job: Job, partitions: object = None) -> Inspection:
    store = narrowed(JobStore(database, job, Scope(provisional=True)), partitions, published=False)
    state, found = store.state(), Inspection(job.name, str(job.source.identity))
    reading = read_source(store, state.definition if state.published else None, count=True)
    findings = reading.findings
    with findings.catching():
        refuse_other_output(store, state)
    read_versions(store, findings)
    if reading.surveys:
        _count(store, reading, found)
        _weigh(store, reading, found)
        with suppress(StatementError):
            findings.warnings += index_hints(job.source, index_states(database))
    found.warnings = findings.warnings
    found.refusals += findings.grave
    found.faults = [_of(at, text) for at, texts in findings.faults.items() for text in texts]
    return found


def _count(store: JobStore, reading: SourceRead, found: Inspection) -> None:
    source = store.job.source
    for at, survey in enumerate(reading.surveys):
        counts = (found.nodes, found.relationships, {})[min(at, 2)]
        kept = Counter[str]()
        for names, number in survey.kept().items():
            named = [name for name in source.label if name in names and survey.noun == "node"]
            kept[(named or names)[0]] += number
        counts.update(kept.most_common())
        found.conditions += (
            {"place": each.place, "condition": str(each.condition), "removes": removed, "of": tried}
            for each, tried, removed in survey.removals()
        )
    if source.generate_key:
        found.keys_to_generate = len(joined(store.read("source/unkeyed"), "handles"))
    if source.followed:
        shapes = store.read("source/shapes", limit=100 * LOOKED_AT)
        others = Counter[tuple[str, str]]()
        for row, cause in passed_over(source, shapes):
            others[pattern_of(source, row), _CAUSES[cause]] += row["count"]
        found.passed_over = [
            {"relationships": number, "pattern": pattern, "why": why}
            for (pattern, why), number in others.most_common()
        ]
    if found.relationships:
        reading.findings.warnings += (
            f"No {name} relationship is part of the source."
            for name in source.types
            if name not in found.relationships
        )


def _weigh(store: JobStore, reading: SourceRead, found: Inspection) -> None:
    """Build each graph, and hold its size against the last run's."""
    job, current, begun = store.job, store.baselines(), begin_run(store.job.name)
    names = {*reading.parts, *(name for name, run in current.items() if run.source_edges)}
    if not names and not reading.findings.faults:
        names = {None}
    names -= reading.findings.faults.keys() - reading.parts.keys()
    for run in sorted((replace(begun, partition=name) for name in names), key=partition_order):
        nodes = reading.parts.get(run.partition) or no_nodes()
        try:
            graph = graph_of_nodes(job, nodes)
        except LimitError as error:
            found.refusals.append(_of(run.partition, str(error)))
            continue
        linked = graph.linked_count
        found.linked_nodes += linked
        found.edges += graph.edge_count
        found.all_nodes += graph.vertex_count
        own = {} if run.partition is None else {"partition": run.partition}
        found.signals += (own | each._asdict() for each in graph.contributions)
        if run.partition is not None:
            figures = {
                "partition": run.partition,
                "nodes": len(nodes.keys),
                "edges": graph.edge_count,
            }
            found.partitions.append(figures)
        run = replace(run, source_nodes=linked, source_edges=graph.edge_count)
        why_empty = (
            why_unlike(job) if nodes.has_data and run.partition is None else reading.why_empty
        )
        if not reading.findings.stop_the_job:
            said = objections(job.checks, run, current.get(run.partition), why_empty)
            found.refusals += (
                _of(run.partition, f"A run would be refused: {each}.") for each in said
            )


def _of(partition: Partition, text: str) -> str:
    return text if partition is None else f"Partition {partition!r}: {text}"
