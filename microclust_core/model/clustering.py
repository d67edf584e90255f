"""What polishing and clustering give back."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property, partial
from itertools import chain
from os import PathLike
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np

from microclust_core.model import answers, placing, presenting, profile_tables
from microclust_core.model.arrays import Counts, Flags, Key, Keys, Rows, Vertices
from microclust_core.model.cells import Columns
from microclust_core.model.cluster import Memberships
from microclust_core.model.clusters import Clusters
from microclust_core.model.collector import collector_paused
from microclust_core.model.drawings import Neighbourhood, cluster_html, neighbourhood_of
from microclust_core.model.errors import InputError
from microclust_core.model.graph import (
    Graph,
    adjacency,
    compared,
    edge_arrays,
    is_directed,
    item_flags,
)
from microclust_core.model.hierarchy import Hierarchy, Peers
from microclust_core.model.node_frames import columns_in
from microclust_core.model.notebook import clusters_html
from microclust_core.model.plurals import counted
from microclust_core.model.settings import Settings
from microclust_core.model.spread import EdgeArrays, Spread, SpreadPolished

if TYPE_CHECKING:
    from pandas import DataFrame, Series

Status: TypeAlias = Literal["converged", "cycle", "round_limit"]


class PolishedGraph(Graph):
    """A polished graph, on the vertices of its source, and how polishing reached it.

    `edges_by_round` starts with the source's edge count, and has one more entry for each round.
    With weights, it starts with the count of the heavier edges that were polished.
    """

    def __init__(
        self,
        keys: Keys,
        adjacency: Rows,
        *,
        settings: Settings,
        status: Status,
        edges_by_round: tuple[int, ...],
        is_item: Flags | None = None,
    ) -> None:
        super().__init__(keys, adjacency, is_item=is_item)
        self.settings = settings
        self.status = status
        self.edges_by_round = edges_by_round

    @property
    def rounds(self) -> int:
        """The rounds up to and including the one that showed a fixed point or a cycle."""
        return len(self.edges_by_round) - 1


@dataclass(frozen=True)
class Candidate:
    """A setting that the automatic choice tried, and the consolidated clusters that it gave."""

    threshold: float
    min_common: int
    score: float | None = None
    """The nats that the clusters save in describing the source edges. None if it blew up."""
    cliques: int = 0
    clusters: int = 0
    coverage: float = 0.0
    """The share of the vertices with an edge that are in a cluster."""
    largest: int = 0
    density: float = 0.0
    """The median over the clusters."""


@dataclass(frozen=True)
class Clustering:
    """The clusters of a graph, with the polished graph and the settings behind them."""

    source: Graph
    polished: PolishedGraph
    clusters: Clusters
    candidates: tuple[Candidate, ...] = ()
    """What was tried, in order of threshold. Empty if the threshold was given."""
    _population: presenting.Population | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        if not is_in_shards(self):
            self.clusters._draw = partial(cluster_html, self.source, displays_of(self))

    @property
    def settings(self) -> Settings:
        return self.polished.settings

    @property
    def rounds(self) -> int:
        return self.polished.rounds

    @property
    def status(self) -> Status:
        return self.polished.status

    @cached_property
    def levels(self) -> tuple[Clusters, ...]:
        """The clusters, and with ``levels="auto"`` the groups above them, from fine to coarse.

        A group has all members of its parts, and the vertices that are placed in those.
        """
        return (self.clusters, *self._groups[1:]) if self.settings.levels else (self.clusters,)

    @property
    def loose_groups(self) -> Clusters:
        """The groups of the vertices that are neither in a cluster nor near one."""
        return self._groups[0]

    def labels(self) -> "Series":
        """By key, the id of each vertex's one best cluster or loose group. Without one, missing.

        >>> import microclust_core as mc
        >>> labels = mc.cluster(mc.Graph.from_edges([1, 1, 2, 3], [2, 3, 3, 4])).labels()
        >>> labels[4] == labels[1]
        True
        """
        return answers.labels(self.source.keys, self._hierarchy, self._ids[0])

    def placements(self) -> "DataFrame":
        """A row for each membership, and one for each other vertex that has a place.

        `member` is the vertex and `cluster` an id. `role` is "member" or "near", and `loose` says
        that the id is a loose group's. A member's `strength` is 1, and any other is less. `best`
        marks the row that gives its label. `ties` counts the edges that lead there, and `via` is
        the closest of those partners. With levels, `level_1` and so on have the groups above.
        """
        return answers.placements(
            self.source.keys, memberships_of(self), self._hierarchy, self._ids
        )

    def peers(self, key: Key) -> "DataFrame":
        """The vertices that are most like this one, best first, whether or not it is in a cluster.

        Beside `peer` and `score` is the evidence: `shared_clusters`, `same_label`, the number of
        `shared_partners` and the rarest of them in `via`, the `paths` of three edges, and whether
        the two are `linked`. Those that are not linked are likely partners.
        """
        vertex = answers.vertex_of(self.source, key)
        answers.warn_of_no_peers(self.source, vertex, self.settings.max_degree)
        known = self.source.keys, memberships_of(self), self._hierarchy
        return answers.peers(*known, vertex, self._peers_of(vertex))

    def part_of(self) -> "DataFrame":
        """A row for each `part` of each `group` above the clusters, with the group's `level`."""
        return answers.part_of(self._hierarchy, self._ids)

    def describe(
        self,
        nodes: "DataFrame | Series | None" = None,
        columns: str | Iterable[str] | None = None,
        *,
        key: str | None = None,
        display: str | None = None,
    ) -> "Clustering":
        """The same result, in which every cluster and group has a `profile` and a `title`.

        Args:
            nodes: A row for each vertex. Without it, clusters are known by the partners or items
                that their members share.
            columns: Of categories, lists, numbers, dates or text. By default all.
            key: The column of keys. By default the index, or a column such as `id`.
            display: A column of names, for the titles that name members.
        """
        return described(self, *columns_in(self.source, nodes, columns, key, display))

    def profiles(self) -> "DataFrame":
        """A row for each trait of each cluster: `cluster`, `title`, and the fields of the trait."""
        rows = profile_tables.profile_rows(self._described("profiles"))
        return profile_tables.frame_of(profile_tables.PROFILES, rows)

    def odd_members(self) -> "DataFrame":
        """Each `member` whose `value` of a `property` is not the `usual` one in its cluster."""
        rows = profile_tables.odd_rows(self._described("odd_members"), missing=False)
        return profile_tables.frame_of(profile_tables.ODD_MEMBERS, rows)

    def missing_values(self) -> "DataFrame":
        """Each `member` that lacks a `property`, with the `usual` value in its cluster."""
        rows = profile_tables.odd_rows(self._described("missing_values"), missing=True)
        return profile_tables.frame_of(profile_tables.MISSING_VALUES, rows)

    def exposure(self, key: Key) -> "DataFrame":
        """The clusters that a vertex's `partners` are in, with their `share` and any `weight`."""
        vertex, memberships = answers.vertex_of(self.source, key), memberships_of(self)
        own = memberships.members() if is_directed(self.source) else memberships
        return profile_tables.exposure(compared(self.source), self.clusters, own, vertex)

    def neighbourhood(self, key: Key) -> Neighbourhood:
        """A vertex's `clusters` and `partners`, which a notebook draws."""
        known = self.source, displays_of(self), self.clusters, memberships_of(self)
        return neighbourhood_of(*known, answers.vertex_of(self.source, key))

    def to_parquet(self, folder: str | PathLike[str]) -> None:
        """Write the tables that ``microclust cluster --out folder --format parquet`` writes."""
        presenting.load_folder_writer()(self, folder, "parquet")

    def to_graphml(self, path: str | PathLike[str], *, edges: str = "polished") -> None:
        """Write the "polished" or the "source" graph, with each vertex's clusters, for Gephi."""
        presenting.load_exporter()(self, path, "graphml", edges)

    def to_gexf(self, path: str | PathLike[str], *, edges: str = "polished") -> None:
        """The same as `to_graphml`, in Gephi's own format."""
        presenting.load_exporter()(self, path, "gexf", edges)

    def _described(self, wanted: str) -> Clusters:
        if self._population is None:
            raise InputError(
                f"{wanted} needs a described result: result.describe(frame).{wanted}()"
            )
        return self.clusters

    def _titled(self, memberships: Memberships) -> Clusters:
        accounts = self._population.accounts(memberships) if self._population else ()
        clusters = Clusters(self.source.keys, memberships, accounts)
        clusters._draw = self.clusters._draw
        return clusters

    @cached_property
    def _hierarchy(self) -> Hierarchy:
        return hierarchy_after(self, ())

    @cached_property
    def _peers_of(self) -> Callable[[int], Peers]:
        return placing.load_placer().peers_of(self.source, self.settings)

    @cached_property
    def _groups(self) -> list[Clusters]:
        return list(map(self._titled, self._hierarchy.groups))

    @cached_property
    def _ids(self) -> list[Keys]:
        """By level. The first has the clusters, and then the loose groups."""
        levels = chain(self.clusters, self.loose_groups), *self.levels[1:]
        return [np.array([each.id for each in level], object) for level in levels]

    def __getstate__(self) -> dict[str, Any]:
        return {each.name: getattr(self, each.name) for each in fields(self)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.__post_init__()

    def to_sets(self) -> list[set[Key]]:
        """The members of each cluster, in the form that NetworkX has for communities."""
        return [set(cluster.members) for cluster in self.clusters]

    def memberships(self) -> "DataFrame":
        """A row for each member of each cluster: `cluster` (its id), `member` and `ties`.

        A weighted graph adds their `weight`. Items and partners have rows too, told by `side`.
        """
        from pandas import DataFrame

        rows, ties, weights, is_item = memberships_of(self)
        ids = np.array([cluster.id for cluster in self.clusters], object)
        columns = {"cluster": ids[rows.owners()], "member": self.source.keys[rows.items]}
        columns["ties"] = ties.astype(np.int64)
        if weights is not None:
            columns["weight"] = weights
        if is_item is not None:
            columns["side"] = np.where(is_item, far_side_name(self), "member")
        return DataFrame(columns)

    def polished_edges(self) -> "DataFrame":
        """A row for each polished edge: `source`, `target`, and `observed` unless it was added.

        In a two-sided graph, each joins two of one `side`.
        """
        from pandas import DataFrame

        (smaller, larger, observed), keys = polished_edge_arrays(self), self.source.keys
        frame = DataFrame({"source": keys[smaller], "target": keys[larger], "observed": observed})
        if (is_item := item_flags(self.source)) is not None:
            frame["side"] = np.where(is_item[smaller], "item", "member")
        return frame

    def __repr__(self) -> str:
        used = self.settings
        return (
            f"Clustering({counted(len(self.clusters), 'cluster')} in "
            f"{counted(self.source.vertex_count, 'vertex')}, "
            f"{used.measure} {used.threshold:g}, min_common {used.min_common}, {self.status})"
        )

    def _repr_html_(self) -> str:
        return clusters_html(self.clusters, repr(self))


def memberships_of(clustering: Clustering) -> Memberships:
    return clustering.clusters._memberships


@collector_paused()
def described(clustering: Clustering, columns: Columns, displays: Mapping[Key, str]) -> Clustering:
    graph, memberships = clustering.source, memberships_of(clustering)
    known = graph.keys, displays, columns, compared(graph).rows, item_flags(graph)
    population = presenting.load_population_of()(*known)
    clusters = Clusters(graph.keys, memberships, population.accounts(memberships))
    return replace(clustering, clusters=clusters, _population=population)


def is_described(clustering: Clustering) -> bool:
    return clustering._population is not None


def displays_of(clustering: Clustering) -> Mapping[Key, str]:
    return clustering._population.displays if clustering._population else {}


def hierarchy_of(clustering: Clustering) -> Hierarchy:
    return clustering._hierarchy


def hierarchy_after(clustering: Clustering, earlier: Sequence[Counts]) -> Hierarchy:
    """One that keeps the `earlier` levels, where they are about as good as any."""
    known = clustering.source, memberships_of(clustering), clustering.settings
    return placing.load_placer().hierarchy_of(*known, earlier)


def far_side_name(clustering: Clustering) -> str:
    return "partner" if is_directed(clustering.source) else "item"


def is_in_shards(clustering: Clustering) -> bool:
    return isinstance(adjacency(clustering.source), Spread)


def polished_edge_parts(clustering: Clustering, most: int) -> Iterator[EdgeArrays]:
    """The `polished_edge_arrays`, so many at a time. Those in shards are never all here."""
    rows = adjacency(clustering.polished)
    spread = isinstance(rows, SpreadPolished) and rows.edge_parts()
    for smaller, larger, observed in spread or [polished_edge_arrays(clustering)]:
        for start in range(0, len(observed), most):
            part = slice(start, start + most)
            yield smaller[part], larger[part], observed[part]


def polished_edge_arrays(clustering: Clustering) -> EdgeArrays:
    """The two ends of each polished edge, smaller first, and whether the source has it too."""
    if isinstance(rows := adjacency(clustering.polished), SpreadPolished):
        return rows.all_edges()

    def packed(smaller: Vertices, larger: Vertices) -> np.ndarray:
        return smaller.astype(np.int64) << 32 | larger

    ends = edge_arrays(clustering.polished)
    polished, source = packed(*ends), packed(*edge_arrays(clustering.source))
    return *ends, np.append(source, -1)[source.searchsorted(polished)] == polished
