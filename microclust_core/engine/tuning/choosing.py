"""Choose the threshold and `min_common`: climb from a usual setting while the score rises."""

from collections.abc import Callable, Generator, Iterable, Sequence
from itertools import starmap
from typing import NamedTuple, TypeAlias, TypeVar

from microclust_core.data.results.method import Candidate
from microclust_core.data.runs.search import Reuse, is_near
from microclust_core.data.settings import Settings
from microclust_core.engine.tuning.thresholds import LADDERS

USUAL_MIN_COMMON = 3
"""Below this, any edge, and any two leaves of a hub, can pass."""
_STRICT_MIN_COMMON = 5
TWO_SIDED_MIN_COMMON = 2
"""Between two sides, no vertex counts as its own neighbour."""
_CLIQUES_PER_CLUSTER = 4
"""With more cliques than this for each cluster, chance is at work and the strict value is tried."""

# A score is clearly higher if it saves this many more nats a source edge, but that margin is kept
# between two shares of the score itself.
_MARGIN_PER_EDGE = 0.02
_LEAST_MARGIN, _MOST_MARGIN = 0.01, 0.25
# Leaving the last run's choice changes many clusters at once, so it takes more.
_LEAST_MARGIN_TO_SWITCH = 0.05

_T = TypeVar("_T")


class Choice(NamedTuple):
    threshold: float
    min_common: int


Asking: TypeAlias = Generator[tuple[Choice, float], None, _T]
"""A search that has its caller try each candidate, so that many graphs can be tried together.

It yields the candidate, and the threshold that it may ask for next if it goes down.
"""


class Tried:
    """What the candidates gave on one graph."""

    def __init__(self, edge_count: int) -> None:
        self.edge_count = edge_count
        self.done: dict[Choice, Candidate] = {}
        self.abandoned: set[Choice] = set()

    def __contains__(self, choice: Choice) -> bool:
        return choice in self.done or choice in self.abandoned

    @property
    def noticeable(self) -> float:
        """The least score, or difference of scores, that matters."""
        return _MARGIN_PER_EDGE * self.edge_count

    def has_found_groups(self) -> bool:
        return any((each.score or 0.0) > self.noticeable for each in self.done.values())

    def candidates(self) -> tuple[Candidate, ...]:
        tried = {choice: Candidate(*choice) for choice in self.abandoned} | self.done
        return tuple(tried[choice] for choice in sorted(tried))


def answered(search: Asking[Choice], attempt: Callable[[Choice, float], object]) -> Choice:
    """Try all that one search asks for, and return its choice."""
    try:
        while True:
            attempt(*next(search))
    except StopIteration as end:
        return Choice(*end.value)


def given_choice(settings: Settings) -> Choice:
    """The one candidate of a given threshold. Without consolidation, it is the paper's."""
    usual = USUAL_MIN_COMMON if settings.consolidate else 1
    return Choice(float(settings.threshold), settings.min_common or usual)


def _fixed_min_common(settings: Settings) -> int | None:
    """The value that is not left to the search, if any."""
    # The cliques of two are then the only pairs, and two vertices alone have 2 in common.
    only_cliques = settings.min_size == 2 and not settings.consolidate
    return settings.min_common or (2 if only_cliques else None)


def choose(trials: Tried, settings: Settings, prefer: Settings | None) -> Asking[Choice]:
    """The starting point, even if all are abandoned, unless another is clearly better.

    A higher threshold infers fewer edges, so against the usual start it need only be better.
    """
    ladder = LADDERS[settings.measure]
    start, least_margin, is_usual = Choice(ladder.start, USUAL_MIN_COMMON), _LEAST_MARGIN, True
    if prefer and prefer.measure == settings.measure and prefer.threshold != "auto":
        start = Choice(prefer.threshold, prefer.min_common or USUAL_MIN_COMMON)
        least_margin, is_usual = _LEAST_MARGIN_TO_SWITCH, False
    min_common = _fixed_min_common(settings)
    start = start._replace(min_common=min_common or start.min_common)
    if isinstance(prefer, Reuse) and (yield from _holds_again(trials, start, prefer)):
        return start
    climb = _Climb(trials, sorted({*ladder.rungs, start.threshold}), start, min_common)
    yield from climb.explore()
    if not trials.done:
        return start
    best = climb.best()
    if start not in trials.done or climb.is_clearly_better(best, start, least_margin):
        return best
    return climb.best_from(start) if is_usual else start


