"""A graph as the steps take it.

Under a direction, each vertex is there twice: as a record of its partners, and as an item for
those whose partner it is. So a directed graph is clustered as a two-sided one.
"""

import logging
import math

import numpy as np

from microclust_core.data.arrays import Counts, Flags, Links, Rows
from microclust_core.data.graphs.graph import GraphData
from microclust_core.data.graphs.storage import links_among
from microclust_core.data.graphs.weights import both_ways
from microclust_core.data.hashes import Hashes, hashes_of, mixed
from microclust_core.data.pairs import overlaps, rows_of_pairs
from microclust_core.data.plurals import counted
from microclust_core.data.results.result import Result
from microclust_core.engine.consolidation import SourceGraph, source_of
from microclust_core.engine.runtime import Workers
from microclust_core.engine.weighting import affinities_by_rank

_log = logging.getLogger(__name__)

# A hub's edges are over this many times the root of all edges. In a cluster of two sides, that
# takes 64 times as many vertices on one side as on the other.
_HUB, _SMALLEST_HUB = 8, 1_000


def links_of(graph: GraphData, max_degree: int | None) -> tuple[Links, Flags | None]:
    """The edges to cluster, and the side of each vertex if there are two."""
    links, is_item, count = graph.links, graph.is_item, graph.vertex_count
    if graph.directed:
        starts, partners = links.rows
        doubled = Rows(np.pad(starts, (0, count), "edge"), partners + np.uint32(count))
        links, is_item = both_ways(links._replace(rows=doubled)), np.arange(2 * count) >= count
    if is_item is not None and max_degree is None:
        # What nearly everyone has makes everyone alike.
        max_degree = max(int(_HUB * math.sqrt(len(links.rows.items) / 2)), _SMALLEST_HUB)
    return without_hubs(links, max_degree), is_item


def linked_rows(result: Result) -> Rows:
    """The members and items of its clusters, as vertices of `links_of`."""
    rows, _, _, is_item, _ = result.memberships
    if result.graph.directed and is_item is not None:
        return Rows(rows.starts, rows.items + len(result.keys) * is_item.astype(np.uint32))
    return rows


def seeds_of(graph: GraphData) -> Hashes:
    """A hash of the key and the side of each vertex of `links_of`."""
    keys = graph.keys
    is_plain = keys.dtype.kind == "i" or set(map(type, keys)) <= {str}
    seeds = mixed(hashes_of(keys if is_plain else list(map(repr, keys))), graph.is_item)
    return np.append(seeds, mixed(seeds, 1)) if graph.directed else seeds


def without_hubs(links: Links, max_degree: int | None) -> Links:
    if max_degree is None:
        return links
    lengths = links.rows.lengths()
    kept = lengths <= max_degree
    if kept.all():
        return links
    _log.info(
        "Left out %s with over %s", counted(np.sum(~kept), "hub"), counted(max_degree, "edge")
    )
    return links_among(links, kept)


def evidence_of(
    links: Links, is_item: Flags | None, workers: Workers, firsts: Counts | None = None
) -> SourceGraph:
    """All edges, the heavier ones counting for more."""
    affinities = affinities_by_rank(links.weights)
    return source_of(links.rows, workers, firsts, affinities=affinities, is_item=is_item)


def with_their_items(cliques: Rows, rows: Rows, is_item: Flags) -> Rows:
    """The cliques of records, each with the items that half of it has, and two or more of it."""
    cliques = cliques.take(np.flatnonzero(~is_item[cliques.items[cliques.starts[:-1]]]))
    clique, item, holders = overlaps(cliques, rows, rows.row_count)
    shared = (holders > 1) & (2 * holders >= cliques.lengths()[clique])
    owners = np.concatenate([cliques.owners(), clique[shared].astype(np.uint32)])
    items = np.concatenate([cliques.items, item[shared].astype(np.uint32)])
    whole = rows_of_pairs(owners, items, (cliques.row_count, rows.row_count))
    return whole.take(np.flatnonzero(whole.lengths() > cliques.lengths()))
