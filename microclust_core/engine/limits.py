"""Limits that stop a run which is blowing up, before time or memory runs out."""

from collections.abc import Iterator
from contextlib import contextmanager
from threading import Lock
from typing import NamedTuple

import numpy as np

from microclust_core.model.errors import LimitError
from microclust_core.model.graph import Graph, degrees

DEFAULT_EDGES = 20_000_000
DEFAULT_STEPS = 4_000_000_000
DEFAULT_CLUSTER_CLIQUES = 1_000_000
DEFAULT_LISTED_CLIQUES = 12_000_000
MEMBERS_PER_CLIQUE = 10

_BLAMED = 5


class Limit(NamedTuple):
    setting: str
    value: int
    unit: str
    per_unit: int = 1
    """How much may be spent for each unit of the setting."""


class Limits(NamedTuple):
    edges: Limit
    cliques: Limit
    members: Limit
    steps: Limit


def limits_for(
    size: int,
    *,
    max_edges: int | None = None,
    max_cliques: int | None = None,
    max_steps: int | None = None,
    default_cliques: int = DEFAULT_CLUSTER_CLIQUES,
) -> Limits:
    """The given limits, and for the rest defaults that grow with the input's `size` in edges."""
    usual_cliques = max(default_cliques, size)
    cliques = max_cliques or usual_cliques
    members = f"cliques' worth of members, at {MEMBERS_PER_CLIQUE} each"
    return Limits(
        Limit("max_edges", max_edges or max(DEFAULT_EDGES, 3 * size), "edges"),
        Limit("max_cliques", cliques, "maximal cliques"),
        Limit("max_cliques", max(cliques, usual_cliques), members, MEMBERS_PER_CLIQUE),
        Limit("max_steps", max_steps or max(DEFAULT_STEPS, 1000 * size), "search steps"),
    )


class OverLimitError(Exception):
    """A limit was passed. The caller knows the graph, and turns this into advice."""


class Meter:
    """What all threads have spent of one limit, in Python integers, which never wrap."""

    def __init__(self, limit: Limit, stage: str) -> None:
        self.spent = 0
        self._limit = limit
        self._stage = stage
        self._lock = Lock()

    def spend(self, amount: int) -> None:
        setting, value, unit, per_unit = self._limit
        with self._lock:
            self.spent += amount
            if self.spent > value * per_unit:
                flag = "--" + setting.replace("_", "-")
                raise OverLimitError(
                    f"{self._stage} passed the limit of {value:,} {unit}, set by {setting} ({flag})."
                )


@contextmanager
def refusing(advice: str, graph: Graph | None = None) -> Iterator[None]:
    """Turn a passed limit, or a failed allocation, into an error that says what to change."""
    try:
        yield
    except OverLimitError as over:
        raise LimitError(f"{over} {advice}, or raise that limit.{_blame(graph)}") from None
    except MemoryError:
        raise LimitError(f"Memory ran out. {advice}, or add memory.{_blame(graph)}") from None


def _blame(graph: Graph | None) -> str:
    if graph is None or not graph.edge_count:
        return ""
    degree = degrees(graph)
    top = np.argsort(-degree, kind="stable")[: min(_BLAMED, np.count_nonzero(degree))]
    return f" The largest hubs, with their edges: {name_counts(graph.keys[top], degree[top])}."


def name_counts(names: np.ndarray, counts: np.ndarray) -> str:
    pairs = zip(names.tolist(), counts.tolist(), strict=True)
    return ", ".join(f"{name!r} ({count:,})" for name, count in pairs)
