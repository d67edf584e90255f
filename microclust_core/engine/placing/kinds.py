"""Tell a graph that is nearly two-sided, such as one of companies and their many products."""

import numpy as np

from microclust_core.data.arrays import Counts, Flags, Rows
from microclust_core.engine.runtime import Workers
from microclust_core.engine.twins import sum_codes

_PARTS, _FEWEST = 1024, 10
_PHASES = ((1.0, 6), (0.6, 40))
"""The firmness and the rounds. In the second, regions that began the wrong way round can turn."""
# The fewer kind has this share of the vertices. With less, they are hubs that everyone meets at.
_FEWER = (0.01, 0.45)
# Of the edges, at most this share joins two of the many, and at least this share the two kinds.
_AMONG_THE_MANY, _ACROSS = 0.05, 0.65


def fewer_kind(rows: Rows, workers: Workers) -> Flags | None:
    """The vertices of the smaller side, or None if the graph has no such sides.

    A vertex starts on the side of the fewer if it has more edges than its neighbours. It then
    leans away from them. All sums are of whole numbers, and so need no order.
    """

    def around(values: np.ndarray) -> Counts:
        own = values.astype(np.int64)
        return sum_codes(rows, own.view(np.uint64), workers).view(np.int64) - own

    degree, ends = rows.lengths(), int(rows.starts[-1])
    logs, linked = np.rint(_PARTS * np.log(degree.clip(1))), np.count_nonzero(degree)
    leaning = _PARTS * np.sign(logs * degree - around(logs))
    best, least = None, _AMONG_THE_MANY * ends
    for firmness, rounds in _PHASES:
        for _ in range(rounds):
            away = (leaning - around(leaning) / degree.clip(1)) / _PARTS
            leaning = np.rint(_PARTS * np.tanh(firmness * away))
        is_fewer = leaning > 0
        across = 2 * around(is_fewer)[~is_fewer].sum()
        among_the_many = degree[~is_fewer].sum() - across / 2
        if among_the_many >= 2 * _AMONG_THE_MANY * ends:
            break
        fits = max(_FEWEST, _FEWER[0] * linked) <= is_fewer.sum() <= _FEWER[1] * linked
        if fits and among_the_many <= least and across >= _ACROSS * ends:
            best, least = is_fewer, among_the_many
    return best
