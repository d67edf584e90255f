"""How much better than chance a cluster is: the nats that it saves in describing the source edges.

Chance is a random graph with the same degrees, so a set of hubs gains nothing by being dense. A
cluster pays log C(n, size) to name its members, which is about what the best set of that size
saves in a graph without groups.
"""

import math
from typing import NamedTuple

from microclust_core.engine.kernels import subkernel

# Keeping edges in and keeping edges out are partly the same evidence.
_SEPARATION_WEIGHT = 0.5

# In a very small graph nothing is unlikely, but a dense or well separated set is a group anyway.
_EVIDENT_INNER_SHARE = 0.5
_EVIDENT_DENSITY = 0.8
_EVIDENT_SEPARATION = 0.3
EVIDENT_WEIGHT = 0.1


class Totals(NamedTuple):
    """Of the source graph."""

    vertices: float
    """Those with an edge."""
    volume: float
    """The sum of all degrees."""


class Tally(NamedTuple):
    """Of one cluster."""

    size: float
    edges: float
    volume: float
    squares: float
    """The sum of the members' squared degrees."""


@subkernel
def surprise(hits: float, trials: float, rate: float) -> float:
    """The log-likelihood ratio of so many hits against a chance `rate`; 0 if they are no more."""
    share = hits / trials
    if share <= rate:
        return 0.0
    misses = (trials - hits) * math.log((1 - share) / (1 - rate)) if hits < trials else 0.0
    return hits * math.log(share / rate) + misses


@subkernel
def attachment(ties: float, degree: float, size: float, volume: float, totals: Totals) -> float:
    """The surprise of one vertex's ties to a set of this size and volume."""
    return surprise(ties, size, degree * volume / (totals.volume * size))


@subkernel
def naming_cost(size: float, totals: Totals) -> float:
    n = totals.vertices
    return math.lgamma(n + 1) - math.lgamma(size + 1) - math.lgamma(n - size + 1)


@subkernel
def gain_by_ties(tally: Tally, new_edges: float, new_pairs: float, totals: Totals) -> float:
    """What a cluster saves on those of its edges and pairs that no better cluster covers."""
    size, edges, volume, squares = tally
    pairs = size * (size - 1) / 2
    saved = surprise(new_edges, new_pairs, (volume**2 - squares) / (2 * totals.volume * pairs))
    separation = _separation(tally, totals) * new_edges / max(edges, 1.0)
    gain = saved + separation - naming_cost(size, totals) - math.log(new_pairs) / 2
    inner_share = 2 * edges / volume
    above_chance = inner_share - volume / totals.volume if edges >= size else 0.0
    if 2 * new_edges > edges and is_evident(inner_share, edges / pairs, above_chance):
        return max(gain, EVIDENT_WEIGHT * saved)
    return gain


@subkernel
def _separation(tally: Tally, totals: Totals) -> float:
    """A share of the log-likelihood ratio of so few edges leaving the cluster."""
    expected = tally.volume * (1 - tally.volume / totals.volume)
    return _SEPARATION_WEIGHT * shortfall(tally.volume - 2 * tally.edges, expected)


@subkernel
def shortfall(count: float, expected: float) -> float:
    """The log-likelihood ratio of so low a count; 0 if it is not low."""
    if count >= expected:
        return 0.0
    return expected - count + (count * math.log(count / expected) if count else 0.0)


@subkernel
def is_evident(inner_share: float, density: float, above_chance: float) -> bool:
    """`inner_share` of the members' edges stay inside, which is so much `above_chance`."""
    dense_or_apart = density >= _EVIDENT_DENSITY or above_chance >= _EVIDENT_SEPARATION
    return inner_share >= _EVIDENT_INNER_SHARE and dense_or_apart


@subkernel
def is_of_peers(size: float, edges: float) -> bool:
    """With under one tie a member, a cluster rests on shared partners, not on its own edges."""
    return 2 * edges < size
