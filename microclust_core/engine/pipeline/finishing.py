"""The last steps, which are the same for one graph and for many side by side."""

from collections.abc import Callable, Sequence
from itertools import pairwise, starmap
from typing import NamedTuple

import numpy as np

from microclust_core.data.arrays import Counts, Flags, Links, Rows, stacked, starts_of
from microclust_core.data.graphs.graph import GraphData
from microclust_core.data.results.memberships import Memberships
from microclust_core.data.results.method import Stage
from microclust_core.data.settings import Settings
from microclust_core.engine.consolidation import (
    Consolidated,
    SourceGraph,
    count_ties,
    distinct,
    final_order,
    join_patches,
    weigh_ties,
)
from microclust_core.engine.pipeline.sides import evidence_of, with_their_items
from microclust_core.engine.runtime import Limits, Workers
from microclust_core.engine.scaling import by_region, into_teams, within_size


class Graphs(NamedTuple):
    """One graph, or several plain ones side by side as if they were one."""

    whole: GraphData
    links: Links
    is_item: Flags | None
    """With `links`, what `links_of` gives for the whole."""
    firsts: Counts
    """The first vertex of each graph, and the end of the last."""


class Chosen(NamedTuple):
    """The clusters of the chosen threshold."""

    found: Consolidated
    source: SourceGraph | None = None
    """What they were weighed against. With None, no region gets a scale of its own."""
    others: Sequence[Consolidated] = ()
    """What the other thresholds gave."""


def scales_by_region(graph: GraphData, settings: Settings) -> bool:
    one_sided = graph.is_item is None and not graph.directed
    return settings.consolidate and settings.method != 1 and one_sided and not graph.of_vectors


def finished(
    graphs: Graphs,
    chosen: Chosen,
    with_sparse_groups: Callable[[SourceGraph, Consolidated], Rows],
    settings: Settings,
    limits: Limits,
    workers: Workers,
    note: Callable[[Stage, Rows], Rows] = lambda _, clusters: clusters,
) -> list[Memberships]:
    """Each graph's final clusters, largest first, with the evidence for each membership.

    `settings` still says whether the threshold was to be chosen. `note` sees each step's clusters.
    """
    (whole, links, is_item, firsts), (found, source, others) = graphs, chosen
    clusters = note("consolidation" if settings.consolidate else "cliques", found.clusters)
    untuned = settings.threshold == "auto"
    if source is not None and scales_by_region(whole, settings):
        if untuned:
            note("scale", (found := by_region(source, found, others, workers)).clusters)
            clusters = note("communities", with_sparse_groups(source, found))
        clusters = note("teams", into_teams(source, clusters, settings.min_size, limits, workers))
    if whole.of_vectors and untuned and settings.consolidate:
        clusters = note("clouds", join_patches(clusters, links, settings.min_size, workers))
    if settings.max_size:
        evidence = evidence_of(links, is_item, workers, firsts)
        sizes = settings.min_size, settings.max_size
        clusters = note("max_size", _limited(evidence, clusters, sizes, workers))

    starts, order, own = by_graph(firsts, clusters)
    if is_item is not None and whole.directed:
        order = order[np.argsort(-clusters.sums(~is_item[clusters.items])[order], kind="stable")]
        own = Rows(own.starts, own.items % np.uint32(max(whole.vertex_count, 1)))
    clusters = clusters.take(order)
    memberships = Memberships(
        own.take(order),
        count_ties(links.rows, clusters, workers),
        weigh_ties(links, clusters, workers),
        None if is_item is None else is_item[clusters.items],
    )
    return list(starmap(memberships.run, pairwise(starts)))


def by_graph(firsts: Counts, clusters: Rows) -> tuple[Counts, Counts, Rows]:
    """Where each graph's clusters start, their final order, and they in their own numbers."""
    graph = firsts.searchsorted(clusters.items[clusters.starts[:-1]], "right") - 1
    shift = np.repeat(firsts[graph].astype(np.uint32), clusters.lengths())
    own = Rows(clusters.starts, clusters.items - shift)
    starts = starts_of(np.bincount(graph, minlength=len(firsts) - 1))
    return starts, np.lexsort((*final_order(own), graph)), own


def _limited(source: SourceGraph, clusters: Rows, sizes: tuple[int, int], workers: Workers) -> Rows:
    """With no cluster larger than `max_size`, and none there twice."""
    whole, parts = within_size(source, clusters, sizes, workers)
    if len(source.is_item):
        records = parts.where(~source.is_item[parts.items])
        parts = with_their_items(records, source.rows, source.is_item)
    return distinct(stacked([whole, parts]))
