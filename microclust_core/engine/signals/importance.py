"""Choose how much each signal counts, without knowing any answer.

Each signal judges the ties of each: are their ends closer in it than their degrees would make them?
A signal is sound if its own structure, or another signal, finds that clearly so. Its importance is
then how close the sound ones find its ties, beside the ties that each of them likes best.
"""

import math
from collections.abc import Sequence

import numpy as np

from microclust_core.data.arrays import Counts, Reals
from microclust_core.engine.signals.ties import (
    DOUBT,
    SOUND,
    ItemTies,
    Ties,
    distinct,
    ends_of,
    places_in,
    total,
)

# With fewer ties that it could judge than this share, a signal has no say about another.
_SEEN = 0.5
# Beside the best signal. A little less than that is chance, and far less only blurs the others.
_FROM_FAINT_TO_FULL = (0.22, 0.8)
FAINT = 0.05
"""The least importance of a sound signal."""


def importances(ties: Sequence[Ties]) -> list[float]:
    """From 0 for noise to 1 for the best."""
    if len(ties) < 2:
        return [1.0] * len(ties)
    pairs = distinct([each.pairs for each in ties])
    count, own = len(ties), [places_in(pairs, each.pairs)[0] for each in ties]
    # By the signal that is judged, and then by the judge.
    lift, excess, seen = np.zeros((3, count, count))
    first, second = ends_of(pairs)
    for judge, its in enumerate(ties):
        degrees, close = its.neighbours.lengths(), its.two_steps(pairs)
        linked = np.zeros(len(pairs))
        linked[own[judge]] = 1
        by_chance = (degrees[first] * degrees[second] / max(2 * len(its.pairs), 1)).clip(max=1)
        for judged, places in enumerate(own):
            known = places[by_chance[places] > 0]
            expected, near = total(by_chance[known]), total(close[known])
            backing = (
                its.backed() if judged == judge else (near + total(linked[known]), 2 * expected)
            )
            lift[judged, judge] = math.log((backing[0] + DOUBT) / (backing[1] + DOUBT))
            excess[judged, judge] = max(near - expected, 0) / max(len(known), 1)
            seen[judged, judge] = len(known) / len(places)
    passes = lift.max(axis=1) >= math.log(SOUND)
    is_sound = passes | _are_untested(ties, seen, passes)
    if not is_sound.any():
        return [1.0] * count
    # The holders of an item are all close to each other, so that signal cannot judge itself.
    for at in (at for at, each in enumerate(ties) if isinstance(each, ItemTies)):
        seen[at, at] = excess[at, at] = 0
    say = seen * np.where(passes, lift.max(axis=1), 0) * (excess.max(axis=0) > 0)
    return list(map(float, _relative(excess * is_sound[:, None], say, is_sound)))


def _are_untested(ties: Sequence[Ties], seen: Reals, passes: np.ndarray) -> np.ndarray:
    """Those that cannot back themselves, on vertices of which no sound signal knows much."""
    is_unseen = ~passes & ((seen * passes).max(axis=1) < _SEEN)
    return np.array(
        [own and not e.can_back_itself() for e, own in zip(ties, is_unseen, strict=True)]
    )


def _relative(excess: Reals, say: Reals, is_sound: np.ndarray) -> Reals:
    """Where no judge has much to say, a signal keeps the benefit of the doubt."""
    liked = excess / excess.max(axis=0).clip(1e-12)
    quality = ((say * liked).sum(axis=1) + _SEEN) / (say.sum(axis=1) + _SEEN) * is_sound
    ramped = np.interp(quality / quality.max(), _FROM_FAINT_TO_FULL, (FAINT, 1))
    return np.asarray(np.round(ramped * is_sound, 2))


def importance_in_support(signal: Ties, pairs: Counts) -> float:
    """It counts fully if the ties of the others share it twice as much as chance would have it."""
    lift = (total(signal.strength(pairs)) + DOUBT) / (signal.chance * len(pairs) + DOUBT)
    return round(min(max(math.log2(lift / 1.1), 0), 1), 1)
