"""Take a snapshot of a job's current result in Neo4j."""

import json
from collections.abc import Iterator, Mapping
from itertools import chain
from typing import Any

import numpy as np

from microclust_core.explorer import partitions
from microclust_core.explorer.accounts import accounts_of_job
from microclust_core.explorer.around import around_published
from microclust_core.explorer.partitions import Drawn
from microclust_core.explorer.snapshot import SETTINGS, ClusterColumns, Snapshot
from microclust_core.model.arrays import Flags, Keys, Rows, Vertices, adjacency_of_pairs, starts_of
from microclust_core.model.errors import InputError
from microclust_core.model.graph import Graph
from microclust_core.model.lookup import places_among
from microclust_core.model.plan import Published, PublishedCluster
from microclust_core.model.plurals import counted
from microclust_core.model.run import Partition, Run, json_of
from microclust_core.model.source import Source
from microclust_core.model.source_graph import graph_of_nodes
from microclust_core.store.database.sessions import Database
from microclust_core.store.jobs import JobStore
from microclust_core.store.reading.numbering import no_nodes
from microclust_core.store.reading.partitions import narrowed
from microclust_core.store.reading.source import read_source
from microclust_core.store.serving.history import (
    CurrentResult,
    StoredRun,
    open_result,
    read_current,
)
from microclust_core.store.statements.templates import cypher_file

MAX_CHANGES = 20_000


def of_job(
    database: Database,
    name: str,
    parameters: Mapping[str, Any] | None = None,
    partition: object = None,
) -> Snapshot:
    """The clusters as last published, with the source as it is now. Nothing is written.

    `parameters` are those of the job's source query, which the database does not keep.
    """
    store = narrowed(open_result(database, name), partition, published=True)
    store = store.with_source(parameters=dict(parameters or {}))
    result = read_current(store, MAX_CHANGES)
    graphs, fault = _read_graphs(store, result)
    runs = partitions.one_history(result.runs) if store.job.source.partition_by else result.runs
    job, listed = store.job, None
    renamed: partitions.Renaming = _unchanged
    if store.job.source.partition_by and len(store.scope.partitions or ()) != 1:
        job, renamed = partitions.with_unique_keys(job)
        source, displays = partitions.one_graph(graphs, renamed)
        displays = displays if job.source.display or job.source.two_sided else []
        published = partitions.one_output(result.published, renamed)
        listed = list(partitions.listed(result.current, result.runs))
        run = max(runs, key=lambda each: each.generation or 0).run
    else:
        ((only, run),) = result.current.items()
        (source, displays), published = graphs[only], result.published[only]
        name += "" if only is None else f": {only}"
    parts = result.published
    homes = {k.id: str(at) for at, part in parts.items() for k in (*part.clusters, *part.groups)}
    clusters = _columns(published.clusters, source.keys, job.source)
    around = around_published(published, clusters.ids, source.keys)
    ids = [*clusters.ids, *around.groups["ids"]]
    return Snapshot(
        title=name,
        job=job,
        statements=JobStore(database, job, store.scope).statements,
        source=source,
        displays=displays,
        polished=_polished(published, source.keys),
        clusters=clusters,
        around=around,
        accounts=accounts_of_job(parts, ids, source.keys, renamed) if job.source.describe else None,
        method={name: getattr(run, name) for name in (*SETTINGS, "polishing", "edges_by_round")}
        | {"candidates": json.loads(run.candidates) if run.candidates else None},
        history={
            "current": run.run_id,
            "runs": [json_of(each.run) | {"generation": each.generation} for each in runs],
            "changes": [_with_page_keys(change, renamed) for change in result.changes],
            "looseChanges": [_with_page_keys(each, renamed) for each in result.loose_changes],
            "change_count": result.change_count,
        },
        partitions={"rows": listed, "ofCluster": [homes[k] for k in ids]} if listed else None,
        has_cypher=not (listed and job.source.two_sided),
        warnings=list(_warnings(result.steady, run, runs, source, clusters, fault)),
    )


def _unchanged(_: Partition, key: Any, /) -> Any:
    return key


