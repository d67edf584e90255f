"""The two loops that signals need: what pairs have in common, and each vertex's best ties."""

import numpy as np

from microclust_core.data.arrays import Counts, Reals, Rows, Vertices
from microclust_core.engine.kernels import at, kernel, subkernel
from microclust_core.engine.runtime import Workers

_PAIRS_A_SPAN = 100_000


def in_common(rows: Rows, values: Counts, pairs: Counts, workers: Workers) -> Counts:
    """For each packed pair of sorted rows, the sum of the `values` of the items that both have."""
    sums = np.empty(len(pairs), np.int64)

    def span(start: int) -> None:
        _add_common(rows, values, pairs, sums, start, min(start + _PAIRS_A_SPAN, len(pairs)))

    workers.map(span, range(0, len(pairs), _PAIRS_A_SPAN) or [0])
    return sums


def least_of_best(starts: Counts, values: Reals, count: int, workers: Workers) -> Reals:
    """The value that each row's `count` highest reach. It is 0 for a row that has fewer."""
    least = np.empty(len(starts) - 1)
    workers.in_order(_keep_best, starts, starts, values, np.empty(count), least)
    return least


@kernel
def _add_common(
    rows: Rows, values: Counts, pairs: Counts, sums: Counts, start: int, stop: int
) -> None:
    starts = rows.starts
    for pair in range(start, stop):
        short, long = pairs[pair] >> 32, pairs[pair] & 0xFFFFFFFF
        if starts[short + 1] - starts[short] > starts[long + 1] - starts[long]:
            short, long = long, short
        total, low, end = 0, starts[long], starts[long + 1]
        for place in range(starts[short], starts[short + 1]):
            item = rows.items[at(place)]
            low = _first_from(rows.items, item, low, end)
            if low < end and rows.items[at(low)] == item:
                total += values[item]
        sums[pair] = total


@subkernel
def _first_from(items: Vertices, item: int, low: int, high: int) -> int:
    """By doubling steps, so that a near one is cheap, and a hub's row is not walked."""
    step = 1
    while low + step < high and items[at(low + step)] < item:
        low, step = low + step, 2 * step
    high = min(high, low + step)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if items[at(middle)] < item else (low, middle)
    return low


@kernel
def _keep_best(
    starts: Counts, values: Reals, best: Reals, least: Reals, start: int, stop: int
) -> None:
    """`best` holds a row's highest so far, the lowest first."""
    for row in range(start, stop):
        for slot in range(len(best)):
            best[slot] = 0
        for place in range(starts[row], starts[row + 1]):
            value, slot = values[at(place)], 0
            if value > best[0]:
                while slot + 1 < len(best) and best[slot + 1] < value:
                    best[slot] = best[slot + 1]
                    slot += 1
                best[slot] = value
        least[row] = best[0]
