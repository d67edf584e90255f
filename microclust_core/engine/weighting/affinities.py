"""How much each edge should count, judged by how often edges of its weight lie in clusters."""

import numpy as np
from scipy.optimize import isotonic_regression

from microclust_core.data.arrays import Counts, Flags
from microclust_core.engine.consolidation import FULL_AFFINITY, Affinities
from microclust_core.engine.weighting.heaviness import Heaviness

_CLASSES = 12
_FULL_FROM = 0.25
"""Only this share of the edges inside clusters may count less for being rare in clusters."""


def telling(heaviness: Heaviness, inner: Flags) -> float:
    """By how many standard deviations the edges inside clusters are heavier than by chance."""
    edges, inside = _tallies(heaviness, inner)
    values, count, share = np.arange(len(edges)), edges.sum(), inside.sum() / edges.sum()
    centred = values - values @ edges / count
    # Each edge is there twice.
    spread = np.sqrt(2 * share * (1 - share) * (centred**2 @ edges))
    return float(centred @ inside / spread) if spread else 0.0


def affinities_of(heaviness: Heaviness, inner: Flags) -> Affinities:
    """An edge counts fully if its weight is as usual inside clusters as outside.

    A lighter one counts as much less as its odds of lying inside are lower.
    """
    edges, inside = _tallies(heaviness, inner)
    # Where a gap parts the two kinds, no class may span it.
    all_inside = np.cumsum((edges - inside)[::-1])[::-1] == 0
    classes = np.unique(_classes(edges) + _classes(inside) + all_inside, return_inverse=True)[1]
    total, within = np.bincount(classes, edges), np.bincount(classes, inside)
    share = inside.sum() / edges.sum()
    # A few edges more, at the overall share, keep a small class from claiming certainty.
    chance = isotonic_regression((within + 4 * share) / (total + 4), weights=total + 4).x
    odds = (chance / (1 - chance).clip(1e-9))[classes]
    usual = odds[np.cumsum(inside).searchsorted(_FULL_FROM * inside.sum())]
    affinity = odds / max(min(share / max(1 - share, 1e-9), odds[-1]), usual, 1e-9)
    table = np.rint(FULL_AFFINITY * affinity).clip(1, FULL_AFFINITY).astype(np.uint8)
    affinities: Affinities = table[heaviness - heaviness.min()]
    return affinities


def _tallies(heaviness: Heaviness, inner: Flags) -> tuple[Counts, Counts]:
    """By heaviness, from the least: all edges, and those inside."""
    both = np.bincount(2 * (heaviness - heaviness.min()) + inner)
    outside, inside = np.append(both, np.zeros(len(both) % 2, np.int64)).reshape(-1, 2).T
    return outside + inside, inside


def _classes(counts: Counts) -> Counts:
    """Runs of values that hold about equal counts."""
    classes: Counts = _CLASSES * (np.cumsum(counts) - counts) // max(counts.sum(), 1)
    return classes
