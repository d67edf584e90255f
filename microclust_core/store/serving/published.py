"""Read a job's current result back from Neo4j, for Python and for the explorer."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from microclust_core.analysis.changes import every_sum
from microclust_core.analysis.rankings import RANKINGS, Rankings
from microclust_core.analysis.stored_places import with_stored_places
from microclust_core.data.arrays import Keys, no_rows
from microclust_core.data.errors import InputError
from microclust_core.data.graphs.edges_hash import edges_hash
from microclust_core.data.graphs.graph import GraphData
from microclust_core.data.pairs import adjacency_of_pairs
from microclust_core.data.plurals import counted
from microclust_core.data.results.result import Result
from microclust_core.data.runs.run import Partition, Run, contributions_in, json_of, method_in
from microclust_core.job.job import Job
from microclust_core.job.source import Source
from microclust_core.outputs import POLISHED
from microclust_core.store.database.sessions import Database
from microclust_core.store.jobs import JobStore
from microclust_core.store.reading.numbering import no_nodes
from microclust_core.store.reading.partitions import narrowed
from microclust_core.store.reading.source import read_source
from microclust_core.store.reading.source_graph import graph_of_nodes
from microclust_core.store.serving import partitions
from microclust_core.store.serving.history import (
    CurrentResult,
    StoredRun,
    open_result,
    read_current,
)
from microclust_core.store.serving.numbering import on_graph, sorted_result
from microclust_core.store.statements.templates import Statements, cypher_file

MAX_CHANGES = 20_000


class Provenance(NamedTuple):
    """Where a result comes from."""

    title: str
    job: Job
    """Whose names the page's Cypher uses. For a file, a job that would publish the same."""
    statements: Statements | None
    """None where no job describes the result."""
    history: Mapping[str, Any] | None = None
    """The runs and changes of a published job."""
    partitions: Mapping[str, Any] | None = None
    """Of several: their figures as `rows`, and that of each cluster and group as `ofCluster`."""
    warnings: Sequence[str] = ()


def read_published(
    database: Database,
    name: str,
    parameters: Mapping[str, Any] | None = None,
    partition: object = None,
    *,
    whole: bool = False,
    columns: Sequence[str] = (),
) -> tuple[Result, Provenance]:
    """The clusters as last published, with the source as it is now. Nothing is written.

    `parameters` are those of the job's source query, which the database does not keep. With
    `whole`, no two runs are mixed, and all is read that further answers are worked out from,
    and these further `columns` too.
    """
    store = narrowed(open_result(database, name), partition, published=True)
    store = store.with_source(parameters=dict(parameters or {}))
    current = read_current(store, MAX_CHANGES, whole=whole)
    parts, fault = _results(store, current, whole, columns)
    is_edited = any(
        run.edges_hash and run.edges_hash != edges_hash(parts[at].graph)
        for at, run in current.current.items()
    )
    job, runs, tenants = store.job, current.runs, None
    runs = partitions.one_history(runs) if job.source.partition_by else runs
    renamed: partitions.Renaming = partitions.as_text
    if job.source.partition_by and len(store.scope.partitions or ()) != 1:
        job, renamed = partitions.with_unique_keys(job)
        run = max(runs, key=lambda each: each.generation or 0).run
        parts = {at: _with_rankings(each) for at, each in parts.items()}
        merged = replace(partitions.one_result(parts, renamed, job), method=method_in(run))
        result, rows = sorted_result(merged), list(partitions.listed(current.current, current.runs))
        owners = [str(current.reader.owners[each.id]) for each in result.stored]
        tenants = {"rows": rows, "ofCluster": owners}
    else:
        ((only, run),) = current.current.items()
        result, name = sorted_result(parts[only]), name if only is None else f"{name}: {only}"
    changes = [_with_page_keys(change, renamed) for change in current.changes]
    summed = ("id", "since", "run", "kind", "joined", "left")
    history = {
        "current": run.run_id,
        "runs": [json_of(each.run) | {"generation": each.generation} for each in runs],
        "changes": changes,
        "sums": [{name: each[name] for name in summed} for each in every_sum(changes[::-1])],
        "looseChanges": [_with_page_keys(each, renamed) for each in current.loose_changes],
        "change_count": current.change_count,
    }
    # Items that several partitions share have no one key.
    has_cypher = not (tenants and job.source.two_sided)
    statements = JobStore(database, job, store.scope).statements if has_cypher else None
    warnings = list(_warnings(current.steady, run, runs, result, job.source, fault, is_edited))
    if whole and any(each.status != "published" for each in current.current.values()):
        warnings.append("Its polished edges are left out until the next run has finished that.")
    return result, Provenance(name, job, statements, history, tenants, warnings)