def _holds_again(trials: Tried, choice: Choice, last: Reuse) -> Asking[bool]:
    """If its score has not drifted, try only the others that regions could choose from before."""
    lowest = min([choice.threshold, *(threshold for threshold, _ in last.others)])
    if choice not in trials:
        yield choice, lowest
    if choice not in trials.done or not is_near(trials.done[choice].score, last.score):
        return False
    for other in starmap(Choice, last.others):
        if other not in trials:
            yield other, lowest
    return True


def try_all(attempt: Callable[[Choice, float], object], settings: Settings) -> None:
    """Try the whole ladder, from the top down to the first rung that blows up."""
    rungs = LADDERS[settings.measure].rungs
    commons = (
        [settings.min_common] if settings.min_common else [USUAL_MIN_COMMON, _STRICT_MIN_COMMON]
    )
    for place in reversed(range(len(rungs))):
        lowest = rungs[max(place - 1, 0)]
        tried = [attempt(Choice(rungs[place], common), lowest) for common in commons]
        if not any(tried):
            return


class _Climb:
    def __init__(
        self, trials: Tried, rungs: Sequence[float], start: Choice, min_common: int | None
    ) -> None:
        self._trials, self._rungs, self._start = trials, rungs, start
        self._usual = min_common or USUAL_MIN_COMMON
        self._strict = min_common or _STRICT_MIN_COMMON

    def explore(self) -> Asking[None]:
        first: Choice | None = self._start
        if not (yield from self._attempt(self._start)):
            first = yield from self._step_to(self._start.threshold)
        here = self._rungs.index(self._start.threshold)
        below, above = reversed(self._rungs[:here]), self._rungs[here + 1 :]
        if first is None or not (yield from self._walk(first, below, downward=True)):
            yield from self._walk(first, above, downward=False)
        if self._trials.done:
            best = self._trials.done[self.best()]
            if best.cliques > _CLIQUES_PER_CLUSTER * best.clusters > 0:
                yield from self._attempt(Choice(best.threshold, self._strict))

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
        margin = min(max(self._trials.noticeable, least * score), _MOST_MARGIN * score)
        return self._score(one) > score + margin

    def _walk(
        self, last: Choice | None, thresholds: Iterable[float], *, downward: bool
    ) -> Asking[bool]:
        """Go on while the score rises, or while next to nothing is found. True if it paid."""
        paid = False
        for threshold in thresholds:
            choice = yield from self._step_to(threshold)
            if choice is None:
                if downward:
                    break
                continue
            rose = last is None or self.is_clearly_better(choice, last)
            found = self._trials.has_found_groups()
            paid |= rose and found
            exhausted = not downward and not self._trials.done[choice].cliques
            if exhausted or (found and not rose):
                break
            last = choice
        return paid

    def _step_to(self, threshold: float) -> Asking[Choice | None]:
        """The usual candidate here, or if that blows up with nothing found yet, the strict."""
        usual, strict = Choice(threshold, self._usual), Choice(threshold, self._strict)
        doomed = any(
            failed.threshold >= threshold and failed.min_common >= self._usual
            for failed in self._trials.abandoned
        )
        if not doomed and (yield from self._attempt(usual)):
            return usual
        if not self._trials.has_found_groups() and (yield from self._attempt(strict)):
            return strict
        return None

    def _attempt(self, choice: Choice) -> Asking[bool]:
        if choice not in self._trials:
            yield choice, self._rungs[max(self._rungs.index(choice.threshold) - 1, 0)]
        return choice in self._trials.done

    def _score(self, choice: Choice) -> float:
        return self._trials.done[choice].score or 0.0
