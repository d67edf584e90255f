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


class Method(NamedTuple):
    settings: Settings
    """With the threshold and `min_common` that were used."""
    status: Status
    edges_by_round: tuple[int, ...]
    candidates: tuple[Candidate, ...] | None = ()
    """None where the record of a run lacks them."""
