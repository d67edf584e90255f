"""`microclust cluster`: from a file to its clusters, with no database."""

import logging
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from microclust_core.cli.files import cluster_options as option
from microclust_core.cli.files import file_options
from microclust_core.cli.files.cluster_shards import edge_parts, refuse_beside_shards, shards_for
from microclust_core.cli.files.file_input import Reading, reads_graphs, refuse, size_of
from microclust_core.cli.files.node_input import read_node_table
from microclust_core.cli.overhead import cut_overhead
from microclust_core.cli.progress import on_one_line
from microclust_core.cli.signals import nothing_to_clean_up
from microclust_core.cli.wording import worded_for_flags
from microclust_core.data.errors import InputError
from microclust_core.data.plurals import counted
from microclust_core.data.settings import Settings, settings_among
from microclust_core.explorer.page import check_destination, write_page
from microclust_core.files.opening.layout import Layout

if TYPE_CHECKING:
    from microclust_core.data.cells import Columns

_log = logging.getLogger(__name__)


@file_options.reads_files
@reads_graphs
def cluster(
    file: option.File = None,
    parts: file_options.Parts = None,
    *,
    format: option.Format = option.OutputFormat.table,
    out: option.Out = None,
    report: option.Report = None,
    top: option.Top = None,
    display: option.Display = None,
    nodes: option.Nodes = None,
    key: option.Key = None,
    describe: option.Describe = None,
    titles: option.Titles = False,
    measure: option.Measure = Settings.measure,
    threshold: option.Threshold = "auto",
    min_common: option.MinCommon = None,
    min_size: option.MinSize = Settings.min_size,
    max_rounds: option.MaxRounds = Settings.max_rounds,
    consolidate: option.Consolidate = Settings.consolidate,
    max_degree: option.MaxDegree = None,
    max_size: option.MaxSize = None,
    levels: option.Levels = False,
    peers: option.Peers = False,
    method: option.Method = None,
    max_edges: option.MaxEdges = None,
    max_cliques: option.MaxCliques = None,
    max_steps: option.MaxSteps = None,
    threads: option.Threads = None,
    scheduler: option.Scheduler = None,
    shards: option.Shards = None,
    reading: Reading,
    layout: Layout,
) -> None:
    """Find the clusters in a file of edges, records or vectors. Needs no database."""
    flags: dict[str, Any] = settings_among(locals()) | {"levels": "auto" if levels else None}
    file, *parts = files = reading.files(file, parts)
    with worded_for_flags():
        flags |= {"threshold": option.parse_threshold(threshold)}
        settings = Settings(**flags | {"shards": shards_for(shards, file, scheduler)})
    columns = option.given(display=display, key=key)
    if settings.shards and parts and not reading.signal_files:
        raise InputError("The workers read one file or one folder. Name the folder of the parts.")
    if settings.shards:
        others = {"report": report, "titles": titles and not describe, "peers": peers}
        refuse_beside_shards(reading, format.value, others)
    if describe and nodes is None and not (reading.has_own_keys and file != "-"):
        raise InputError("--describe names columns of a table of nodes. Add --nodes FILE.")
    if "records" in reading.kinds and not describe:
        refuse(option.given(nodes=nodes), "is for edges. Leave it out with --records.")
    elif nodes is not None:
        columns = {}
    elif not reading.has_own_keys:
        refuse(columns, "needs --nodes FILE or --records.")

    cut_overhead()
    with nothing_to_clean_up(), on_one_line():
        from microclust_core.cli.files.cluster_output import Delivery

        output = Delivery(format.value, out, top, bool(describe or titles), peers)
        output.check(inputs := list(filter(None, (*files, nodes))))
        if report:
            check_destination(report, "--report", inputs)
        _log.info("Reading %s", "standard input" if file == "-" else file)
        from microclust_core.engine import front

        if settings.shards:
            edges = edge_parts(file, reading, layout)
            with worded_for_flags():
                graph = front.in_shards(edges, settings)
            labels: Mapping[Any, str] = {}
            summary = f"Read {size_of(graph)} on the Dask workers."
        else:
            graph, labels, summary = reading.read(files, layout, flags, **columns)
        cells: Columns = {}
        if nodes is not None or describe:
            asked: dict[str, Any] = {"key": key, "display": display, "describe": describe or ()}
            names, cells = read_node_table(nodes or file, layout, graph, **asked)
            labels = labels if nodes is None else names
        _log.info("Clustering %s", counted(graph.vertex_count, "vertex"))
        with worded_for_flags():
            result = front.cluster(graph, settings)
            result = result.describing(cells if output.described else None, labels)
            result = front.with_places(result) if out or report or levels else result
        if peers:
            from microclust_core.analysis.rankings import Rankings

            rankings = Rankings(result)
            result = replace(rankings.with_confidence(), tables=rankings.first())
        if output.described:
            from microclust_core.profiling import with_profiles

            result = with_profiles(result)
    output.deliver(result, summary)
    if report:
        title = "Standard input" if file == "-" else Path(file).name
        _log.info("Wrote the explorer to %s", write_page(report, result, title, labels))
