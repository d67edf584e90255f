"""A result's answers as tables, for DataFrames and files. Some need its `placements`.

A column that holds vertices has their numbers, until `keyed` puts the keys there.
"""

import logging
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from microclust_core.data.arrays import Counts, Key, Keys
from microclust_core.data.errors import InputError, did_you_mean
from microclust_core.data.graphs.graph import GraphData
from microclust_core.data.graphs.signals import shared_in
from microclust_core.data.results.places import NO_PLACE, Peers
from microclust_core.data.results.result import CLUSTER, Result
from microclust_core.data.tables import Table, objects

logger = logging.getLogger(__name__)

VERTEX_COLUMNS = ("member", "via", "source", "target")
_PARTNERS_NAMED = 3
_KEYS_COMPARED = 50_000


def keyed(table: Table, keys: Keys) -> Table:
    """-1 becomes None."""
    named = Table(table, **{name: keys[table[name]] for name in table.keys() & VERTEX_COLUMNS})
    if "via" in table:
        named["via"] = np.where(table["via"] < 0, np.array(None), named["via"].astype(object))
    return named


def memberships(result: Result) -> Table:
    rows, ties, weights, is_item = result.at(CLUSTER)
    table = Table(cluster=result.ids[rows.owners()], member=rows.items, ties=ties.astype(np.int64))
    if weights is not None:
        table["weight"] = weights
    if is_item is not None:
        table["side"] = np.where(is_item, result.far_side, "member")
    return table


def polished_edges(result: Result, edges: Table) -> Table:
    table = Table(source=edges["node"], target=edges["other"], observed=edges["observed"])
    if (is_item := result.graph.is_item) is not None:
        table["side"] = np.where(is_item[edges["node"]], "item", "member")
    return table


def labels(result: Result) -> list[Keys]:
    """For each vertex the id of its place, and then of its group at each level above. Or None."""
    assert result.placements
    return _ids_above(result, result.placements.home)


def placements(result: Result) -> Table:
    assert result.placements
    places, (rows, ties, *_) = result.placements, result.at(CLUSTER).members()
    near, count = places.near, len(rows.items)
    home = np.concatenate([rows.owners(), places.home[near]])
    vertices = np.concatenate([rows.items, near])
    own, *above = _ids_above(result, home)
    table = Table(
        member=vertices,
        cluster=own,
        role=np.repeat(["member", "near"], [count, len(near)]),
        strength=np.append(np.ones(count), places.strength[near]),
        loose=home >= rows.row_count,
        best=home == places.home[vertices],
        ties=np.append(ties, places.ties[near]),
        via=np.append(np.full(count, -1), places.via[near]),
        **{f"level_{level}": ids for level, ids in enumerate(above, 1)},
    )
    return table.take(np.lexsort((-table["strength"], home)))


def part_of(result: Result) -> Table:
    (level, parents), ids = result.clusters.values(), result.ids
    return Table(part=ids, group=ids[parents], level=level[parents]).take(parents != NO_PLACE)


def exposure(result: Result, vertex: int) -> dict[str, Any]:
    (links, weights), partners = result.graph.links, result.graph.rows.row(vertex)
    rows = result.linked(not result.graph.directed).rows
    is_partner = np.isin(rows.items, partners)
    counts, own = rows.sums(is_partner), rows.sums(rows.items == vertex) > 0
    numbers = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)]
    found = [next(result.read(range(number, number + 1))) for number in numbers.tolist()]
    table = Table(cluster=objects(k.id for k in found), title=objects(k.title for k in found))
    table |= {"partners": counts[numbers], "share": counts[numbers] / max(len(partners), 1)}
    if weights is not None:
        held = weights[links.starts[vertex] + partners.searchsorted(rows.items[is_partner])]
        table["weight"] = np.bincount(rows.owners()[is_partner], held, len(counts))[numbers]
    return table | {"member": own[numbers]}


def vertex_of(graph: GraphData, key: Key) -> int:
    """Of two sides, a record goes before an item with the same key."""
    for item in (False, True):
        if (vertex := graph.find(key, item=item)) is not None:
            return vertex
    hint = did_you_mean(key, graph.keys[:_KEYS_COMPARED].tolist(), "Its keys are in `source.keys`.")
    raise InputError(f"The graph has no vertex {key!r}.{hint}")


def _warn_of_no_peers(graph: GraphData, vertex: int, max_degree: int | None) -> None:
    (key,), edges = graph.keys[[vertex]].tolist(), len(graph.rows.row(vertex))
    if not edges:
        direction = " in this direction" * bool(graph.neighbours.lengths()[vertex])
        logger.warning("%r has no peers, since it has no edge%s.", key, direction)
    elif max_degree and edges > max_degree:
        logger.warning("%r has no peers, since max_degree leaves it out.", key)


def peers(result: Result, vertex: int, found: Peers) -> dict[str, Any]:
    assert result.placements
    _warn_of_no_peers(result.graph, vertex, result.method.settings.max_degree)
    keys, rows, home = result.keys, result.at(CLUSTER).members().rows, result.placements.home
    own = rows.take(rows.starts.searchsorted(np.flatnonzero(rows.items == vertex), "right") - 1)
    together = np.bincount(own.items, minlength=len(keys))
    same = (home == home[vertex]) & (home != NO_PLACE)
    listed = np.flatnonzero((found.score > 0) | (together > 0) | same)
    listed = listed[listed != vertex]
    listed = listed[np.lexsort((~same[listed], -together[listed], -found.score[listed]))]
    shared = found.shared.take(listed)
    partners, starts = keys[shared.items].tolist(), shared.starts.tolist()
    columns = {
        "peer": keys[listed],
        "score": found.score[listed],
        "shared_clusters": together[listed],
        "same_label": same[listed],
        "shared_partners": shared.lengths(),
        "via": [tuple(partners[a : min(b, a + _PARTNERS_NAMED)]) for a, b in pairwise(starts)],
        "paths": found.paths[listed],
        "linked": found.linked[listed],
    }
    if signals := result.graph.signals:
        common = (shared_in(signals, vertex, peer) for peer in listed.tolist())
        columns["signals"] = [tuple(": ".join(filter(None, e)) for e in own) for own in common]
    return columns


def _ids_above(result: Result, rows: Counts) -> list[Keys]:
    ids, parents = np.append(result.ids, objects([None])), np.append(result.clusters["parent"], -1)
    levels = accumulate(result.levels[2:], lambda below, _: parents[below], initial=rows)
    return [ids[each] for each in levels]
