"""The one result: the engine makes it, and files, the handover, the plan and the page take it."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from microclust_core.data.arrays import Counts, Flags, Key, Keys, Rows, starts_of
from microclust_core.data.cells import SIGNAL, Columns
from microclust_core.data.graphs.graph import GraphData
from microclust_core.data.graphs.storage import storage_of
from microclust_core.data.hashes import Hashes
from microclust_core.data.results.cluster import Cluster, Context, StoredCluster, in_context
from microclust_core.data.results.decisions import Decision, Mark
from microclust_core.data.results.memberships import Memberships, joined_memberships
from microclust_core.data.results.method import Method
from microclust_core.data.results.places import NO_PLACE, Places
from microclust_core.data.results.profile import Profile
from microclust_core.data.results.rules import Rules
from microclust_core.data.tables import Table, joined_tables, objects

CLUSTER = -1
"""The level of the clusters. The loose groups have level 0, and the groups above start at 1."""
_AT_ONCE = 1_000


class Nodes(NamedTuple):
    """What is known of each vertex beside its key."""

    displays: list[str | None] | None = None
    columns: Columns | None = None
    """Those that clusters are described by."""
    handles: Keys | None = None
    """The element ids in Neo4j. They are hints, which are checked against label and key."""
    fingerprints: Hashes | None = None
    """A hash of the key and the element id, so it differs once the key is another node's."""


