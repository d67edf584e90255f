"""A clustering as rows, ready to be written in any format."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, NamedTuple

from microclust_core.model.arrays import Key
from microclust_core.model.cluster import Cluster, best_tied
from microclust_core.model.clustering import Clustering, polished_edge_arrays

_EDGES_AT_ONCE = 100_000


class Sheet(NamedTuple):
    """Rows that can be read once, under the names and types of their columns."""

    columns: dict[str, type]
    rows: Iterator[tuple[Any, ...]]


@dataclass(frozen=True)
class Results:
    clustering: Clustering
    labels: Mapping[Any, str] = field(default_factory=dict)
    """Display names by key. Keys may lack one."""

    def name(self, cluster: Cluster) -> str:
        return ", ".join(self.labels.get(key, str(key)) for key in best_tied(cluster))

    def documents(self) -> Iterator[dict[str, Any]]:
        """Each cluster with all that is known of it, for JSON."""
        for cluster in self.clustering.clusters:
            document = {
                "id": cluster.id,
                "name": self.name(cluster),
                "size": cluster.size,
                "density": cluster.density,
                "members": cluster.members,
                "ties": cluster.ties,
            }
            if self.labels:
                document["display"] = [self.labels.get(key) for key in cluster.members]
            yield document

    def clusters(self) -> Sheet:
        rows = ((c.id, self.name(c), c.size, c.density) for c in self.clustering.clusters)
        return Sheet({"id": str, "name": str, "size": int, "density": float}, rows)

    def memberships(self) -> Sheet:
        def rows() -> Iterator[tuple[Any, ...]]:
            for cluster in self.clustering.clusters:
                id_ = cluster.id
                for key, ties in zip(cluster.members, cluster.ties, strict=True):
                    yield (id_, key, ties, self.labels.get(key))[: len(columns)]

        columns: dict[str, type] = {"cluster": str, "member": self._key_type(), "ties": int}
        if self.labels:
            columns["display"] = str
        return Sheet(columns, rows())

    def polished_edges(self) -> Sheet:
        def rows() -> Iterator[tuple[Key, Key, bool]]:
            smaller, larger, observed = polished_edge_arrays(self.clustering)
            keys = self.clustering.polished.keys
            for start in range(0, len(observed), _EDGES_AT_ONCE):
                part = slice(start, start + _EDGES_AT_ONCE)
                columns = (keys[smaller[part]], keys[larger[part]], observed[part])
                yield from zip(*(column.tolist() for column in columns), strict=True)

        kind = self._key_type()
        return Sheet({"source": kind, "target": kind, "observed": bool}, rows())

    def summary(self) -> dict[str, Any]:
        clustering = self.clustering
        return {
            "vertices": clustering.source.vertex_count,
            "edges": clustering.source.edge_count,
            "polished_edges": clustering.polished.edge_count,
            "clusters": len(clustering.clusters),
            "rounds": clustering.rounds,
            "status": clustering.status,
            "settings": asdict(clustering.settings),
        }

    def _key_type(self) -> type:
        return int if self.clustering.source.keys.dtype.kind == "i" else str


SHEETS = {
    "clusters": Results.clusters,
    "memberships": Results.memberships,
    "polished_edges": Results.polished_edges,
}
