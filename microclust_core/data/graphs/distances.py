"""Distances, where less is closer, as weights. And the signs that weights are really distances."""

import re

import numpy as np

from microclust_core.data.arrays import Counts, Links, Reals, Vertices

_NAMES = re.compile(
    r"dist(?!r|inct)|dissimilar|(^|[\W_])(km|kilomet|met(er|re)s|miles|minutes|cost|length|p_?value|rank)",
    re.IGNORECASE,
)
_PIVOTS, _LEAST_VERTICES, _LEAST_SPREAD = 8, 10, 4


def closeness(
    first: Vertices, second: Vertices, distances: Reals, units: Counts | None, *, mirrored: bool
) -> Reals:
    """Weights from 1 down, which only keep the order. Of parallel edges, the shortest counts.

    A distance of the usual size, to the next power of ten, weighs a half.
    """
    positive = distances[distances > 0]
    usual = 10 ** np.rint(np.log10(np.median(positive))) if len(positive) else 1
    if mirrored:
        first, second = np.minimum(first, second), np.maximum(first, second)
    pairs = np.array([first, second, np.zeros(len(first)) if units is None else units], np.int64)
    order = np.lexsort((distances, *pairs))
    weights = usual / (usual + distances)
    weights[order[1:][(np.diff(pairs[:, order]) == 0).all(axis=0)]] = 0
    return np.asarray(weights)


def is_named_as_distance(name: str | None) -> bool:
    return bool(_NAMES.search(re.sub(r"(?<=[a-z])(?=[A-Z])", "_", name or "")))


def sign_of_distances(links: Links, name: str | None, remedy: str) -> str | None:
    """A warning about weights with this `name`, if one is due. `remedy` is for the user's place."""
    if is_named_as_distance(name):
        sign = f"the name {name!r} suggests"
    elif _obey_the_triangle_inequality(links):
        sign = "their values suggest"
    else:
        return None
    return (
        f"More weight counts as closer, but {sign} that the weights are distances. "
        f"If less is closer, {remedy}."
    )


def _obey_the_triangle_inequality(links: Links) -> bool:
    """Between all pairs, and with so wide a spread that similarities would not."""
    (rows, weights), count = links, links.rows.row_count
    if weights is None or count < _LEAST_VERTICES or len(weights) != count * (count - 1):
        return False
    matrix = np.zeros((count, count))
    matrix[rows.owners(), rows.items] = weights
    detours = (
        matrix[at, :, None] + matrix[at] for at in np.linspace(0, count - 1, _PIVOTS, dtype=int)
    )
    is_wide = weights.max() > _LEAST_SPREAD * weights.min()
    return bool(is_wide and all((matrix <= 1.01 * each).all() for each in detours))