@dataclass(frozen=True, eq=False)
class Result:
    """Named tables, in which a node is its vertex number and a cluster is its row.

    A group is a further row of `clusters`, so whatever works on clusters works on groups too.
    """

    graph: GraphData
    method: Method
    memberships: Memberships
    """A row for each row of `clusters`."""
    clusters: Table
    """`level`, in rising order, and the row of the group above as `parent`, or NO_PLACE."""
    polished: Rows | None = None
    """The polished neighbours. A job's result has its polished edges among the `tables` instead."""
    placements: Places | None = None
    """None until they are asked for, and so are the groups."""
    profiles: Sequence[Profile] = ()
    stored: Sequence[StoredCluster] = ()
    """What Neo4j has of each row, such as its id. Like `profiles`, it may end before the groups."""
    nodes: Nodes = field(default_factory=Nodes)
    tables: Mapping[str, Table] = field(default_factory=dict)
    """The rows of the declared outputs. Each has a `node`, and an `other` one or a `cluster`."""
    is_described: bool = False
    decisions: Sequence[Decision] = ()
    """Those that hold in it."""
    marks: Mapping[int, Mark] = field(default_factory=dict)
    """By row, for the clusters that they have shaped."""

    @cached_property
    def rules(self) -> Rules:
        return Rules(self.decisions, self.graph)

    @property
    def keys(self) -> Keys:
        return self.graph.keys

    @property
    def row_count(self) -> int:
        return self.memberships.rows.row_count

    @property
    def polished_count(self) -> int:
        assert self.polished is not None
        return int(self.polished.starts[-1]) // 2

    @property
    def clustered_count(self) -> int:
        """How many vertices are in a cluster. A cluster's partners are not."""
        memberships = self.at(CLUSTER).members() if self.graph.directed else self.at(CLUSTER)
        return int(np.count_nonzero(np.bincount(memberships.rows.items)))

    @property
    def far_side(self) -> str:
        """What is on the other side of a cluster."""
        return "partner" if self.graph.directed else "item"

    @cached_property
    def displays(self) -> Mapping[Key, str]:
        """By key, for those that have one."""
        shown = zip(self.keys.tolist(), self.nodes.displays or (), strict=False)
        return {key: text for key, text in shown if text}

    @cached_property
    def ids(self) -> Keys:
        return objects(each.id for level in self.levels for each in self.each(level))

    @cached_property
    def levels(self) -> range:
        """With the clusters' and that of the loose groups, also where those have no row."""
        return range(CLUSTER, int(self.clusters["level"].max(initial=0)) + 1)

    def span(self, level: int) -> range:
        """The rows of a level."""
        return range(*self.clusters["level"].searchsorted((level, level + 1)).tolist())

    def at(self, level: int) -> Memberships:
        """The memberships of a level."""
        return self._run(self.span(level))

    def linked(self, with_items: bool) -> Memberships:
        """Those of the clusters that are relationships in Neo4j, where an item may be no node."""
        return self.at(CLUSTER) if with_items else self.at(CLUSTER).members()

    def each(self, level: int, draw: Callable[[Cluster], str] | None = None) -> Iterator[Cluster]:
        span = self.span(level)
        for start in range(0, len(span), _AT_ONCE):
            yield from self.read(span[start : start + _AT_ONCE], draw)

    def read(self, rows: range, draw: Callable[[Cluster], str] | None = None) -> Iterator[Cluster]:
        """A run of the rows of one level, as objects."""
        span = slice(rows.start, rows.stop)
        profiles, stored = iter(self.profiles[span]), iter(self.stored[span])
        for cluster in self._run(rows).clusters(self.keys):
            yield in_context(cluster, Context(next(profiles, None), next(stored, None), draw))

    def polished_parts(self) -> Iterator[Table]:
        """The ends of each polished edge, and whether it is `observed` in the source too."""
        assert self.polished is not None
        if "polished" in self.tables:  # The source may have changed since they were published.
            return iter([self.tables["polished"]])
        return storage_of(self.polished).polished_parts(self.graph.neighbours)

    def polished_edges(self) -> Table:
        return joined_tables(self.polished_parts())

    def describing(self, columns: Columns | None, displays: Mapping[Key, str]) -> "Result":
        """With display names, and the `columns` that profiles are to be made from, if any.

        The items of the graph's signals are such columns too.
        """
        if columns is not None:
            columns = {**signal_columns(self.graph, columns), **columns}
        shown = list(map(displays.get, self.keys.tolist())) if displays else self.nodes.displays
        nodes = self.nodes._replace(displays=shown, columns=columns)
        return replace(self, nodes=nodes, is_described=columns is not None)

    def with_groups(
        self, placements: Places, levels: Sequence[Memberships], parents: Sequence[Counts]
    ) -> "Result":
        """With the loose groups and the levels above them.

        For each level above, `parents` has the group of each part, counted within that level.
        """
        pieces = [self.memberships, *levels]
        counts = np.array([piece.rows.row_count for piece in pieces])
        above = [first + each for first, each in zip(starts_of(counts)[2:], parents, strict=False)]
        parent = np.concatenate([*above, np.full(counts.sum() - sum(map(len, above)), NO_PLACE)])
        clusters = Table(level=np.repeat(np.arange(len(pieces)) + CLUSTER, counts), parent=parent)
        memberships = joined_memberships(pieces)
        return replace(self, memberships=memberships, clusters=clusters, placements=placements)

    def take(self, rows: Counts) -> "Result":
        """With only these rows of `clusters`, and without all that points at another."""
        number = np.full(self.row_count + 1, NO_PLACE)  # The last is that of NO_PLACE.
        number[rows] = np.arange(len(rows))
        clusters, tables, places = self.clusters.take(rows), dict(self.tables), self.placements
        for name, table in tables.items():
            if "cluster" in table:
                moved = Table(table, cluster=number[table["cluster"]])
                tables[name] = moved.take(moved["cluster"] != NO_PLACE)
        known: dict[str, Any] = {
            name: [values[row] for row in rows.tolist()] if values else ()
            for name, values in (("profiles", self.profiles), ("stored", self.stored))
        }
        return replace(
            self,
            memberships=self.memberships.take(rows),
            clusters=Table(clusters, parent=number[clusters["parent"]]),
            placements=places and places._replace(home=number[places.home]),
            tables=tables,
            marks={int(number[row]): e for row, e in self.marks.items() if number[row] >= 0},
            **known,
        )

    def without(self, gone: Flags) -> "Result":
        """The same clusters, without every row that is about one of these vertices."""
        tables = {name: table.without(gone) for name, table in self.tables.items()}
        memberships, places = self.memberships, self.placements
        return replace(
            self,
            memberships=memberships.where(~gone[memberships.rows.items]),
            placements=places and places._replace(home=np.where(gone, NO_PLACE, places.home)),
            tables=tables,
        )

    def _run(self, rows: range) -> Memberships:
        """Where there are two sides, a group has only the one, and no weights."""
        found = self.memberships.run(rows.start, rows.stop)
        is_group = len(rows) and self.clusters["level"][rows.start] != CLUSTER
        found = found._replace(confidence=None) if is_group else found
        return Memberships(*found[:2]) if is_group and found.is_item is not None else found


def signal_columns(graph: GraphData, taken: Collection[str]) -> Columns:
    """For each signal that counts and has items, those that each vertex shares with another."""
    counting = {each.signal for each in graph.contributions if each.importance}
    columns = {}
    for name, (rows, _), items, *_ in graph.signals:
        if items is not None and name in counting and name not in taken:
            rows = rows.where(np.bincount(rows.items)[rows.items] > 1)
            names = objects(items)[rows.items].tolist()
            columns[SIGNAL + name] = [sorted(names[a:b]) for a, b in pairwise(rows.starts.tolist())]
    return columns


def result_of(
    graph: GraphData, method: Method, memberships: Memberships, polished: Rows | None = None
) -> Result:
    """Clusters with nothing around them yet."""
    count = memberships.rows.row_count
    clusters = Table(level=np.full(count, CLUSTER), parent=np.full(count, NO_PLACE))
    return Result(graph, method, memberships, clusters, polished)
