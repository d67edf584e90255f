"""Limits that stop a run which is blowing up, before time or memory runs out."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from threading import Lock
from typing import Any, NamedTuple

import numpy as np

from microclust_core.data.arrays import Counts
from microclust_core.data.errors import LimitError
from microclust_core.data.plurals import agreeing
from microclust_core.data.settings import Settings

DEFAULT_EDGES = 20_000_000
DEFAULT_STEPS = 4_000_000_000
DEFAULT_CLUSTER_CLIQUES = 1_000_000
DEFAULT_LISTED_CLIQUES = 12_000_000
MEMBERS_PER_CLIQUE = 10

_MORE_STEPS_ON_DASK = 100
_BLAMED = 5


class Limit(NamedTuple):
    setting: str
    value: int
    unit: str
    per_unit: int = 1
    """How much may be spent for each unit of the setting."""
    ledger: list[int] | None = None
    """Is told all that is spent, where the work is only a part of what the limit is for."""

    def at_most(self, value: int) -> "Limit":
        return self._replace(value=min(self.value, value))

    @property
    def spent(self) -> int:
        return sum(self.ledger or ())


class Limits(NamedTuple):
    edges: Limit
    cliques: Limit
    members: Limit
    steps: Limit

    def with_ledgers(self) -> "Limits":
        return Limits._make(limit._replace(ledger=[]) for limit in self)


def limits_for(size: int, settings: Settings, cliques: int = DEFAULT_CLUSTER_CLIQUES) -> Limits:
    """The given limits, and for the rest defaults that grow with the input's `size` in edges."""
    usual_cliques = max(cliques, size)
    cliques = settings.max_cliques or usual_cliques
    # In shards, a candidate must be abandoned where one process would abandon it.
    more = _MORE_STEPS_ON_DASK if settings.scheduler and not settings.shards else 1
    steps = max(DEFAULT_STEPS, 1000 * size) * more
    members = f"cliques' worth of members, at {MEMBERS_PER_CLIQUE} each"
    return Limits(
        Limit("max_edges", settings.max_edges or max(DEFAULT_EDGES, 3 * size), "edges"),
        Limit("max_cliques", cliques, "maximal cliques"),
        Limit("max_cliques", max(cliques, usual_cliques), members, MEMBERS_PER_CLIQUE),
        Limit("max_steps", settings.max_steps or steps, "search steps"),
    )


class OverLimitError(Exception):
    """A limit was passed. The caller knows the graph, and turns this into advice."""


class Meter:
    """What all threads have spent of one limit, in Python integers, which never wrap.

    Where only a sample is measured, `weight` says how many each amount stands for.
    """

    def __init__(self, limit: Limit, stage: str, weight: int = 1) -> None:
        self._spent = 0
        self._weight = weight
        self.limit = limit
        self._stage = stage
        self._lock = Lock()

    def spend(self, amount: int) -> None:
        setting, value, unit, per_unit, ledger = self.limit
        with self._lock:
            if ledger is not None and self._weight == 1:
                ledger.append(amount)
            self._spent += amount * self._weight
            if self._spent > value * per_unit:
                unit = agreeing(value, unit.removesuffix("s"), unit)
                raise OverLimitError(
                    f"{self._stage} passed the limit of {value:,} {unit}, set by {setting}."
                )


@contextmanager
def refusing(advice: str, blame: Callable[[], str]) -> Iterator[None]:
    """Turn a passed limit, or a failed allocation, into an error that says what to change."""
    try:
        yield
    except OverLimitError as over:
        raise LimitError(f"{over} {advice}, or raise that limit.{blame()}") from None
    except MemoryError:
        message = f"Memory ran out. {advice}, or add memory."
        with suppress(MemoryError):
            message += blame()
        raise LimitError(message) from None


def largest(heading: str, names: Any, counts: Counts) -> str:
    """A sentence that names those with the highest counts."""
    top = np.argsort(-counts, kind="stable")[: min(_BLAMED, int(np.count_nonzero(counts)))]
    given = map(names.__getitem__, top)
    plain = (name.item() if isinstance(name, np.generic) else name for name in given)
    listed = ", ".join(
        f"{name!r} ({count:,})" for name, count in zip(plain, counts[top], strict=True)
    )
    return f" {heading}: {listed}." if listed else ""
