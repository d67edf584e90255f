"""One cluster."""

import hashlib
import json
from dataclasses import dataclass

from microclust_core.model.arrays import Key

_NAMED_MEMBERS = 3


@dataclass(frozen=True)
class Cluster:
    """A group of vertices. ``ties[i]`` counts the source edges from ``members[i]`` into it."""

    members: tuple[Key, ...]
    ties: tuple[int, ...]

    @property
    def id(self) -> str:
        """A digest of the members: the same members have the same id in any graph."""
        return hashlib.sha256(json.dumps(self.members).encode()).hexdigest()[:16]

    @property
    def size(self) -> int:
        return len(self.members)

    @property
    def density(self) -> float:
        """The share of the cluster's pairs that are source edges."""
        return sum(self.ties) / (self.size * (self.size - 1))

    @property
    def name(self) -> str:
        """The keys of the best-tied members."""
        return ", ".join(map(str, best_tied(self)))


def best_tied(cluster: Cluster, count: int = _NAMED_MEMBERS) -> list[Key]:
    """The members that a cluster is named after: most ties first, then the smaller key."""
    order = sorted(range(cluster.size), key=lambda place: -cluster.ties[place])
    return [cluster.members[place] for place in order[:count]]
