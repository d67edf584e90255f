"""Cluster a graph's backbones: all its edges, the heavier half of them, half of those, and so on.

Leaving out light edges raises the score for as long as they are mostly noise.
"""

import logging
from collections.abc import Callable, Iterable
from typing import Generic, Protocol, TypeAlias, TypeVar

import numpy as np

from microclust_core.data.arrays import Counts, Flags, Rows
from microclust_core.data.plurals import counted
from microclust_core.engine.weighting.heaviness import Heaviness

_log = logging.getLogger(__name__)

# A dense graph is costly to cluster and shows little. Beyond the first of these mean degrees, or
# this share of all pairs, the walk starts at a backbone within the second.
_DENSE_DEGREE, _FIRST_DEGREE, _DENSE_SHARE = 128, 32, 0.25
# After a smaller rise than this, the score is near its top.
_STEEP = 1.3
_LEAST_DEGREE = 1.0
# A score below this many nats an edge means that next to nothing was found.
_NOTICEABLE = 0.02


class Scored(Protocol):
    @property
    def clusters(self) -> Rows: ...
    @property
    def score(self) -> float: ...


Solved = TypeVar("Solved", bound=Scored)


Solve: TypeAlias = Callable[[Rows, Solved | None], Solved | None]
"""Clusters a backbone, at the settings of another if one is given. None if that blows up."""


class Backbones(Generic[Solved]):
    """Backbone 0 is the whole graph."""

    def __init__(self, rows: Rows, heaviness: Heaviness, solve: Solve[Solved]) -> None:
        self.heaviness = heaviness
        self.solved: dict[int, Solved | None] = {}
        self._rows, self._solve = {0: rows}, solve
        self._linked = int(np.count_nonzero(rows.lengths()))
        lightest = int(heaviness.min())
        counts = np.bincount(heaviness - lightest)
        present = np.flatnonzero(counts)
        self._levels = present + lightest
        self._level_sizes = np.cumsum(counts[::-1])[::-1][present]
        halvings = np.arange(np.log2(max(len(heaviness) / (_LEAST_DEGREE * self._linked), 2)) + 1)
        # Equal weights stay together, so the nearest size must do.
        sizes = len(heaviness) / 2 ** halvings[1:] if len(present) > 1 else []
        self._rungs = sorted({0, *map(self._nearest_level, sizes)})

    @property
    def _sizes(self) -> Counts:
        return self._level_sizes[self._rungs]

    @property
    def first(self) -> int:
        degrees, limit = self._sizes / self._linked, _DENSE_SHARE * self._linked
        if degrees[0] <= min(_DENSE_DEGREE, limit):
            return 0
        return min(int(np.count_nonzero(degrees > min(_FIRST_DEGREE, limit))), len(degrees) - 1)

    def edges(self, number: int) -> Flags:
        kept: Flags = self.heaviness >= self._levels[self._rungs[number]]
        return kept

    def rows(self, number: int) -> Rows:
        if number not in self._rows:
            self._rows[number] = self._rows[0].where(self.edges(number))
        return self._rows[number]

    def attempt(self, number: int) -> Solved | None:
        if number not in self.solved and 0 <= number < len(self._sizes):
            if number:
                _log.info("Trying the heaviest %s", counted(self._sizes[number] // 2, "edge"))
            # Choosing settings costs several runs, so those of the whole graph serve if they can.
            model = self.solved[0] if 0 in self.solved and self.has_found(0) else None
            self.solved[number] = self._solve(self.rows(number), model)
        return self.solved.get(number)

    def score(self, number: int) -> float:
        """A cluster of everything says nothing about the weights."""
        solved = self.attempt(number)
        if solved is None or solved.clusters.lengths().max(initial=0) == self._linked:
            return 0.0
        return solved.score

    def has_found(self, number: int) -> bool:
        return bool(self.score(number) > _NOTICEABLE * self._sizes[number] / 2)

    def best(self) -> int:
        """Walk to fewer edges, or else to more, while the score rises or nothing is found."""
        first = self.first
        best = self._walk(first, range(first + 1, len(self._sizes)))
        if best == first or not self.has_found(best):
            best = self._walk(best, reversed(range(first)))
        return best if self.score(best) else 0

    def sharpen(self, number: int) -> None:
        """Move a backbone to a better size between its neighbours'.

        Where the weights alone make the groups, a few edges too many or too few blur them.
        """
        for factor in 2 ** (1 / np.array([2, 4, 8, 16])):
            size = self._sizes[number]
            for level in dict.fromkeys(map(self._nearest_level, (size * factor, size / factor))):
                if level in self._rungs:
                    continue
                rows = self._rows[0].where(self.heaviness >= self._levels[level])
                solved = self._solve(rows, self.solved[number])
                if solved and solved.score > self.score(number):
                    self._rungs[number] = level
                    self._rows[number] = rows
                    self.solved[number] = solved

    def _nearest_level(self, size: float) -> int:
        """Other than the whole graph's."""
        return int(np.abs(np.log(self._level_sizes[1:] / size)).argmin()) + 1

    def _walk(self, best: int, numbers: Iterable[int]) -> int:
        for number in numbers:
            steep = self.score(number) > _STEEP * self.score(best)
            best = max(best, number, key=self.score)
            if self.has_found(best) and (best != number or not (steep or self.first)):
                break
        return best
