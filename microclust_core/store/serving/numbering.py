"""Turn an output as it was found into a sound result, on the source as it is now."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from microclust_core.data.arrays import Counts, Key, Keys, Links, Rows, starts_of
from microclust_core.data.graphs.graph import GraphData
from microclust_core.data.graphs.weights import rounded
from microclust_core.data.lookup import looked_up, places_among
from microclust_core.data.pairs import adjacency_of_pairs
from microclust_core.data.results.cluster import StoredCluster
from microclust_core.data.results.memberships import Memberships
from microclust_core.data.results.places import NO_PLACE, Places
from microclust_core.data.results.rankings import NAMED
from microclust_core.data.results.result import CLUSTER, Nodes, Result
from microclust_core.data.results.stored_profile import profile_in
from microclust_core.data.tables import Table, joined_tables, objects, packed_pairs
from microclust_core.job.source import Source
from microclust_core.outputs import NEAR, POLISHED, Declaration, NodeKey, NodeKeys


def on_graph(
    found: Result, graph: GraphData, nodes: Nodes, source: Source, declared: list[Declaration]
) -> Result:
    """What points at a node that is gone is left out, and a damaged number is 0."""
    rows = {each.id: row for row, each in enumerate(found.stored)}
    parents = looked_up(rows, [next(iter(each.parents), None) for each in found.stored])
    tables = {
        each.name: _typed(each, found.tables[each.name], graph.keys, rows)
        for each in declared
        if each.name in found.tables
    }
    for table in () if source.combines else tables.values():
        table.pop("signals", None)
    for table in () if found.decisions else tables.values():
        table.pop("decision", None)
    memberships = _memberships(found, graph, source)
    is_titled = source.describe or (found.decisions and any(e.profile for e in found.stored))
    profiles = [profile_in(e.profile or {}, e.name) for e in found.stored if is_titled]
    return replace(
        found,
        graph=graph,
        nodes=nodes,
        memberships=memberships,
        clusters=Table(found.clusters, parent=parents),
        placements=_places(found.clusters["level"], memberships, tables.get(NEAR.name), graph),
        profiles=profiles,
        is_described=bool(source.describe),
        marks={row: each.mark for row, each in enumerate(found.stored) if each.mark},
        tables=tables,
    )


def sorted_result(result: Result) -> Result:
    """Each level with the largest first, as the queries list it, and all vertices sorted."""
    levels, stored = result.clusters["level"].tolist(), result.stored
    sizes = _numbers(objects(each.size for each in stored), int).tolist()
    order = sorted(range(len(stored)), key=lambda at: (levels[at], -sizes[at], str(stored[at].id)))
    result = result.take(np.array(order, np.int64))
    none = np.empty(0, np.bool_)
    edges = result.tables.get(POLISHED.name) or Table(node=none, other=none, observed=none)
    smaller, larger = np.sort([edges["node"], edges["other"]], axis=0).astype(np.uint32)
    once = np.unique(packed_pairs(smaller, larger), return_index=True)[1]
    edges = Table(edges, node=smaller, other=larger).take(once)
    polished = adjacency_of_pairs(edges["node"], edges["other"], len(result.keys))
    tables = {**result.tables, POLISHED.name: edges}
    return replace(
        result, memberships=result.memberships.in_order(), polished=polished, tables=tables
    )


def _typed(declared: Declaration, found: Table, keys: Keys, rows: Mapping[str, int]) -> Table:
    far = found["other"] if declared.far_end == "other" else looked_up(rows, found["id"])
    table = Table({"node": found["node"], declared.far_end: far})
    for name, kind in declared.columns.items():
        if kind is NodeKey:
            table[name] = places_among(keys, found[name].tolist())
        elif kind in (NodeKeys, list):
            lists = [each if type(each) is list else [] for each in found[name]]
            table[name] = objects(lists) if kind is list else _matrix(lists, keys)
        else:
            table[name] = _numbers(found[name], kind)
    return table.take((found["node"] >= 0) & (far >= 0))


def _matrix(lists: list[list[Any]], keys: Keys) -> Counts:
    padded = (each[:NAMED] + [None] * (NAMED - len(each)) for each in lists)
    return places_among(keys, list(chain.from_iterable(padded))).reshape(-1, NAMED)


def _numbers(values: NDArray[Any], kind: type) -> NDArray[Any]:
    if kind is str:
        return values
    if not set(map(type, values)) <= {bool, int, float}:
        values = objects(each if isinstance(each, int | float) else 0 for each in values)
    return values.astype(kind)


def _memberships(found: Result, graph: GraphData, source: Source) -> Memberships:
    """A group's members, and partners or items that are no nodes, are stored as lists of keys.

    Their ties are not stored, and are counted in the source.
    """
    (linked, ties, weights, is_item, confidence), count = found.memberships, graph.vertex_count
    weights = _numbers(weights, float) if weights is not None else np.zeros(len(ties))
    is_item = np.zeros(len(ties), np.bool_) if is_item is None else is_item
    own = Table(cluster=linked.owners(), node=linked.items, ties=_numbers(ties, int))
    sure = np.zeros(len(ties)) if confidence is None else _numbers(confidence, float)
    own.update(weight=weights, is_item=is_item, confidence=sure)
    own = own.take(linked.items < count)
    prefix = source.records and source.records.property
    lists = [_listed_keys(each, prefix or None) for each in found.stored]
    vertices = places_among(graph.keys, list(chain.from_iterable(lists)))
    owners = np.repeat(np.arange(len(lists)), list(map(len, lists)))
    listed = Table(cluster=owners, node=vertices).take(vertices >= 0)
    listed["confidence"] = np.zeros(listed.row_count)
    listed["is_item"] = found.clusters["level"][listed["cluster"]] == CLUSTER
    far, grouped = listed.take(listed["is_item"]), listed.take(~listed["is_item"])
    within = Links(graph.neighbours) if graph.directed else graph.links
    tied = _tied(far, own, graph.links, len(lists)), _tied(grouped, grouped, within, len(lists))
    table = joined_tables([own, *tied])
    distinct = 2 * packed_pairs(table["cluster"], table["node"]) + table["is_item"]
    table = table.take(np.unique(distinct, return_index=True)[1])
    starts = starts_of(np.bincount(table["cluster"], minlength=len(lists)))
    return Memberships(
        Rows(starts, table["node"].astype(np.uint32)),
        table["ties"].astype(np.uint32),
        table["weight"] if source.units else None,
        table["is_item"] if source.two_sided or source.direction != "both" else None,
        None if confidence is None else table["confidence"],
    )


def _listed_keys(cluster: StoredCluster, of_items: str | None) -> Sequence[Key]:
    if cluster.level is not None:
        return cluster.members
    return [f"{of_items}:{item}" for item in cluster.items] if of_items else cluster.partners


def _tied(asked: Table, members: Table, links: Links, count: int) -> Table:
    """With the number and the weight of the links that reach each `node` from its `cluster`."""
    (starts, items), weights = links
    asked = Table(asked, ties=np.zeros(asked.row_count), weight=np.zeros(asked.row_count))
    if asked.row_count:
        ends = members["cluster"], members["node"]
        holds = csr_array((np.ones(members.row_count), ends), (count, len(starts) - 1))
        for name, values in {"ties": np.ones(len(items)), "weight": weights}.items():
            if values is not None:
                reached = holds @ csr_array((values, items, starts), (len(starts) - 1,) * 2)
                reached.sort_indices()
                asked[name] = rounded(reached[asked["cluster"], asked["node"]])
    return asked


def _places(
    levels: Counts, memberships: Memberships, near: Table | None, graph: GraphData
) -> Places:
    """Those of the nodes in no cluster. Without `near`, there is no evidence for them."""
    rows, count = memberships.members().rows, graph.vertex_count
    places = Places(*(np.full(count, each) for each in (NO_PLACE, False, 0.0, 0, -1, 0.0)))
    places.is_member[rows.items[levels[rows.owners()] == CLUSTER]] = True
    loose = rows.where(levels[rows.owners()] == 0)
    places.home[loose.items], places.via[loose.items] = loose.owners(), loose.items
    if near:
        for name in ("strength", "ties", "via", "confidence"):
            getattr(places, name)[near["node"]] = near[name]
        places.home[near["node"]] = near["cluster"]
    return places
