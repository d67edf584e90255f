"""`microclust cluster`: from a file to its clusters, with no database."""

import logging
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from microclust_core.cli import cluster_options as option
from microclust_core.cli import file_options
from microclust_core.cli.overhead import cut_overhead
from microclust_core.cli.progress import on_one_line
from microclust_core.cli.report import check_destination, write_page
from microclust_core.cli.signals import nothing_to_clean_up
from microclust_core.cli.wording import flag_of, worded_for_flags
from microclust_core.files.layout import Layout
from microclust_core.model.errors import InputError
from microclust_core.model.settings import Settings

if TYPE_CHECKING:
    from microclust_core.model.graph import Graph

_log = logging.getLogger(__name__)


class _Input(NamedTuple):
    graph: "Graph"
    labels: Mapping[Any, str]
    summary: str


@file_options.reads_files
def cluster(
    file: option.File,
    *,
    format: option.Format = option.OutputFormat.table,
    out: option.Out = None,
    report: option.Report = None,
    top: option.Top = None,
    display: option.Display = None,
    nodes: option.Nodes = None,
    key: option.Key = None,
    measure: option.Measure = Settings.measure,
    threshold: option.Threshold = "auto",
    min_common: option.MinCommon = None,
    min_size: option.MinSize = Settings.min_size,
    max_rounds: option.MaxRounds = Settings.max_rounds,
    consolidate: option.Consolidate = Settings.consolidate,
    max_degree: option.MaxDegree = None,
    max_edges: option.MaxEdges = None,
    max_cliques: option.MaxCliques = None,
    max_steps: option.MaxSteps = None,
    threads: option.Threads = None,
    scheduler: option.Scheduler = None,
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
    layout: Layout,
) -> None:
    """Find the clusters in a file of edges or records. Needs no database."""
    limits: dict[str, Any] = {"max_edges": max_edges, "max_steps": max_steps, "threads": threads}
    limits["scheduler"] = scheduler
    with worded_for_flags():
        settings = Settings(
            measure=measure,
            threshold=option.parse_threshold(threshold),
            min_common=min_common,
            min_size=min_size,
            max_rounds=max_rounds,
            consolidate=consolidate,
            max_degree=max_degree,
            max_cliques=max_cliques,
            **limits,
        )
    edge_columns = option.given(source=source, target=target, weight=weight, min_weight=min_weight)
    likeness = option.given(
        record_measure=record_measure,
        record_threshold=record_threshold,
        record_min_common=record_min_common,
        min_frequency=option.parse_frequency("--min-frequency", min_frequency),
        max_frequency=option.parse_frequency("--max-frequency", max_frequency),
    )
    if records:
        _refuse(
            edge_columns | option.given(nodes=nodes), "is for edges. Leave it out with --records."
        )
    else:
        _refuse(likeness | option.given(record_form=record_form, items=items), "needs --records.")
        if nodes is None:
            _refuse(option.given(display=display, key=key), "needs --nodes FILE or --records.")

    cut_overhead()
    with nothing_to_clean_up(), on_one_line():
        from microclust_core.cli.cluster_output import Output
        from microclust_core.files.results import Results

        output = Output(format.value, out, top)
        output.check(filter(None, (file, nodes)))
        if report:
            check_destination(report, "--report", filter(None, (file, nodes)))
        _log.info("Reading %s", "standard input" if file == "-" else file)
        if records:
            columns = option.given(form=record_form, key=key, items=items, display=display)
            graph, labels, summary = _read_records(file, layout, columns, likeness | limits)
        else:
            graph, labels, summary = _read_edges(file, layout, edge_columns)
            if nodes is not None:
                labels = _read_labels(nodes, layout, key, display or "name", graph)
        _log.info("Clustering %s vertices", f"{graph.vertex_count:,}")

        from microclust_core.engine import api

        with worded_for_flags():
            clustering = api.cluster(graph, **asdict(settings))
    output.deliver(Results(clustering, labels), summary)
    if report:
        from microclust_core.explorer.snapshot import of_clustering

        title = "Standard input" if file == "-" else Path(file).name
        page = write_page(of_clustering(clustering, labels, title), report)
        _log.info("Wrote the explorer to %s", page)


def _read_edges(file: str, layout: Layout, columns: dict[str, Any]) -> _Input:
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
    return _Input(graph, {}, summary + ".")


def _read_labels(
    file: str, layout: Layout, key: str | None, display: str, graph: "Graph"
) -> dict[str, str]:
    from microclust_core.files.nodes import read_labels

    # The other layout options describe the file of edges.
    shared = Layout(encoding=layout.encoding, max_bytes=layout.max_bytes)
    labels = read_labels(file, key, display, layout=shared)
    if labels.keys().isdisjoint(graph.keys):
        raise InputError(f"No key in {file} is an end of an edge. Choose its column with --key.")
    return labels


def _read_records(
    file: str, layout: Layout, columns: dict[str, Any], likeness: dict[str, Any]
) -> _Input:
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
    return _Input(graph, records.labels, summary)


def _refuse(options: dict[str, Any], reason: str) -> None:
    if options:
        raise InputError(f"{flag_of(next(iter(options)))} {reason}")
