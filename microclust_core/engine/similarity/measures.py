"""The test that a pair must pass: c common members, between sets of sizes a and b.

The pair search leans on two facts that hold for every measure: similarity never falls as c grows,
and never rises as a or b grows.
"""

import math
from fractions import Fraction
from typing import NamedTuple

from microclust_core.data.settings import MEASURES
from microclust_core.engine.kernels import product_at_least, subkernel

_JACCARD, _INTERSECTION, _NPMI, _PMI, _COSINE, _OVERLAP = map(
    MEASURES.index, ("jaccard", "intersection", "npmi", "pmi", "cosine", "overlap")
)

# Logarithms are rounded, and a tie must pass all the same.
_LOG_TOLERANCE = 1e-13


class Rule(NamedTuple):
    """A measure and its threshold, in the form that kernels compare."""

    measure: int
    min_common: int
    numerator: int
    denominator: int
    threshold: float
    universe: int


def rule_for(measure: str, threshold: float, min_common: int, universe: int) -> Rule:
    """The rule for sets drawn from `universe` members, with the threshold read as a decimal."""
    exact = Fraction(repr(float(threshold)))
    universe = max(universe, 1)
    if measure == "intersection":
        min_common = max(min_common, math.ceil(exact))
    if measure in ("intersection", "npmi", "pmi"):
        exact = Fraction(0)
    elif measure == "cosine":
        exact = _round_up(exact**2, universe**2)
    else:
        exact = _round_up(exact, 2 * universe)
    min_common = min(min_common, universe + 1)
    fraction = exact.as_integer_ratio()
    return Rule(MEASURES.index(measure), min_common, *fraction, float(threshold), universe)


def _round_up(value: Fraction, most: int) -> Fraction:
    """The least fraction from `value` up with a denominator of at most `most`.

    No similarity has a larger denominator, so the same pairs pass, and the terms fit in 64 bits.
    """
    near = value.limit_denominator(most)
    if near >= value:
        return near
    # The next fraction in the Farey sequence, r / s, is the one with r q - p s = 1.
    p, q = near.as_integer_ratio()
    s = most - (most + pow(p, -1, q)) % q
    return Fraction((1 + p * s) // q, s)


@subkernel
def passes(rule: Rule, c: int, a: int, b: int) -> bool:
    if c < rule.min_common:
        return False
    if rule.measure == _JACCARD:
        return product_at_least(c, rule.denominator, rule.numerator, a + b - c)
    if rule.measure == _COSINE:
        return product_at_least(c * c, rule.denominator, rule.numerator, a * b)
    if rule.measure == _INTERSECTION:
        return True
    if rule.measure == _NPMI or rule.measure == _PMI:
        scale = math.log(rule.universe / c) if rule.measure == _NPMI else 1.0
        return math.log(c * rule.universe / (a * b)) >= rule.threshold * scale - _LOG_TOLERANCE
    divisor = a if (a < b) == (rule.measure == _OVERLAP) else b
    return product_at_least(c, rule.denominator, rule.numerator, divisor)


@subkernel
def reaches_further_with_size(rule: Rule) -> bool:
    """Whether a larger set needs no fewer common members, and allows partners no smaller."""
    return rule.measure != _NPMI and rule.measure != _PMI


@subkernel
def least_common(rule: Rule, size: int, with_smaller: bool) -> int:
    """The fewest members that a set must share with a partner; over `size` if it can have none.

    The easiest partner of its own size or more is one of its own size. The easiest smaller one is
    a subset.
    """
    low, high = rule.min_common, size + 1
    # The low end goes first: under a negative npmi threshold, a smaller subset is the easier one.
    middle = low
    while low < high:
        if passes(rule, middle, size, middle if with_smaller else size):
            high = middle
        else:
            low = middle + 1
        middle = (low + high) // 2
    return low
