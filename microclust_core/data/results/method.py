"""How a result came about."""

from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

from microclust_core.data.settings import Settings

Status: TypeAlias = Literal["converged", "cycle", "round_limit"]
Stage: TypeAlias = Literal[
    "cliques", "consolidation", "scale", "communities", "teams", "clouds", "max_size"
]
"""A step that makes or changes clusters."""


@dataclass(frozen=True)
class Candidate:
    """A `threshold` and `min_common` that the automatic choice tried, with what they gave."""

    threshold: float
    min_common: int
    score: float | None = None
    """The nats that the clusters save in describing the source edges. None if it blew up."""
    cliques: int = 0
    """The number of maximal cliques."""
    clusters: int = 0
    """The number of clusters that consolidation made of them."""
    coverage: float = 0.0
    """The share of the vertices with an edge that are in a cluster."""
    largest: int = 0
    """The size of the largest cluster."""
    density: float = 0.0
    """The median density of the clusters."""


class Method(NamedTuple):
    settings: Settings
    """With the threshold and `min_common` that were used."""
    status: Status
    edges_by_round: tuple[int, ...]
    candidates: tuple[Candidate, ...] | None = ()
    """None where the record of a run lacks them."""
