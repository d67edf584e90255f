"""A result's answers as tables, for DataFrames and files. Some need its `placements`.

A column that holds vertices has their numbers, until `keyed` puts the keys there.
"""

import logging
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from microclust_core.analysis.rankings import Rankings
from microclust_core.data.arrays import Counts, Key, Keys
from microclust_core.data.errors import InputError, did_you_mean
from microclust_core.data.graphs.graph import GraphData
from microclust_core.data.results.places import NO_PLACE
from microclust_core.data.results.result import CLUSTER, Result
from microclust_core.data.tables import Table, key_lists, objects

logger = logging.getLogger(__name__)

VERTEX_COLUMNS = ("member", "via", "source", "target")
_KEYS_COMPARED = 50_000


def keyed(table: Table, keys: Keys) -> Table:
    """-1 becomes None."""
    named = Table(table, **{name: keys[table[name]] for name in table.keys() & VERTEX_COLUMNS})
    if "via" in table:
        named["via"] = np.where(table["via"] < 0, np.array(None), named["via"].astype(object))
    return named


def memberships(result: Result) -> Table:
    rows, ties, weights, is_item, _ = result.at(CLUSTER)
    table = Table(cluster=result.ids[rows.owners()], member=rows.items, ties=ties.astype(np.int64))
    if weights is not None:
        table["weight"] = weights
    if is_item is not None:
        table["side"] = np.where(is_item, result.far_side, "member")
    if result.decisions:
        table["decision"] = put_there_by(result, rows.owners(), rows.items)
    return table


def put_there_by(result: Result, rows: NDArray[Any], vertices: NDArray[Any]) -> Keys:
    """For each vertex in a row of the clusters, the decision that put it there, or None."""
    by = {row: dict(zip(e.members, e.members_by, strict=False)) for row, e in result.marks.items()}
    found, marked = np.full(len(rows), None), np.flatnonzero(np.isin(rows, list(by)))
    pairs = zip(rows[marked].tolist(), result.keys[vertices[marked]].tolist(), strict=True)
    found[marked] = objects(by[row].get(key) for row, key in pairs)
    return found


def polished_edges(result: Result, edges: Table) -> Table:
    table = Table(source=edges["node"], target=edges["other"], observed=edges["observed"])
    if (is_item := result.graph.is_item) is not None:
        table["side"] = np.where(is_item[edges["node"]], "item", "member")
    return table


def labels(result: Result) -> list[Keys]:
    """For each vertex the id of its place, and then of its group at each level above. Or None."""
    assert result.placements
    return ids_above(result, result.placements.home)


def placements(result: Result) -> Table:
    assert result.placements
    places, (rows, ties, *_, confidence) = result.placements, result.at(CLUSTER).members()
    near, count = places.near, len(rows.items)
    home = np.concatenate([rows.owners(), places.home[near]])
    vertices = np.concatenate([rows.items, near])
    own, *above = ids_above(result, home)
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
    if confidence is not None and places.confidence is not None:
        table["confidence"] = np.append(confidence, places.confidence[near])
    if result.decisions:
        table["decision"] = put_there_by(result, home, vertices)
    return table.take(np.lexsort((-table["strength"], home)))


def part_of(result: Result) -> Table:
    (level, parents), ids = result.clusters.values(), result.ids
    return Table(part=ids, group=ids[parents], level=level[parents]).take(parents != NO_PLACE)


def exposures(result: Result, vertices: Counts) -> Table:
    """Each `node` with each `cluster` that its `partners` are in, the most exposed first."""
    (links, weights), rows = result.graph.links, result.linked(not result.graph.directed).rows
    own, count = links.take(vertices), len(result.keys)
    holds = csr_array(
        (np.ones(len(rows.items)), (rows.items, rows.owners())), (count, rows.row_count)
    )

    def reached(values: Any) -> Any:
        return csr_array((values, own.items, own.starts), (len(vertices), count)) @ holds

    found = reached(np.ones(len(own.items))).tocoo()
    table = Table(node=vertices[found.row], cluster=found.col, partners=found.data.astype(np.int64))
    table["share"] = found.data / own.lengths()[found.row]
    if weights is not None:
        heavy = reached(weights[links.places(vertices)])
        table["weight"] = heavy[found.row, found.col] if found.nnz else np.empty(0)
    sizes, ids = rows.lengths()[found.col], result.ids[: rows.row_count].argsort().argsort()
    return table.take(np.lexsort((ids[found.col], -sizes, -table["partners"], found.row)))


def exposure(result: Result, vertex: int) -> Table:
    table, rows = (
        exposures(result, np.array([vertex])),
        result.linked(not result.graph.directed).rows,
    )
    numbers = table.pop("cluster").astype(np.int64)
    found = [next(result.read(range(number, number + 1))) for number in numbers.tolist()]
    named = Table(cluster=objects(k.id for k in found), title=objects(k.title for k in found))
    own = rows.take(numbers)
    del table["node"]
    return Table(named, **table, member=own.sums(own.items == vertex) > 0)


def vertex_of(graph: GraphData, key: Key) -> int:
    """Of two sides, a record goes before an item with the same key."""
    for item in (False, True):
        if (vertex := graph.find(key, item=item)) is not None:
            return vertex
    hint = did_you_mean(key, graph.keys[:_KEYS_COMPARED].tolist(), "Its keys are in `source.keys`.")
    raise InputError(f"The graph has no vertex {key!r}.{hint}")


def _warn_of_no_peers(result: Result, vertex: int) -> None:
    graph, max_degree = result.graph, result.method.settings.max_degree
    (key,), edges = graph.keys[[vertex]].tolist(), len(graph.rows.row(vertex))
    if decision := result.rules.excluded.get(vertex):
        logger.warning("%r has no peers, since the decision %s excludes it.", key, decision)
    elif not edges and vertex not in result.rules.naming:
        direction = " in this direction" * bool(graph.neighbours.lengths()[vertex])
        logger.warning("%r has no peers, since it has no edge%s.", key, direction)
    elif max_degree and edges > max_degree:
        logger.warning("%r has no peers, since max_degree leaves it out.", key)


def peers(rankings: Rankings, vertex: int) -> dict[str, Any]:
    result, found = rankings.result, rankings.of("peers", vertex)
    assert result.placements
    _warn_of_no_peers(result, vertex)
    others, home = found["other"], result.placements.home
    return {
        "peer": result.keys[others],
        "score": found["score"],
        "shared_clusters": rankings.shared_clusters(vertex, others),
        "same_label": (home[others] == home[vertex]) & (home[vertex] != NO_PLACE),
        "shared_partners": found["shared"],
        "via": objects(map(tuple, key_lists(found["via"], result.keys))),
        "paths": rankings.likeness.paths(vertex, others),
        "linked": found["linked"],
        **{name: found[name] for name in found.keys() & {"decision"}},
    } | _signals(found)


def likely_links(result: Result, found: Table) -> dict[str, Any]:
    ends = {"source": result.keys[found["node"]], "target": result.keys[found["other"]]}
    via = objects(map(tuple, key_lists(found["via"], result.keys)))
    return ends | {"score": found["score"], "via": via} | _signals(found)


def _signals(found: Table) -> dict[str, Any]:
    return {"signals": objects(map(tuple, found["signals"]))} if "signals" in found else {}


def ids_above(result: Result, rows: Counts) -> list[Keys]:
    """The ids of these rows, and then of their groups at each level."""
    ids, parents = np.append(result.ids, objects([None])), np.append(result.clusters["parent"], -1)
    levels = accumulate(result.levels[2:], lambda below, _: parents[below], initial=rows)
    return [ids[each] for each in levels]
