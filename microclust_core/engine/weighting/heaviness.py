"""How heavy each edge is, as a whole number that no unit and no outlier can change."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr, ndtri

from microclust_core.data.arrays import Reals, Rows
from microclust_core.data.graphs.weights import SAME_WEIGHT, differ
from microclust_core.engine.consolidation import FULL_AFFINITY, Affinities

Heaviness: TypeAlias = NDArray[np.int16]
"""One for each item of a graph's rows. It is the normal score of a rank, in parts of _SCALE."""

_SCALE = 32
_FURTHEST = 4.5
_ROUNDS = 4


def by_rank(weights: Reals) -> Heaviness:
    """Among all edges. Equal weights share the middle of their ranks."""
    ordered = np.sort(weights)
    steps = np.arange(-_FURTHEST * _SCALE, _FURTHEST * _SCALE + 1) / _SCALE
    marks = np.unique(ordered[(ndtr(steps) * len(ordered)).astype(np.int64)])
    # The weights that equal a mark have a class of their own, as have those between two marks.
    bounds = np.column_stack(
        [marks * (1 - SAME_WEIGHT), np.nextafter(marks * (1 + SAME_WEIGHT), np.inf)]
    )
    bounds = np.maximum.accumulate(bounds.ravel())
    below = np.concatenate([[0], ordered.searchsorted(bounds), [len(ordered)]])
    middle = ((below[:-1] + below[1:]) / (2 * len(ordered))).clip(ndtr(-_FURTHEST), ndtr(_FURTHEST))
    scores: Heaviness = np.rint(ndtri(middle) * _SCALE).astype(np.int16)
    return scores[bounds.searchsorted(weights, "right")]


def affinities_by_rank(weights: Reals | None) -> Affinities | None:
    """Affinities that rise evenly with the rank. None if all edges count alike."""
    if not differ(weights):
        return None
    assert weights is not None
    affinities: Affinities = np.ceil(FULL_AFFINITY * ndtr(by_rank(weights) / _SCALE)).astype(
        np.uint8
    )
    return affinities


def beside_its_ends(rows: Rows, heaviness: Heaviness) -> Heaviness:
    """Less what is usual for each end, since all amounts of a large company are large."""
    usual = np.zeros(rows.row_count, np.int16)
    lengths, own = rows.lengths(), rows.sums(heaviness)
    for _ in range(_ROUNDS):
        excess = own - lengths * usual - rows.sums(usual[rows.items])
        # Both ends move at once, so each goes half the way. Few edges say little about an end.
        usual += np.rint((excess - usual) / (2 * lengths + 2)).astype(np.int16)
    return heaviness - np.repeat(usual, lengths) - usual[rows.items]