def read_parts(store: JobStore) -> tuple[CurrentResult, dict[Partition, Result]]:
    """Each partition in scope by itself, whole and as it is stored."""
    open_result(store.database, store.job.name)
    current = read_current(store, 0, whole=True)
    return current, _results(store, current, True, ())[0]


def _with_rankings(part: Result) -> Result:
    """Once it is joined to others, it would no longer be ranked just as the queries rank it."""
    lacking = [kind for kind in RANKINGS if kind not in part.tables]
    found = Rankings(with_stored_places(part)).first(lacking) if lacking else {}
    return replace(part, tables={**part.tables, **found})


def _with_page_keys(change: dict[str, Any], renamed: partitions.Renaming) -> dict[str, Any]:
    # JavaScript's numbers cannot hold every integer key.
    rename = partial(renamed, change.get("partition"))
    return change | {side: list(map(rename, change[side])) for side in ("joined", "left")}


def _results(
    store: JobStore, current: CurrentResult, whole: bool, columns: Sequence[str]
) -> tuple[dict[Partition, Result], str | None]:
    """On the source, or else on the edges that polishing kept, with the reason for that."""
    job = store.job
    if columns:
        store = JobStore(store.database, job.describing_also(columns), store.scope)
    read = bare = read_source(store, store.job)
    faults = [text for texts in read.findings.faults.values() for text in texts]
    if faults:
        no_edges: dict[str, Any] = dict.fromkeys(
            ("relationships", "records", "vectors", "weight", "distance", "signals")
        )
        no_edges |= {"where": {}, "count": False}
        only_nodes = store.with_source(query=cypher_file("source/no_pairs"), **no_edges)
        bare = read_source(only_nodes, store.job)
        if bare.findings.stop_the_job:
            raise InputError("\n".join(bare.findings.faults[None]))
    results = {}
    for at, run in current.current.items():
        is_read = at in read.parts and not read.findings.stop_the_job
        nodes = (read if is_read else bare).parts.get(at) or no_nodes()
        found = current.reader.result(at, nodes.keys, method_in(run))
        found = replace(found, decisions=current.decisions.get(at, ()))
        graph = graph_of_nodes(store.job, nodes) if is_read else _kept_edges(found, nodes.keys)
        graph = replace(graph, contributions=contributions_in(run))
        # Until a run has caught up, the rows that belong to nodes may be those of the run before.
        behind = whole and run.status != "published"
        tables = [each for each in job.output.tables if not (behind and each.owner == "node")]
        results[at] = on_graph(found, graph, nodes.nodes, job.source, tables)
    return results, faults[0] if faults else None


def _kept_edges(found: Result, keys: Keys) -> GraphData:
    if not (edges := found.tables.get(POLISHED.name)):
        return GraphData(keys, no_rows(len(keys)))
    ends = np.array([edges["node"], edges["other"]])
    first, second = ends[:, (ends >= 0).all(0) & edges["observed"].astype(bool)].astype(np.uint32)
    return GraphData(keys, adjacency_of_pairs(first, second, len(keys)))


def _warnings(
    steady: bool,
    run: Run,
    runs: list[StoredRun],
    result: Result,
    source: Source,
    fault: str | None,
    is_edited: bool,
) -> Iterator[str]:
    latest = runs[0].run
    if not steady:
        yield "A run was publishing while this page was made, so it may mix old and new clusters."
    elif run.status != "published":
        yield "The run has published its clusters, but has not yet caught up with all the rest."
    if latest.run_id != run.run_id and latest.status in ("refused", "failed"):
        ending = "was refused" if latest.status == "refused" else "failed"
        yield f"The latest run {ending}, so this is the result of an earlier one. {latest.reason}"
    elif run.reason and run.status == "published":
        yield run.reason
    if fault:
        yield (
            "The source's edges are left out, but for those that polishing kept, since they "
            f"cannot be read from here. {fault}"
        )
    elif (edges := result.graph.edge_count) != run.source_edges:
        yield (
            f"The source has changed since the run: it has {counted(edges, 'edge')} "
            f"now, and had {run.source_edges:,}. Observed edges are shown as they are now."
        )
    elif is_edited:
        yield (
            "The source has changed since the run: it has as many edges, but not the same edges "
            "or weights. Observed edges are shown as they are now."
        )
    sizes = (each.size for each in result.stored if each.level is None and type(each.size) is int)
    if (gone := sum(sizes) - len(result.linked(source.items_are_members).ties)) > 0:
        yield f"Memberships deleted since the run, and left out here: {gone:,}."
