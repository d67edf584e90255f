"""Take a snapshot of a job's current result in Neo4j."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import asdict
from itertools import chain
from typing import Any

import numpy as np

from microclust_core.explorer.snapshot import SETTINGS, ClusterColumns, Snapshot
from microclust_core.model.arrays import Flags, Keys, Rows, Vertices, adjacency_of_pairs, starts_of
from microclust_core.model.errors import InputError
from microclust_core.model.graph import Graph
from microclust_core.model.places import places_among
from microclust_core.model.plan import Published, PublishedCluster
from microclust_core.model.source_graph import graph_of_links
from microclust_core.store.database import Database
from microclust_core.store.history import CurrentResult, open_result, read_current
from microclust_core.store.jobs import JobStore
from microclust_core.store.source import SourceNodes, read_source
from microclust_core.store.statements import cypher_file

MAX_CHANGES = 20_000


def of_job(database: Database, name: str, parameters: Mapping[str, Any] | None = None) -> Snapshot:
    """The clusters as last published, with the source as it is now. Nothing is written.

    `parameters` are those of the job's source query, which the database does not keep.
    """
    store = _with_source(open_result(database, name), parameters=dict(parameters or {}))
    current = read_current(store, MAX_CHANGES)
    nodes, fault = _read_nodes(store)
    polished, run = _polished(current.published, nodes.keys), current.run
    if fault:
        smaller, larger, observed = polished
        kept = adjacency_of_pairs(smaller[observed], larger[observed], len(nodes.keys))
        source = Graph(nodes.keys, kept)
    else:
        source = graph_of_links(store.job, nodes.keys, nodes.links)
    clusters = _columns(current.published.clusters, source.keys)
    return Snapshot(
        title=name,
        job=store.job,
        source=source,
        displays=nodes.displays,
        polished=polished,
        clusters=clusters,
        method={name: getattr(run, name) for name in (*SETTINGS, "polishing", "edges_by_round")}
        | {"candidates": json.loads(run.candidates) if run.candidates else None},
        history={
            "current": run.run_id,
            "runs": [asdict(each.run) | {"generation": each.generation} for each in current.runs],
            "changes": [
                # JavaScript's numbers cannot hold every integer key.
                change | {side: list(map(str, change[side])) for side in ("joined", "left")}
                for change in current.changes
            ],
            "change_count": current.change_count,
        },
        warnings=list(_warnings(current, source, clusters, fault)),
    )


def _with_source(store: JobStore, **changes: Any) -> JobStore:
    source = store.job.source.model_copy(update=changes)
    return JobStore(store.database, store.job.model_copy(update={"source": source}))


def _read_nodes(store: JobStore) -> tuple[SourceNodes, InputError | None]:
    """The source, or else its nodes alone and the reason. The clusters are still worth seeing."""
    try:
        return read_source(store, store.job), None
    except InputError as fault:
        no_edges: dict[str, Any] = {"relationships": None, "records": None, "where": {}}
        bare = _with_source(store, query=cypher_file("source/no_pairs"), **no_edges)
        return read_source(bare, store.job), fault


def _columns(published: list[PublishedCluster], keys: Keys) -> ClusterColumns:
    clusters = sorted(published, key=lambda cluster: (-cluster.size, cluster.id))
    # Under a concurrent deletion the two lists can differ in length.
    pairs = [list(zip(cluster.linked, cluster.ties, strict=False)) for cluster in clusters]
    places = places_among(keys, [key for key, _ in chain.from_iterable(pairs)])
    ties = np.array([count or 0 for _, count in chain.from_iterable(pairs)], np.uint32)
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
    )


def _polished(published: Published, keys: Keys) -> tuple[Vertices, Vertices, Flags]:
    ends = places_among(keys, published.polished_starts + published.polished_ends).reshape(2, -1)
    observed = np.array([flag is not False for flag in published.polished_observed], np.bool_)
    present = (ends >= 0).all(axis=0)
    smaller, larger = np.sort(ends[:, present], axis=0).astype(np.uint32)
    return smaller, larger, observed[present]


def _warnings(
    current: CurrentResult, source: Graph, clusters: ClusterColumns, fault: InputError | None
) -> Iterator[str]:
    run, latest = current.run, current.runs[0].run
    if not current.steady:
        yield "A run was publishing while this page was made, so it may mix old and new clusters."
    elif run.status != "published":
        yield "The run has published its clusters, but not yet all of its polished edges."
    if latest.run_id != run.run_id and latest.status in ("refused", "failed"):
        ending = "was refused" if latest.status == "refused" else "failed"
        yield f"The latest run {ending}, so this is the result of an earlier one. {latest.reason}"
    if fault:
        yield (
            "The source's edges are left out, but for those that polishing kept, since they "
            f"cannot be read from here. {fault}"
        )
    elif source.edge_count != run.source_edges:
        yield (
            f"The source has changed since the run: it has {source.edge_count:,} edges now, and "
            f"had {run.source_edges:,}. Observed edges are shown as they are now."
        )
    if (gone := sum(clusters.sizes) - len(clusters.members.items)) > 0:
        yield f"Memberships deleted since the run, and left out here: {gone:,}."
