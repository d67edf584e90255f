"""What polishing and clustering give back."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, TypeAlias, overload

import numpy as np

from microclust_core.model.arrays import Flags, Key, Keys, Rows, Vertices
from microclust_core.model.cluster import Cluster
from microclust_core.model.graph import Graph, edge_arrays
from microclust_core.model.notebook import clusters_html
from microclust_core.model.settings import Settings

if TYPE_CHECKING:
    from pandas import DataFrame

Status: TypeAlias = Literal["converged", "cycle", "round_limit"]


class PolishedGraph(Graph):
    """A polished graph, on the vertices of its source, and how polishing reached it.

    `edges_by_round` starts with the source's edge count, and has one more entry for each round.
    """

    def __init__(
        self,
        keys: Keys,
        adjacency: Rows,
        *,
        settings: Settings,
        status: Status,
        edges_by_round: tuple[int, ...],
    ) -> None:
        super().__init__(keys, adjacency)
        self.settings = settings
        self.status = status
        self.edges_by_round = edges_by_round

    @property
    def rounds(self) -> int:
        """The rounds up to and including the one that showed a fixed point or a cycle."""
        return len(self.edges_by_round) - 1


class Clusters(Sequence[Cluster]):
    """Clusters, largest first. They are held as arrays, and become objects as they are read."""

    def __init__(self, keys: Keys, members: Rows, ties: Vertices) -> None:
        self._keys = keys
        self._members = members
        self._ties = Rows(members.starts, ties)

    def __len__(self) -> int:
        return self._members.row_count

    @overload
    def __getitem__(self, index: int) -> Cluster: ...
    @overload
    def __getitem__(self, index: slice) -> list[Cluster]: ...
    def __getitem__(self, index: int | slice) -> Cluster | list[Cluster]:
        if isinstance(index, slice):
            return [self[place] for place in range(len(self))[index]]
        place = range(len(self))[index]
        members = self._keys[self._members.row(place)]
        return Cluster(tuple(members.tolist()), tuple(self._ties.row(place).tolist()))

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

    def to_sets(self) -> list[set[Key]]:
        """The members of each cluster, in the form that NetworkX has for communities."""
        return [set(cluster.members) for cluster in self.clusters]

    def memberships(self) -> "DataFrame":
        """A row for each member of each cluster: `cluster` (its id), `member` and `ties`."""
        from pandas import DataFrame

        members, ties = membership_arrays(self)
        ids = np.array([cluster.id for cluster in self.clusters], object)
        columns = {"cluster": ids[members.owners()], "member": self.source.keys[members.items]}
        return DataFrame({**columns, "ties": ties.astype(np.int64)})

    def polished_edges(self) -> "DataFrame":
        """A row for each polished edge: `source`, `target`, and `observed` unless it was added."""
        return self.polished.to_frame().assign(observed=polished_edge_arrays(self)[2])

    def __repr__(self) -> str:
        used = self.settings
        return (
            f"Clustering({len(self.clusters):,} clusters in {self.source.vertex_count:,} vertices, "
            f"{used.measure} {used.threshold:g}, min_common {used.min_common}, {self.status})"
        )

    def _repr_html_(self) -> str:
        return clusters_html(self.clusters, repr(self))


def membership_arrays(clustering: Clustering) -> tuple[Rows, Vertices]:
    """Each cluster's vertices, and the ties of each of those memberships."""
    return clustering.clusters._members, clustering.clusters._ties.items


def polished_edge_arrays(clustering: Clustering) -> tuple[Vertices, Vertices, Flags]:
    """The two ends of each polished edge, smaller first, and whether the source has it too."""

    def packed(smaller: Vertices, larger: Vertices) -> np.ndarray:
        return smaller.astype(np.int64) << 32 | larger

    ends = edge_arrays(clustering.polished)
    polished, source = packed(*ends), packed(*edge_arrays(clustering.source))
    return *ends, np.append(source, -1)[source.searchsorted(polished)] == polished
