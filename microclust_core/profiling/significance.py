"""How unlikely each count is by chance, and how unlikely it must be, given all that were tested.

A count is tested against a random draw of as many vertices, by Fisher's exact test.
Small clusters can reach only a few p-values, so the usual corrections would pass next to nothing.
Instead, the exact number of findings that chance would give at a bar is set against those made.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import gammaln, pdtrc

from microclust_core.data.arrays import Counts, Flags, Reals

_LEAST_COUNT, _LEAST_SHARE = 2, 0.2
_FALSE_SHARE = 0.05
"""Of the clusters with a finding, the most that chance may account for."""
# The odds that chance gives so many findings at all. They are shared out among the properties.
_SOME, _PLAINLY, _TIMES_CHANCE = 5e-3, 1e-4, 1.5
# A little off the round numbers, which a p-value could equal.
_BARS = 1.001 * 10 ** (np.arange(-60, -4) / 4)
_LARGEST_EXACT, _TERMS = 60, 50


class Verdict(NamedTuple):
    bar: float
    """The highest p-value that is significant. 0 if none is."""
    telling: bool
    """Whether the property plainly goes with the clusters, taken as a whole."""


def are_tested(count: Counts, size: Counts | int) -> Flags:
    return (count >= _LEAST_COUNT) & (count >= _LEAST_SHARE * size)


def p_values(count: Counts, size: Counts, holders: Counts, total: int) -> Reals:
    """Of `count` or more among `size`, where `holders` of `total` have it. It exceeds the mean."""
    term = _chance_of(count, size, holders, total)
    tail, k = term.copy(), count.astype(np.float64)
    for _ in range(min(_TERMS, int((np.minimum(size, holders) - count).max(initial=0)) + 1)):
        ratio = (holders - k).clip(0) * (size - k).clip(0)
        ratio /= (k + 1) * (total - holders - size + k + 1)
        term = term * ratio
        tail, k = tail + term, k + 1
    # The ratios keep falling, so a geometric series bounds the rest.
    return np.asarray(tail + term * ratio / (1 - ratio.clip(0, 0.999)))


def verdict_on(least: Reals, sizes: Counts, holders: Counts, total: int, columns: int) -> Verdict:
    """`least` has each cluster's least p-value, and `holders` each feature's count."""
    found = np.sort(least).searchsorted(_BARS, "right")
    expected = _expected(sizes, holders, total)
    odds = np.where(found > 0, pdtrc((found - 1).clip(0), expected), 1.0) * columns
    passing = _BARS[(found > 0) & (expected <= _FALSE_SHARE * found) & (odds.min() <= _SOME)]
    telling = (odds <= _PLAINLY) & (found >= _TIMES_CHANCE * expected)
    return Verdict(float(passing.max(initial=0)), bool(telling.any()))


def _expected(sizes: Counts, holders: Counts, total: int) -> Reals:
    """At each bar, the findings that chance gives."""
    having, features = (each[:, None] for each in np.unique(holders, return_counts=True))
    expected = np.zeros(len(_BARS))
    for size, clusters in np.transpose(np.unique(sizes[sizes >= _LEAST_COUNT], return_counts=True)):
        if size > _LARGEST_EXACT:
            expected += clusters * features[are_tested(having, size)].sum() * _BARS
            continue
        counts = np.arange(size, 0, -1)
        chance = _chance_of(counts[are_tested(counts, size)], size, having, total)
        bars = _BARS.searchsorted(chance.cumsum(axis=1)).ravel()
        each = np.bincount(bars, (chance * features).ravel(), len(_BARS) + 1)
        expected += clusters * each.cumsum()[:-1]
    return expected


def _chance_of(count: Counts, size: Counts, holders: Counts, total: int) -> Reals:
    def ways(n: Counts | int, k: Counts) -> Reals:
        """The logarithm. The gamma function's poles make it -inf where there is no way."""
        return np.asarray(gammaln(n + 1) - gammaln(k + 1) - gammaln(n - k + 1))

    return np.exp(ways(holders, count) + ways(total - holders, size - count) - ways(total, size))
