"""Sort each of many rows, with no branch on a comparison for the processor to guess."""

import numpy as np

from microclust_core.data.arrays import Rows, Vertices
from microclust_core.engine.kernels.compiling import kernel, subkernel
from microclust_core.engine.kernels.lines import (
    VERTICES_PER_LINE,
    below,
    line_of,
    load_line,
    minus,
    store_line,
)
from microclust_core.engine.kernels.primitives import at, highest_one, signed

_LINE = VERTICES_PER_LINE
# Ranking takes the square of a row's length over `_LINE`. From here on, digits are cheaper.
_LONG_ROW = 144
_DIGIT_BITS = 11


def sort_rows(rows: Rows, start: int, stop: int) -> None:
    """Sort these rows in place. A row's items must be distinct, and below 2^31."""
    # Room for a row of any length. Only what the longest takes is ever touched.
    room = np.empty(rows.starts[stop] - rows.starts[start] + _LINE, np.uint32)
    _sort_rows(rows, room, np.empty(1 << _DIGIT_BITS, np.uint32), start, stop)


@kernel
def _sort_rows(rows: Rows, room: Vertices, places: Vertices, start: int, stop: int) -> None:
    for row in range(start, stop):
        items = rows.items[rows.starts[row] : rows.starts[row + 1]]
        if len(items) > _LONG_ROW:
            _by_digits(items, room, places)
        elif len(items) > 1:
            _by_ranks(items, room, places)


@subkernel
def _by_ranks(items: Vertices, room: Vertices, ranks: Vertices) -> None:
    """An item's place is the number of smaller ones, which is counted for a line at a time."""
    for first in range(0, len(items), _LINE):
        if first + _LINE <= len(items):
            line = load_line(items, first)
            store_line(room, first, line)
        else:
            for place in range(first, len(items)):
                room[at(place)] = items[at(place)]
            line = load_line(room, first)
        smaller = line_of(items, 0)
        for place in range(len(items)):
            smaller = minus(smaller, below(line_of(items, items[at(place)]), line))
        store_line(ranks, first, smaller)
    for place in range(len(items)):
        items[ranks[at(place)]] = room[at(place)]


@subkernel
def _by_digits(items: Vertices, room: Vertices, places: Vertices) -> None:
    """A radix sort, whose digits have no more values than twice the row has items."""
    used = 0
    for place in range(len(items)):
        used |= signed(items[at(place)])
    passes = highest_one(used) // min(highest_one(2 * len(items)), _DIGIT_BITS) + 1
    bits = highest_one(used) // passes + 1
    mask, source, target = (1 << bits) - 1, items, room[: len(items)]
    for shift in range(0, passes * bits, bits):
        for digit in range(mask + 1):
            places[at(digit)] = 0
        for place in range(len(items)):
            places[at(signed(source[at(place)]) >> shift & mask)] += 1
        total = 0
        for digit in range(mask + 1):
            places[at(digit)], total = total, total + signed(places[at(digit)])
        for place in range(len(items)):
            digit = at(signed(source[at(place)]) >> shift & mask)
            target[places[digit]] = source[at(place)]
            places[digit] += 1
        source, target = target, source
    if passes % 2:
        for place in range(len(items)):
            items[at(place)] = room[at(place)]
