"""A result as a job publishes it.

It stays in arrays, and a cluster is spelt out only when it is asked for, as few are on most nights.
"""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from itertools import chain, zip_longest
from typing import Any

import numpy as np
import pandas as pd

from microclust_core.data.arrays import Counts, Flags, Key
from microclust_core.data.graphs.graph import GraphData
from microclust_core.data.graphs.storage import storage_of
from microclust_core.data.results.cluster import (
    NAMED_MEMBERS,
    Cluster,
    StoredCluster,
    best_tied,
    name_of,
    other_side,
)
from microclust_core.data.results.members import Numbered
from microclust_core.data.results.memberships import Memberships
from microclust_core.data.results.places import NO_PLACE
from microclust_core.data.results.result import CLUSTER, Result
from microclust_core.data.runs.plan import Edit, Tie
from microclust_core.data.tables import Table
from microclust_core.job.job import Job
from microclust_core.job.source import Source


def with_tables(result: Result, job: Job) -> Result:
    """With the rows of the job's declared outputs, and without what the plan does not need."""
    graph, tables = result.graph, {e.name: Table(e.rows(result)) for e in job.output.tables}
    if graph.is_item is not None and not job.source.items_are_members:
        tables = {name: table.without(graph.is_item) for name, table in tables.items()}
    graph = GraphData(graph.keys, storage_of(graph.rows).at_hand(), is_item=graph.is_item)
    return replace(result, graph=graph, polished=None, tables=tables)


def wanted_of(result: Result, job: Job, missing: Collection[Key] = ()) -> Result:
    """Leave out the `missing` nodes, which were deleted in mid-run."""
    tables = {each.name: result.tables[each.name] for each in job.output.tables}
    memberships = result.memberships
    memberships = memberships if job.source.units else memberships._replace(weights=None)
    result = replace(result, tables=tables, memberships=memberships)
    if missing:
        gone = pd.Index(result.keys).isin(missing)
        # Under a direction, ties lead to partners, and one member has none to another.
        if job.source.direction == "both":
            result = replace(result, memberships=_retied(result, gone))
        result = result.without(gone)
    # Without a missing node, two clusters can be equal, and one can be too small.
    is_cluster = result.clusters["level"] == CLUSTER
    sizes = result.memberships.members().rows.lengths()
    least = result.method.settings.min_size
    keep = np.where(is_cluster, sizes >= least, (sizes > 1) & job.has_groups)
    # A decision may need a cluster that the method would find too small.
    for row in result.marks:
        keep[row] = sizes[row] > 1
    if missing:
        last = {(each.members, each.items): row for row, each in enumerate(result.each(CLUSTER))}
        keep &= ~is_cluster | np.isin(np.arange(len(keep)), list(last.values()))
    result = result if job.has_groups else replace(result, placements=None)
    return result if keep.all() else result.take(np.flatnonzero(keep))


def _retied(result: Result, gone: Flags) -> Memberships:
    """Without the ties to those who are gone. Their weight stays in until the next run."""
    members, ties = result.at(CLUSTER).rows, result.memberships.ties.copy()
    clusters = members.owners()
    for place in np.flatnonzero(gone[members.items]):
        cluster = slice(*members.starts[clusters[place] : clusters[place] + 2])
        partners = result.graph.rows.row(members.items[place])
        ties[cluster] -= np.isin(members.items[cluster], partners)
    return result.memberships._replace(ties=ties)


def guest_flags(result: Result, level: int) -> Flags:
    """For each membership of a level's groups, whether the member's best place is in another."""
    assert result.placements
    rows, home = result.at(level).rows, result.placements.home
    home, parents = home[rows.items], np.append(result.clusters["parent"], NO_PLACE)
    for _ in range(level):
        home = parents[home]
    is_guest: Flags = (home != rows.owners() + result.span(level).start) & (home != NO_PLACE)
    return is_guest & bool(level)


def spelt_out(result: Result, rows: Counts, source: Source) -> list[Edit]:
    """Those at some sorted rows, as yet without id, parent and profile."""
    if not len(rows):
        return []
    # Without a display property, a node is shown by its key.
    displays, edits = result.displays if source.display or source.two_sided else {}, list[Edit]()
    for level in result.levels:
        span = result.span(level)
        if not len(own := rows[slice(*rows.searchsorted((span.start, span.stop)))]):
            continue
        if level != CLUSTER:
            edits += _groups(result, level, own, displays)
            continue
        memberships = result.at(level)
        clusters = memberships.take(own).clusters(result.keys)
        for row, cluster in zip(own.tolist(), clusters, strict=True):
            name, members = name_of(cluster, displays), cluster.members
            mark = result.marks.get(row)
            stored = StoredCluster("", name, len(members), cluster.density, members, mark=mark)
            if cluster.weights or cluster.items or memberships.confidence is not None:
                sure = _confidence(memberships.run(row, row + 1), source)
                edits.append(Edit(row, *_with_extras(stored, cluster, source, displays, sure)))
            else:
                edits.append(Edit(row, stored, cluster.ties))
    return edits


def _groups(
    result: Result, level: int, rows: Counts, displays: Mapping[Key, str]
) -> Iterator[Edit]:
    """From the arrays, since one group may have most of the vertices."""
    (members, ties, weights, *_), keys = result.at(level), result.keys
    guests, first = members.where(guest_flags(result, level)), result.span(level).start
    weakness, totals = -(ties.astype(np.int64) if weights is None else weights), members.sums(ties)
    for row in rows.tolist():
        span = slice(*members.starts[row - first : row - first + 2])
        own = Numbered(keys, members.items[span])
        best = own[weakness[span].argsort(kind="stable")[:NAMED_MEMBERS]]
        name = ", ".join(displays.get(key) or str(key) for key in best)
        density = int(totals[row - first]) / (len(own) * (len(own) - 1))
        others, mark = tuple(keys[guests.row(row - first)].tolist()), result.marks.get(row)
        yield Edit(
            row, StoredCluster("", name, len(own), density, own, level, (), (), others, mark), ()
        )


def _confidence(own: Memberships, source: Source) -> Iterator[float]:
    """Of one cluster's members, and then of any items that are members."""
    sides = [own.members()]
    if source.items_are_members and own.is_item is not None:
        sides.append(own.where(own.is_item))
    return chain(*(each.confidence.tolist() for each in sides if each.confidence is not None))


def _with_extras(
    stored: StoredCluster,
    cluster: Cluster,
    source: Source,
    displays: Mapping[Key, str],
    confidence: Iterator[float],
) -> tuple[StoredCluster, tuple[Tie, ...]]:
    """With its items or partners, and with each membership's weight, side and confidence."""
    others = other_side(cluster)
    ties: dict[Any, Tie] = {
        key: (count, *more)
        if (more := (weight, side, next(confidence, None))).count(None) < 3
        else count
        for side, own in [(None, cluster), *[("item", others)] * source.items_are_members]
        for key, count, weight in zip_longest(own.members, own.ties, own.weights)
    }
    linked, far = tuple(sorted(ties)), tuple(best_tied(others, others.size))
    if source.two_sided and not source.items_are_members:
        far = tuple(displays.get(key) or str(key) for key in far)
    lists: dict[str, Any] = {"items" if source.two_sided else "partners": far}
    stored = stored._replace(members=linked, size=len(linked), **lists)
    return stored, tuple(map(ties.__getitem__, linked))
