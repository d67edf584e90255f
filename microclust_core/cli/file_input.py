"""From a file of edges or of records to a graph, for the commands that cluster one."""

import logging
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from microclust_core.cli import cluster_options as option
from microclust_core.cli import file_options
from microclust_core.cli.wording import flag_of, worded_for_flags
from microclust_core.files.opening.layout import Layout
from microclust_core.model.errors import InputError

if TYPE_CHECKING:
    from microclust_core.model.graph import Graph

_log = logging.getLogger(__name__)

FOR_EDGES = "is for edges. Leave it out with --records."


class Input(NamedTuple):
    graph: "Graph"
    labels: Mapping[Any, str]
    summary: str


class Reading(NamedTuple):
    """How to take a file's rows. The mappings hold the options that were given, by keyword."""

    records: bool
    edge_columns: dict[str, Any]
    record_columns: dict[str, Any]
    likeness: dict[str, Any]

    def read(self, file: str, layout: Layout, limits: dict[str, Any], **columns: Any) -> Input:
        """`columns` are further ones of a file of records."""
        if not self.records:
            return _read_edges(file, layout, self.edge_columns)
        named = {name.removeprefix("record_"): value for name, value in self.record_columns.items()}
        return _read_records(file, layout, named | option.given(**columns), self.likeness | limits)


def _reading(
    *,
    records: option.Records = False,
    record_form: option.RecordForm = None,
    items: option.Items = None,
    record_measure: option.RecordMeasure = None,
    record_threshold: option.RecordThreshold = None,
    record_min_common: option.RecordMinCommon = None,
    min_frequency: option.MinFrequency = None,
    max_frequency: option.MaxFrequency = None,
    source: file_options.Source = None,
    target: file_options.Target = None,
    weight: file_options.Weight = None,
    min_weight: file_options.MinWeight = None,
) -> Reading:
    edge_columns = option.given(source=source, target=target, weight=weight, min_weight=min_weight)
    likeness = option.given(
        record_measure=record_measure,
        record_threshold=record_threshold,
        record_min_common=record_min_common,
        min_frequency=option.parse_frequency("--min-frequency", min_frequency),
        max_frequency=option.parse_frequency("--max-frequency", max_frequency),
    )
    record_columns = option.given(record_form=record_form, items=items)
    if records:
        refuse(edge_columns, FOR_EDGES)
    else:
        refuse(likeness | record_columns, "needs --records.")
    return Reading(records, edge_columns, record_columns, likeness)


reads_graphs = file_options.option_group("reading", _reading)
"""Gives a command the options of a `Reading`."""


def _read_edges(file: str, layout: Layout, columns: dict[str, Any]) -> Input:
    from microclust_core.files.edges import read_edges

    edges = read_edges(file, layout=layout, **columns)
    graph = edges.graph()
    summary = f"Read {graph.edge_count:,} edges among {graph.vertex_count:,} vertices"
    unused = {
        "below --min-weight": edges.rows_read - len(edges),
        "repeated or self edges": len(edges) - graph.edge_count,
    }
    if reasons := [f"{count:,} {reason}" for reason, count in unused.items() if count]:
        summary += f", from {edges.rows_read:,} rows ({', '.join(reasons)})"
    return Input(graph, {}, summary + ".")


def _read_records(
    file: str, layout: Layout, columns: dict[str, Any], likeness: dict[str, Any]
) -> Input:
    from microclust_core.files.records import read_records
    from microclust_core.model.graph import Graph

    records = read_records(file, layout=layout, **columns)
    _log.info("Comparing %s records", f"{len(records.items):,}")
    keywords = {name.removeprefix("record_"): value for name, value in likeness.items()}
    with worded_for_flags(records=True):
        graph = Graph.from_records(records.items, **keywords)
    summary = (
        f"Read {len(records.items):,} records as {records.form}; "
        f"{graph.edge_count:,} pairs of them are alike, and became the edges."
    )
    return Input(graph, records.labels, summary)


def refuse(options: dict[str, Any], reason: str) -> None:
    if options:
        raise InputError(f"{flag_of(next(iter(options)))} {reason}")
