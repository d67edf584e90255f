"""Hundreds of counters side by side, a lane each, kept as a line for each binary digit.

One logical instruction then adds in all lanes at once. Lines are added by carry-save, eight at a
time, as in Harley and Seal's population count.
"""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from microclust_core.data.arrays import Vertices
from microclust_core.engine.kernels import at, highest_one, signed, subkernel
from microclust_core.engine.kernels.lines import (
    WORDS_PER_LINE,
    Line,
    both,
    differing,
    either,
    lane_flags,
    line_of,
    load_line,
    store_line,
)

Lines: TypeAlias = NDArray[np.uint64]

_WORDS = WORDS_PER_LINE
LANES = 64 * _WORDS
GROUP = 8
"""Lines are added so many at a time."""
_LOW_DIGITS = 3
"""Those of a group's sum, which stay in registers."""

# The lines that counters take: their digits, those of their goals' negatives, and their flags.
_DIGITS = 32
_GOALS, _FLAGS = _DIGITS * _WORDS, 2 * _DIGITS * _WORDS
PLANES = 2 * _DIGITS + 1


@subkernel
def depth_for(most: int) -> int:
    """The digits that counts and goals up to `most` take."""
    return max(highest_one(most) + 1, _LOW_DIGITS)


@subkernel
def set_goal(planes: Lines, word: int, goal: int) -> None:
    """For the 64 lanes of a word. The goal is 1 or more."""
    for digit in range(_DIGITS):
        planes[_GOALS + digit * _WORDS + word] = -(-goal >> digit & 1)


@subkernel
def _add(a: Line, b: Line, c: Line) -> tuple[Line, Line]:
    """Three bits in each lane as two: (the sum's low digit, the carry)."""
    odd = differing(a, b)
    return differing(odd, c), either(both(a, b), both(odd, c))


@subkernel
def _add_two(lines: Lines, chosen: Vertices, place: int, ones: Line) -> tuple[Line, Line]:
    one = load_line(lines, signed(chosen[at(place)]) * _WORDS)
    return _add(ones, one, load_line(lines, signed(chosen[at(place + 1)]) * _WORDS))


@subkernel
def set_to_sum(planes: Lines, depth: int, lines: Lines, chosen: Vertices, count: int) -> None:
    """Of the first `count` chosen lines. Line 0 must be empty: it pads the last group."""
    ones = twos = fours = line_of(planes, 0)
    for place in range(GROUP):
        chosen[at(count + place)] = 0
    for digit in range(_LOW_DIGITS, depth):
        store_line(planes, digit * _WORDS, ones)
    for place in range(0, count, GROUP):
        ones, early = _add_two(lines, chosen, place, ones)
        ones, late = _add_two(lines, chosen, place + 2, ones)
        twos, first = _add(twos, early, late)
        ones, early = _add_two(lines, chosen, place + 4, ones)
        ones, late = _add_two(lines, chosen, place + 6, ones)
        twos, second = _add(twos, early, late)
        fours, carry = _add(fours, first, second)
        for digit in range(_LOW_DIGITS, highest_one(count) + 1):
            plane = load_line(planes, digit * _WORDS)
            store_line(planes, digit * _WORDS, differing(plane, carry))
            carry = both(plane, carry)
    store_line(planes, 0, ones)
    store_line(planes, _WORDS, twos)
    store_line(planes, 2 * _WORDS, fours)


@subkernel
def add_times(planes: Lines, depth: int, line: Line, times: int) -> None:
    carry = line_of(planes, 0)
    for digit in range(depth):
        added = both(line, line_of(planes, -(times >> digit & 1)))
        plane, carry = _add(load_line(planes, digit * _WORDS), added, carry)
        store_line(planes, digit * _WORDS, plane)


@subkernel
def flag_reached(planes: Lines, depth: int) -> int:
    """Flag the lanes that have reached their goal, and return a bit for each word with a flag.

    Those are the counts that overflow when the goal's negative is added.
    """
    carry = line_of(planes, 0)
    for digit in range(depth):
        goal = load_line(planes, _GOALS + digit * _WORDS)
        carry = _add(load_line(planes, digit * _WORDS), goal, carry)[1]
    store_line(planes, _FLAGS, carry)
    return lane_flags(carry)


@subkernel
def flags_in(planes: Lines, word: int) -> int:
    return at(planes[at(_FLAGS + word)])


@subkernel
def count_in(planes: Lines, depth: int, word: int, bit: int) -> int:
    count = 0
    for digit in range(depth - 1, -1, -1):
        count += count + (signed(planes[at(digit * _WORDS + word)]) >> bit & 1)
    return count
