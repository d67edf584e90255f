"""Take a snapshot of a job's current result in Neo4j."""

import json
from collections.abc import Iterator
from dataclasses import asdict
from itertools import chain

import numpy as np

from microclust_core.explorer.snapshot import SETTINGS, ClusterColumns, Snapshot
from microclust_core.model.arrays import Flags, Keys, Rows, Vertices, starts_of
from microclust_core.model.errors import InputError
from microclust_core.model.graph import Graph
from microclust_core.model.job import Job
from microclust_core.model.places import places_among
from microclust_core.model.plan import Published, PublishedCluster
from microclust_core.model.source_graph import graph_of_links
from microclust_core.store.database import Database
from microclust_core.store.history import CurrentResult, read_current, read_runs
from microclust_core.store.jobs import JobStore
from microclust_core.store.source import read_source

MAX_CHANGES = 20_000


class NothingPublishedError(InputError):
    """The job has no result to show yet."""


def of_job(database: Database, job: Job) -> Snapshot:
    """The clusters as last published, with the source as it is now. Nothing is written."""
    store = _as_published(database, job)
    current = read_current(store, MAX_CHANGES)
    nodes = read_source(store, store.job)
    source, run = graph_of_links(store.job, nodes.keys, nodes.links), current.run
    clusters = _columns(current.published.clusters, source.keys)
    return Snapshot(
        title=job.name,
        job=store.job,
        source=source,
        displays=nodes.displays,
        polished=_polished(current.published, source.keys),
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
        warnings=list(_warnings(current, source, clusters)),
    )


def _as_published(database: Database, job: Job) -> JobStore:
    """The job file may have been edited since, but it alone has the parameters of a query."""
    store = JobStore(database, job)
    state = store.state()
    if not (state.definition and state.run):
        reasons = [each.run.reason for each in read_runs(store) if each.run.reason]
        raise NothingPublishedError(
            f"Job {job.name!r} has published nothing in this database yet. Run its DAG, or "
            "`microclust refresh`, first."
            + (f" Its last run stopped with: {reasons[0]}" if reasons else "")
        )
    source = state.definition.source.model_copy(update={"parameters": job.source.parameters})
    return JobStore(database, state.definition.model_copy(update={"source": source}))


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


def _warnings(current: CurrentResult, source: Graph, clusters: ClusterColumns) -> Iterator[str]:
    run, latest = current.run, current.runs[0].run
    if not current.steady:
        yield "A run was publishing while this page was made, so it may mix old and new clusters."
    elif run.status != "published":
        yield "The run has published its clusters, but not yet all of its polished edges."
    if latest.run_id != run.run_id and latest.status in ("refused", "failed"):
        ending = "was refused" if latest.status == "refused" else "failed"
        yield f"The latest run {ending}, so this is the result of an earlier one. {latest.reason}"
    if source.edge_count != run.source_edges:
        yield (
            f"The source has changed since the run: it has {source.edge_count:,} edges now, and "
            f"had {run.source_edges:,}. Observed edges are shown as they are now."
        )
    if (gone := sum(clusters.sizes) - len(clusters.members.items)) > 0:
        yield f"Memberships deleted since the run, and left out here: {gone:,}."
