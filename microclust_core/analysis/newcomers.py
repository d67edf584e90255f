"""Where newcomers would go, by their edges to the vertices that have a place."""

from typing import Any

import numpy as np
from scipy.sparse import csr_array

from microclust_core.analysis.answers import ids_above
from microclust_core.analysis.rankings import Rankings
from microclust_core.data.arrays import Counts, Reals
from microclust_core.data.errors import InputError
from microclust_core.data.graphs.graph import GraphData
from microclust_core.data.results.places import NO_PLACE
from microclust_core.data.results.result import CLUSTER, Result
from microclust_core.data.tables import Table, joined_tables, objects, packed_pairs

_LEAST_TIES, _OF_THE_USUAL = 2, 0.5
"""A member has so many ties to its cluster, and this share of what its members usually have."""
_STRONGEST = 0.99


def assigned(rankings: Rankings, given: GraphData) -> Table:
    """Rows like the placements', for each vertex of `given` that has no place in the result."""
    result = rankings.result
    assert result.placements
    graph, home = result.graph, result.placements.home
    sides = given.is_item if given.is_item is not None else np.zeros(given.vertex_count, np.bool_)
    pairs = zip(given.keys.tolist(), sides.tolist(), strict=True)
    known = np.array([_found(graph, key, item) for key, item in pairs], np.int64)
    if (
        len(known)
        and len(graph.keys)
        and isinstance(given.keys[0], str) != isinstance(graph.keys[0], str)
    ):
        raise InputError(
            "The edges must have keys of the result's type: all text, or all integers."
        )
    is_new = ~sides & (
        np.append(graph.rows.lengths(), 0)[known] * np.append(home >= 0, False)[known] == 0
    )
    is_new &= ~np.isin(known, list(result.rules.excluded))
    new = np.flatnonzero(is_new & ((given.rows.lengths() > 0) | (not given.directed)))
    ties = _ties(result, given, new, known)
    members = _as_members(result, ties)
    others = np.setdiff1d(np.arange(len(new)), members["node"])
    table = joined_tables([members, _near(result, ties, others)])
    table = table.take(np.lexsort((-table["pull"], table["node"])))
    rows, (own, *above) = table["cluster"], ids_above(result, table["cluster"])
    is_member = np.isin(table["node"], members["node"])
    return Table(
        member=given.keys[new[table["node"]]],
        cluster=own,
        role=np.select([is_member, rows != NO_PLACE], ["member", "near"], "nowhere"),
        strength=np.where(is_member, 1.0, table["pull"].round(2).clip(0, _STRONGEST)),
        loose=rows >= len(result.span(CLUSTER)),
        best=np.diff(table["node"], prepend=-1) > 0,
        ties=table["ties"],
        via=objects([*result.keys.tolist(), None])[np.where(is_member, -1, table["via"])],
        **{f"level_{level}": ids for level, ids in enumerate(above, 1)},
    )


def _found(graph: GraphData, key: Any, item: bool) -> int:
    return -1 if (vertex := graph.find(key, item=item)) is None else vertex


def _ties(result: Result, given: GraphData, new: Counts, known: Counts) -> Any:
    """From each newcomer to the vertices of the result, with the closeness of `placements`."""
    graph, (rows, weights) = result.graph, given.links
    own, places = rows.take(new), rows.places(new)
    others, degree = known[own.items], np.bincount(graph.rows.items, minlength=len(graph.keys))
    closeness = 1 / np.sqrt(own.lengths()[own.owners()] * (np.append(degree, 0)[others] + 1))
    if weights is not None:
        closeness *= weights[places] / np.bincount(own.owners(), weights[places])[
            own.owners()
        ].clip(1e-300)
        closeness *= own.lengths()[own.owners()]
    ends = own.owners()[others >= 0], others[others >= 0]
    return csr_array((closeness[others >= 0], ends), (len(new), len(graph.keys)))


def _as_members(result: Result, ties: Any) -> Table:
    """With two sides or a direction, a member's ties lead to the cluster's items or partners."""
    memberships = result.at(CLUSTER)
    members = memberships.members()
    far = memberships if memberships.is_item is None else memberships.where(memberships.is_item)
    table = _reached(ties, far.rows.items, far.rows.owners(), far.rows.row_count)
    usual = members.rows.sums(members.ties) / members.rows.lengths().clip(1)
    fits = table["ties"] >= np.maximum(_LEAST_TIES, _OF_THE_USUAL * usual[table["cluster"]])
    return table.take(fits)


def _near(result: Result, ties: Any, which: Counts) -> Table:
    """Each goes where it is most tied for that place's size, or nowhere."""
    assert result.placements
    graph, home = result.graph, result.placements.home
    placed = np.flatnonzero(home != NO_PLACE)
    ends: tuple[Any, Any] = placed, home[placed]
    if graph.directed or graph.is_item is not None:
        held = graph.rows.take(placed)
        ends = held.items, home[placed][held.owners()]
    table = _reached(ties[which], *ends, result.row_count)
    size = np.bincount(home[placed], minlength=result.row_count)[table["cluster"]]
    table = table.take(np.lexsort((-table["pull"] / np.sqrt(size), table["node"])))
    table = table.take(np.diff(table["node"], prepend=-1) > 0)
    lost = np.setdiff1d(np.arange(len(which)), table["node"])
    nowhere = Table(
        node=lost, cluster=0 * lost - 1, pull=0.0 * lost, ties=0 * lost, via=0 * lost - 1
    )
    table = joined_tables([table, nowhere])
    return Table(table, node=which[table["node"]])


def _reached(ties: Any, vertices: Any, groups: Any, count: int) -> Table:
    """Each newcomer with each group that it has a tie to: their sum, their number, the closest."""
    holds = csr_array((np.ones(len(vertices)), (vertices, groups)), (ties.shape[1], count))
    edges = ties.tocoo()
    through = holds[edges.col].tocoo()
    closeness: Reals = edges.data[through.row]
    order = np.argsort(-closeness, kind="stable")
    codes = packed_pairs(edges.row[through.row], through.col)[order]
    pairs, first, place, counts = np.unique(codes, True, True, True)
    return Table(
        node=pairs >> 32,
        cluster=pairs & 0xFFFFFFFF,
        pull=np.bincount(place, closeness[order], len(pairs)).astype(np.float64),
        ties=counts,
        via=edges.col[through.row][order][first].astype(np.int64),
    )
