"""What polishing and clustering give back."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from itertools import chain
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, overload

import numpy as np

from microclust_core.model import answers, placing
from microclust_core.model.arrays import Counts, Flags, Key, Keys, Rows, Vertices
from microclust_core.model.cluster import Cluster, Memberships
from microclust_core.model.graph import Graph, edge_arrays, is_directed, item_flags
from microclust_core.model.hierarchy import Hierarchy, Peers
from microclust_core.model.notebook import clusters_html
from microclust_core.model.settings import Settings

if TYPE_CHECKING:
    from pandas import DataFrame, Series

Status: TypeAlias = Literal["converged", "cycle", "round_limit"]

_AT_ONCE = 1_000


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


class Clusters(Sequence[Cluster]):
    """Clusters, largest first. They are held as arrays, and become objects as they are read."""

    def __init__(self, keys: Keys, memberships: Memberships) -> None:
        self._keys = keys
        self._memberships = memberships

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "_members" in state:  # as version 0.1.0 pickled it
            state["_memberships"] = Memberships(state.pop("_members"), state.pop("_ties").items)
        vars(self).update(state)

    def __len__(self) -> int:
        return self._memberships.rows.row_count

    def __iter__(self) -> Iterator[Cluster]:
        for start in range(0, len(self), _AT_ONCE):
            some = self._memberships.run(start, min(start + _AT_ONCE, len(self)))
            yield from some.clusters(self._keys)

    @overload
    def __getitem__(self, index: int) -> Cluster: ...
    @overload
    def __getitem__(self, index: slice) -> list[Cluster]: ...
    def __getitem__(self, index: int | slice) -> Cluster | list[Cluster]:
        if isinstance(index, slice):
            return [self[place] for place in range(len(self))[index]]
        place = range(len(self))[index]
        return next(self._memberships.run(place, place + 1).clusters(self._keys))

    def __eq__(self, other: object) -> bool:
        return list(self) == list(other) if isinstance(other, Sequence) else NotImplemented

    def __repr__(self) -> str:
        return f"Clusters({len(self):,})"

    def _repr_html_(self) -> str:
        return clusters_html(self, repr(self))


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
        vertex = answers.vertex_of(self.source, key, self.settings.max_degree)
        known = self.source.keys, memberships_of(self), self._hierarchy
        return answers.peers(*known, vertex, self._peers_of(vertex))

    def part_of(self) -> "DataFrame":
        """A row for each `part` of each `group` above the clusters, with the group's `level`."""
        return answers.part_of(self._hierarchy, self._ids)

    @cached_property
    def _hierarchy(self) -> Hierarchy:
        return hierarchy_after(self, ())

    @cached_property
    def _peers_of(self) -> Callable[[int], Peers]:
        return placing.load_placer().peers_of(self.source, self.settings)

    @cached_property
    def _groups(self) -> list[Clusters]:
        return [Clusters(self.source.keys, level) for level in self._hierarchy.groups]

    @cached_property
    def _ids(self) -> list[Keys]:
        """By level. The first has the clusters, and then the loose groups."""
        levels = chain(self.clusters, self.loose_groups), *self.levels[1:]
        return [np.array([each.id for each in level], object) for level in levels]

    def __getstate__(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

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
        smaller, _, observed = polished_edge_arrays(self)
        frame = self.polished.to_frame().assign(observed=observed)
        if (is_item := item_flags(self.source)) is not None:
            frame["side"] = np.where(is_item[smaller], "item", "member")
        return frame

    def __repr__(self) -> str:
        used = self.settings
        return (
            f"Clustering({len(self.clusters):,} clusters in {self.source.vertex_count:,} vertices, "
            f"{used.measure} {used.threshold:g}, min_common {used.min_common}, {self.status})"
        )

    def _repr_html_(self) -> str:
        return clusters_html(self.clusters, repr(self))


def memberships_of(clustering: Clustering) -> Memberships:
    return clustering.clusters._memberships


def hierarchy_of(clustering: Clustering) -> Hierarchy:
    return clustering._hierarchy


def hierarchy_after(clustering: Clustering, earlier: Sequence[Counts]) -> Hierarchy:
    """One that keeps the `earlier` levels, where they are about as good as any."""
    known = clustering.source, memberships_of(clustering), clustering.settings
    return placing.load_placer().hierarchy_of(*known, earlier)


def far_side_name(clustering: Clustering) -> str:
    return "partner" if is_directed(clustering.source) else "item"


def polished_edge_arrays(clustering: Clustering) -> tuple[Vertices, Vertices, Flags]:
    """The two ends of each polished edge, smaller first, and whether the source has it too."""

    def packed(smaller: Vertices, larger: Vertices) -> np.ndarray:
        return smaller.astype(np.int64) << 32 | larger

    ends = edge_arrays(clustering.polished)
    polished, source = packed(*ends), packed(*edge_arrays(clustering.source))
    return *ends, np.append(source, -1)[source.searchsorted(polished)] == polished
