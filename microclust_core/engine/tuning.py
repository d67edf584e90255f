"""Choose the threshold and `min_common`: climb from a usual setting while the score rises."""

from collections.abc import Iterable, Sequence

from microclust_core.engine.ladders import LADDERS
from microclust_core.engine.trials import Choice, Trial, Trials
from microclust_core.model.settings import Settings

USUAL_MIN_COMMON = 3
"""Below this, any edge, and any two leaves of a hub, can pass."""
_STRICT_MIN_COMMON = 5
_CLIQUES_PER_CLUSTER = 4
"""With more cliques than this for each cluster, chance is at work and the strict value is tried."""

# A score is clearly higher if it saves this many more nats a source edge, but that margin is kept
# between two shares of the score itself.
_MARGIN_PER_EDGE = 0.02
_LEAST_MARGIN, _MOST_MARGIN = 0.01, 0.25
# Leaving the last run's choice changes many clusters at once, so it takes more.
_LEAST_MARGIN_TO_SWITCH = 0.05


def choose(trials: Trials, settings: Settings, prefer: Settings | None) -> Trial:
    """The trial at the starting point, unless another is clearly better.

    A higher threshold infers fewer edges, so against the usual start it need only be better.
    """
    ladder = LADDERS[settings.measure]
    start, least_margin, is_usual = Choice(ladder.start, USUAL_MIN_COMMON), _LEAST_MARGIN, True
    if prefer and prefer.measure == settings.measure and prefer.threshold != "auto":
        start = Choice(prefer.threshold, prefer.min_common or USUAL_MIN_COMMON)
        least_margin, is_usual = _LEAST_MARGIN_TO_SWITCH, False
    start = start._replace(min_common=settings.min_common or start.min_common)
    climb = _Climb(trials, sorted({*ladder.rungs, start.threshold}), start, settings.min_common)
    climb.explore()
    if not trials.done:
        return trials.insist(start)
    best = climb.best()
    if start not in trials.done or climb.is_clearly_better(best, start, least_margin):
        return trials.done[best]
    return trials.done[climb.best_from(start) if is_usual else start]


def try_all(trials: Trials, settings: Settings) -> None:
    """Try the whole ladder, from the top down to the first rung that blows up."""
    rungs = LADDERS[settings.measure].rungs
    commons = (
        [settings.min_common] if settings.min_common else [USUAL_MIN_COMMON, _STRICT_MIN_COMMON]
    )
    for place in reversed(range(len(rungs))):
        lowest = rungs[max(place - 1, 0)]
        tried = [trials.attempt(Choice(rungs[place], common), lowest) for common in commons]
        if not any(tried):
            return


class _Climb:
    def __init__(
        self, trials: Trials, rungs: Sequence[float], start: Choice, min_common: int | None
    ) -> None:
        self._trials, self._rungs, self._start = trials, rungs, start
        self._usual = min_common or USUAL_MIN_COMMON
        self._strict = min_common or _STRICT_MIN_COMMON

    def explore(self) -> None:
        first = self._start if self._attempt(self._start) else self._step_to(self._start.threshold)
        here = self._rungs.index(self._start.threshold)
        if first is None or not self._walk(first, reversed(self._rungs[:here]), downward=True):
            self._walk(first, self._rungs[here + 1 :], downward=False)
        if self._trials.done:
            best = self._trials.done[self.best()].candidate
            if best.cliques > _CLIQUES_PER_CLUSTER * best.clusters > 0:
                self._attempt(Choice(best.threshold, self._strict))

    def best(self) -> Choice:
        """Of those as good as the best, the nearest to the start."""
        good = (1 - _LEAST_MARGIN) * max(map(self._score, self._trials.done))
        here = self._rungs.index(self._start.threshold)
        return min(
            (choice for choice in self._trials.done if self._score(choice) >= good),
            key=lambda c: (abs(self._rungs.index(c.threshold) - here), -c.threshold, c.min_common),
        )

    def best_from(self, choice: Choice) -> Choice:
        """The highest score at this choice or a stricter one; on a tie, the least strict."""
        return max(sorted(each for each in self._trials.done if each >= choice), key=self._score)

    def is_clearly_better(self, one: Choice, other: Choice, least: float = _LEAST_MARGIN) -> bool:
        score = self._score(other)
        margin = min(max(self._noticeable(), least * score), _MOST_MARGIN * score)
        return self._score(one) > score + margin

    def _walk(self, last: Choice | None, thresholds: Iterable[float], *, downward: bool) -> bool:
        """Go on while the score rises, or while next to nothing is found. True if it paid."""
        paid = False
        for threshold in thresholds:
            choice = self._step_to(threshold)
            if choice is None:
                if downward:
                    break
                continue
            rose = last is None or self.is_clearly_better(choice, last)
            found = self._has_found_groups()
            paid |= rose and found
            exhausted = not downward and not self._trials.done[choice].candidate.cliques
            if exhausted or (found and not rose):
                break
            last = choice
        return paid

    def _step_to(self, threshold: float) -> Choice | None:
        """The usual candidate here, or if that blows up with nothing found yet, the strict."""
        usual, strict = Choice(threshold, self._usual), Choice(threshold, self._strict)
        doomed = any(
            failed.threshold >= threshold and failed.min_common >= self._usual
            for failed in self._trials.abandoned
        )
        if not doomed and self._attempt(usual):
            return usual
        return strict if not self._has_found_groups() and self._attempt(strict) else None

    def _has_found_groups(self) -> bool:
        return max(map(self._score, self._trials.done), default=0.0) > self._noticeable()

    def _attempt(self, choice: Choice) -> Trial | None:
        next_lower = self._rungs[max(self._rungs.index(choice.threshold) - 1, 0)]
        return self._trials.attempt(choice, next_lower)

    def _score(self, choice: Choice) -> float:
        return self._trials.done[choice].candidate.score or 0.0

    def _noticeable(self) -> float:
        return _MARGIN_PER_EDGE * self._trials.edge_count