def _with_page_keys(change: dict[str, Any], renamed: partitions.Renaming) -> dict[str, Any]:
    # JavaScript's numbers cannot hold every integer key.
    return change | {
        side: [str(renamed(change.get("partition"), key)) for key in change[side]]
        for side in ("joined", "left")
    }


def _read_graphs(
    store: JobStore, result: CurrentResult
) -> tuple[dict[Partition, Drawn], str | None]:
    """The source, or else what polishing kept and why. The clusters are still worth seeing."""
    store = store.with_source(describe=False)
    whole = bare = read_source(store, store.job)
    faults = [text for texts in whole.findings.faults.values() for text in texts]
    if faults:
        no_edges: dict[str, Any] = dict.fromkeys(("relationships", "records", "vectors", "weight"))
        no_edges |= {"where": {}, "count": False}
        bare = read_source(
            store.with_source(query=cypher_file("source/no_pairs"), **no_edges), store.job
        )
        if bare.findings.stop_the_job:
            raise InputError("\n".join(bare.findings.faults[None]))
    graphs: dict[Partition, Drawn] = {}
    for at in result.current:
        if at in whole.parts and not whole.findings.stop_the_job:
            graphs[at] = graph_of_nodes(store.job, whole.parts[at]), whole.parts[at].displays
        else:
            nodes = bare.parts.get(at) or no_nodes()
            keys, displays = nodes.keys, nodes.displays
            smaller, larger, observed = _polished(result.published[at], keys)
            kept = adjacency_of_pairs(smaller[observed], larger[observed], len(keys))
            graphs[at] = Graph(keys, kept), displays
    return graphs, faults[0] if faults else None


def _columns(published: list[PublishedCluster], keys: Keys, source: Source) -> ClusterColumns:
    clusters = sorted(published, key=lambda cluster: (-cluster.size, cluster.id))
    # Under a concurrent deletion the two lists can differ in length.
    pairs = [list(zip(cluster.linked, cluster.ties, strict=False)) for cluster in clusters]
    places = places_among(keys, [key for key, _ in chain.from_iterable(pairs)])
    evidence = [
        tie if isinstance(tie, tuple) else (tie, None) for _, tie in chain.from_iterable(pairs)
    ]
    ties = np.array([tie[0] or 0 for tie in evidence], np.uint32)
    weights = np.array([tie[1] or 0 for tie in evidence], np.float64) if source.units else None
    listed = source.direction != "both" or (source.two_sided and not source.items_are_members)
    linked = Rows(starts_of(np.array(list(map(len, pairs)), np.int64)), places.astype(np.uint32))
    present = places >= 0
    members = linked.where(present)
    order = np.lexsort((members.items, members.owners()))
    return ClusterColumns(
        [cluster.id for cluster in clusters],
        [cluster.name for cluster in clusters],
        [cluster.size for cluster in clusters],
        [cluster.density for cluster in clusters],
        Rows(members.starts, members.items[order]),
        ties[present][order],
        None if weights is None else weights[present][order],
        [list(cluster.partners or cluster.items) for cluster in clusters] if listed else None,
    )


def _polished(published: Published, keys: Keys) -> tuple[Vertices, Vertices, Flags]:
    ends = places_among(keys, published.polished_starts + published.polished_ends).reshape(2, -1)
    observed = np.array([flag is not False for flag in published.polished_observed], np.bool_)
    present = (ends >= 0).all(axis=0)
    smaller, larger = np.sort(ends[:, present], axis=0).astype(np.uint32)
    return smaller, larger, observed[present]


def _warnings(
    steady: bool,
    run: Run,
    runs: list[StoredRun],
    source: Graph,
    clusters: ClusterColumns,
    fault: str | None,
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
    elif source.edge_count != run.source_edges:
        yield (
            f"The source has changed since the run: it has {counted(source.edge_count, 'edge')} "
            f"now, and had {run.source_edges:,}. Observed edges are shown as they are now."
        )
    if (gone := sum(clusters.sizes) - len(clusters.members.items)) > 0:
        yield f"Memberships deleted since the run, and left out here: {gone:,}."
