"""`microclust tune`: what each candidate threshold gives, and which one is chosen."""

import logging
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from microclust_core.cli.connection import open_database
from microclust_core.cli.files import cluster_options as option
from microclust_core.cli.files import file_options
from microclust_core.cli.files.file_input import Reading, reads_graphs, refuse
from microclust_core.cli.overhead import cut_overhead
from microclust_core.cli.progress import on_one_line
from microclust_core.cli.results.truth import Truth, TruthColumn, truth_in_file
from microclust_core.cli.rows import TableOrJson, print_json, print_table
from microclust_core.cli.signals import nothing_to_clean_up
from microclust_core.cli.wording import worded_for_flags
from microclust_core.data.errors import InputError
from microclust_core.data.runs.run import choice_of
from microclust_core.data.settings import Settings, settings_among
from microclust_core.files.opening.layout import Layout

if TYPE_CHECKING:
    from microclust_core.data.graphs.graph import GraphData
    from microclust_core.data.results.method import Candidate
    from microclust_core.data.results.result import Result

_log = logging.getLogger(__name__)

_PLOT_WIDTH = 50


@file_options.reads_files
@reads_graphs
def tune(
    file: Annotated[
        str | None,
        typer.Argument(metavar="FILE-or-JOB", help="A file as in cluster, or a job's .yaml file."),
    ] = None,
    parts: file_options.Parts = None,
    *,
    format: Annotated[
        TableOrJson, typer.Option(help="table, which comes with a plot, or json.")
    ] = TableOrJson.table,
    measure: Annotated[
        str | None, typer.Option(metavar="NAME", help="As in cluster.", show_default="jaccard")
    ] = None,
    min_common: option.MinCommon = None,
    min_size: Annotated[
        int | None, typer.Option(metavar="N", help="As in cluster.", show_default="3")
    ] = None,
    max_degree: option.MaxDegree = None,
    max_edges: option.MaxEdges = None,
    max_cliques: option.MaxCliques = None,
    max_steps: option.MaxSteps = None,
    threads: option.Threads = None,
    scheduler: option.Scheduler = None,
    key: Annotated[
        str | None, typer.Option(metavar="COLUMN", help="What identifies a record.")
    ] = None,
    partition: Annotated[
        str | None, typer.Option(metavar="VALUE", help="The tenant, if the job has partition_by.")
    ] = None,
    truth: Truth = None,
    truth_column: TruthColumn = None,
    reading: Reading,
    layout: Layout,
) -> None:
    """Show what each threshold gives, and which is chosen. Nothing is written."""
    flags = option.given(**settings_among(locals()))
    file, *parts = files = reading.files(file, parts)
    is_job = file.endswith((".yaml", ".yml")) and not parts
    if is_job:
        refuse(reading.given | option.given(key=key), "is for a file. A job names its source.")
    else:
        refuse(option.given(partition=partition), "is for a job.")
        refuse({} if reading.has_own_keys else option.given(key=key), "needs --records.")
    with worded_for_flags():
        Settings(**flags)
    known = truth_in_file(truth, truth_column)
    if truth and known is None and not is_job:
        raise InputError(
            f"There is no file {truth}. Only a job has properties for --truth to name."
        )
    cut_overhead()
    with nothing_to_clean_up(), on_one_line():
        from microclust_core.engine import front

        if is_job:
            read = truth if known is None else None
            graph, keywords, prefer, values = _read_source(Path(file), partition, read)
            known = values if read else known
        else:
            graph, _, summary = reading.read(files, layout, flags, key=key)
            keywords, prefer = {}, None
            _log.info(summary)
        with worded_for_flags():
            settings = replace(Settings(**keywords | flags), threshold="auto", consolidate=True)
            result = front.cluster(graph, settings, prefer, try_everything=True)
            scores = {} if known is None else _by_truth(result, known)
    choice = result.method.settings.threshold, result.method.settings.min_common
    candidates = result.method.candidates or ()
    tried = {each: (each.threshold, each.min_common) == choice for each in candidates}
    ranked = sorted(tried, key=lambda each: -(scores[each]["f1"] or 0)) if scores else candidates
    if format is TableOrJson.json:
        print_json([asdict(e) | {"chosen": tried[e]} | scores.get(e, {}) for e in ranked])
        return
    print_table([_row(each, tried[each], scores.get(each, {})) for each in ranked])
    print("", *_plot(tried), sep="\n")


def _by_truth(result: "Result", truth: Any) -> "dict[Candidate, dict[str, float | None]]":
    """What each candidate gives if its threshold and min_common are set."""
    from microclust_core.analysis.judging.truth import against_truth, truth_rows
    from microclust_core.engine import front

    graph, names = result.graph, ("f1", "f1_by_chance", "purity", "onmi")
    known, scores = truth_rows(graph, truth), {}
    for each in result.method.candidates or ():
        scores[each] = dict[str, float | None].fromkeys(names)
        if each.clusters:
            own = replace(
                result.method.settings, threshold=each.threshold, min_common=each.min_common
            )
            clusters = front.cluster(graph, own).memberships.members().rows
            figures = against_truth(clusters, None, known, graph.vertex_count)
            scores[each] = {name: figures[name] for name in names}
    return scores


def _read_source(
    path: Path, partition: str | None, read: str | None
) -> "tuple[GraphData, dict[str, Any], Settings | None, dict[Any, Any]]":
    """A job's graph, its own settings, what its last run chose, and by key the property `read`."""
    from microclust_core.files.jobs import read_job
    from microclust_core.refresh import shards, steps

    job = read_job(path).describing_also([read] if read else [])
    with open_database() as database:
        chosen = steps.named_partitions(database, job, partition)
        batch = steps.extract(database, job, partitions=chosen, dry_run=True, to_publish=False)
    if len(batch.parts) + len(batch.failures) != 1:
        raise InputError(
            "Each partition of this job chooses its own threshold. Name one with --partition; "
            "`microclust check` lists them."
        )
    extracted = batch.only
    cells = (extracted.nodes.columns or {}).get(read or "", ())
    values = dict(zip(extracted.keys.tolist(), cells, strict=False))
    graph = shards.graph_of(job, extracted)
    return graph, job.clustering, choice_of(extracted.origin.previous), values


def _row(tried: "Candidate", chosen: bool, by_truth: dict[str, Any]) -> dict[str, Any]:
    names = "cliques", "clusters", "coverage", "largest", "density"
    figures = {name: getattr(tried, name) for name in names} | {"score": round(tried.score or 0)}
    return {
        "threshold": f"{tried.threshold:g}",
        "min_common": tried.min_common,
        **(dict.fromkeys(figures) if tried.score is None else figures),
        **by_truth,
        "": "blows up" if tried.score is None else "chosen" * chosen,
    }


def _plot(tried: "dict[Candidate, bool]") -> list[str]:
    best = max(each.score or 0 for each in tried) or 1
    lines = []
    for min_common in sorted({each.min_common for each in tried}):
        lines.append(f"Score by threshold, at min_common {min_common}")
        for each, chosen in tried.items():
            if each.min_common == min_common:
                bar = "#" * round(_PLOT_WIDTH * (each.score or 0) / best) + " chosen" * chosen
                lines.append(f"{each.threshold:>6g} |{' blows up' if each.score is None else bar}")
    return lines
