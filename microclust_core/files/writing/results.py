"""A clustering as rows, ready to be written in any format."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import asdict, dataclass, field
from functools import partial
from itertools import compress, zip_longest
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from microclust_core.model import profile_tables
from microclust_core.model.arrays import Key
from microclust_core.model.cluster import Cluster, best_tied, other_side
from microclust_core.model.clustering import (
    Clustering,
    far_side_name,
    is_described,
    memberships_of,
    polished_edge_parts,
)
from microclust_core.model.graph import item_flags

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

    @property
    def described(self) -> bool:
        return is_described(self.clustering)

    def name(self, cluster: Cluster) -> str:
        return ", ".join(self.labels.get(key, str(key)) for key in best_tied(cluster))

    def documents(self) -> Iterator[dict[str, Any]]:
        """Each cluster with all that is known of it, for JSON."""
        around = self._around() if self.clustering.settings.levels else {}
        for cluster in self.clustering.clusters:
            document: dict[str, Any] = {
                "id": cluster.id,
                "name": self.name(cluster),
                **({"title": cluster.title} if self.described else {}),
                "size": cluster.size,
                "density": cluster.density,
                "members": cluster.members,
                "ties": cluster.ties,
            }
            if self.described:
                document["profile"] = list(map(asdict, cluster.profile))
            far = far_side_name(self.clustering)
            extras = {
                "weights": cluster.weights,
                f"{far}s": cluster.items,
                f"{far}_ties": cluster.item_ties,
                f"{far}_weights": cluster.item_weights,
                "display": self.labels and [self.labels.get(key) for key in cluster.members],
            }
            yield (
                document
                | {name: values for name, values in extras.items() if values}
                | (around[cluster.id] if around else {})
            )

    def _around(self) -> dict[str, dict[str, list[Any]]]:
        """By id, the vertices that are near a cluster, and the groups above it."""
        around: dict[str, dict[str, list[Any]]] = {}
        for row in self.clustering.placements().to_dict("records"):
            above = [row[f"level_{level}"] for level in range(1, len(self.clustering.levels))]
            own = around.setdefault(row["cluster"], {"near": [], "part_of": above})
            own["near"] += [row["member"]] * (row["role"] == "near")
        return around

    def clusters(self) -> Sheet:
        rows = ((c.id, *self._figures(c)) for c in self.clustering.clusters)
        return Sheet({"id": str} | self._figure_columns(), rows)

    def _figures(self, cluster: Cluster) -> tuple[Any, ...]:
        told = (cluster.title, "; ".join(map(str, cluster.profile))) if self.described else ()
        return self.name(cluster), cluster.size, cluster.density, *told

    def _figure_columns(self) -> dict[str, type]:
        told = dict.fromkeys(("title", "profile") if self.described else (), str)
        return {"name": str, "size": int, "density": float} | told

    def profiles(self) -> Sheet:
        return Sheet(profile_tables.PROFILES, profile_tables.profile_rows(self.clustering.clusters))

    def oddities(self, *, missing: bool) -> Sheet:
        columns = profile_tables.MISSING_VALUES if missing else profile_tables.ODD_MEMBERS
        rows, kind = (
            profile_tables.odd_rows(self.clustering.clusters, missing=missing),
            self._key_type(),
        )
        return Sheet(columns | {"member": kind}, ((kind(key), *rest) for key, *rest in rows))

    def memberships(self) -> Sheet:
        def rows() -> Iterator[tuple[Any, ...]]:
            for cluster in self.clustering.clusters:
                id_ = cluster.id
                for side, own in (("member", cluster), (far, other_side(cluster))):
                    labels = self.labels if side != "item" else {}
                    for key, ties, weight in zip_longest(own.members, own.ties, own.weights):
                        yield chosen((id_, kind(key), ties, weight, side, labels.get(key)))

        _, _, weights, is_item = memberships_of(self.clustering)
        kind, far = self._key_type(), far_side_name(self.clustering)
        every = {
            "cluster": str,
            "member": kind,
            "ties": int,
            "weight": float,
            "side": str,
            "display": str,
        }
        has = (True, True, True, weights is not None, is_item is not None, bool(self.labels))
        chosen = itemgetter(*compress(range(len(has)), has))
        return Sheet(dict(chosen([*every.items()])), rows())

    def placements(self) -> Sheet:
        frame, kind = self.clustering.placements(), self._key_type()
        types = {"member": kind, "strength": float, "loose": bool, "best": bool, "ties": int}
        columns = {str(name): (types | {"via": kind}).get(str(name), str) for name in frame.columns}
        values = {
            name: frame[name].astype(object).where(frame[name].notna(), None) for name in frame
        }
        cells = [
            [None if key is None else kind(key) for key in each]
            if name in ("member", "via")
            else each.tolist()
            for name, each in values.items()
        ]
        if self.labels:
            columns["display"] = str
            cells.append(list(map(self.labels.get, frame["member"])))
        return Sheet(columns, zip(*cells, strict=True))

    def groups(self) -> Sheet:
        """The loose groups as level 0, and then those above the clusters."""
        levels = enumerate((self.clustering.loose_groups, *self.clustering.levels[1:]))
        rows = ((g.id, at, *self._figures(g)) for at, some in levels for g in some)
        return Sheet({"id": str, "level": int} | self._figure_columns(), rows)

    def polished_edges(self) -> Sheet:
        def rows() -> Iterator[tuple[Any, ...]]:
            keys = self.clustering.polished.keys
            if is_item is not None:
                keys = np.array(list(map(kind, keys.tolist())), object)
            for smaller, larger, observed in polished_edge_parts(self.clustering, _EDGES_AT_ONCE):
                values = [keys[smaller], keys[larger], observed]
                if is_item is not None:
                    values.append(np.where(is_item[smaller], "item", "member"))
                yield from zip(*(column.tolist() for column in values), strict=True)

        kind, is_item = self._key_type(), item_flags(self.clustering.source)
        columns = {"source": kind, "target": kind, "observed": bool}
        return Sheet(columns if is_item is None else columns | {"side": str}, rows())

    def vertex_names(self) -> tuple[list[Key], list[str | None]]:
        """Each vertex's key, made unique where there are two sides, and its display name."""
        keys, is_item = self.clustering.source.keys.tolist(), item_flags(self.clustering.source)
        if is_item is None:
            return keys, [self.labels.get(key) for key in keys]
        sides = list(zip(keys, is_item.tolist(), strict=True))
        return (
            [f"item:{key}" if item else str(key) for key, item in sides],
            [str(key) if item else self.labels.get(key) for key, item in sides],
        )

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


DESCRIBING: dict[str, Callable[[Results], Sheet]] = {
    "profiles": Results.profiles,
    "odd_members": partial(Results.oddities, missing=False),
    "missing_values": partial(Results.oddities, missing=True),
}
"""The sheets that only a described result has."""
SHEETS = {
    "clusters": Results.clusters,
    "memberships": Results.memberships,
    "polished_edges": Results.polished_edges,
    "placements": Results.placements,
    "groups": Results.groups,
    **DESCRIBING,
}
