"""Weights: what may be one, and how those of parallel edges become one."""

import math
from collections.abc import Callable, Iterable
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from microclust_core.data.arrays import Counts, Links, Reals, Rows, Vertices, starts_of
from microclust_core.data.errors import InputError
from microclust_core.data.plurals import counted

SAME_WEIGHT = 1e-9
"""Weights this close, as a share, are equal. A change of unit rounds them a little."""

_DIGITS = 12


def checked_weights(given: Iterable[Any], count: int, edge: Callable[[int], str]) -> Reals:
    """`count` weights as numbers. `edge` says which one is meant by a place."""
    if isinstance(given, str | bytes) or not isinstance(given, Iterable):
        raise InputError(f"weights takes a number for each edge, not {given!r:.40}.")
    values: Any = given if hasattr(given, "__array__") else list(given)
    if len(values) != count or getattr(values, "ndim", 1) != 1:
        raise InputError(
            f"Got {counted(count, 'edge')} but {counted(np.size(values), 'weight')}. "
            "Pass one for each edge."
        )
    if not isinstance(values, list):
        values = np.asarray(values)
    kinds = {type(each) for each in values} if _holds_objects(values) else {values.dtype.type}
    if all(
        issubclass(kind, Real | Decimal | np.bool_) and kind is not np.timedelta64 for kind in kinds
    ):
        weights = np.asarray(values, np.float64)
        faulty: Iterable[int] = np.flatnonzero(~((weights >= 0) & (weights < math.inf)))[:1]
    else:
        weights, faulty = np.empty(0), range(count)
    for at in faulty:
        value = values[at].item() if isinstance(values[at], np.generic) else values[at]
        if fault := fault_of(value):
            raise InputError(f"The weight of {edge(at)} {fault}")
    if len(weights) != count:
        raise InputError(f"Weights must be numbers, not {values.dtype}. Convert them.")
    return weights


def _holds_objects(values: Any) -> bool:
    return isinstance(values, list) or values.dtype == object


def fault_of(value: Any) -> str | None:
    """What is wrong with a weight, and the remedy, as the end of a sentence."""
    if value is None or type(value).__name__ == "NAType" or (value != value) is True:
        return "is missing. Give it one, or leave out the edges that have none."
    if not isinstance(value, Real | Decimal):
        return f"is {value!r:.40}, which is not a number. Convert the weights to numbers."
    if float(value) < 0:
        return (
            f"is {value}, which is negative. More weight means a closer tie: leave such edges "
            "out, or use absolute values."
        )
    if math.isinf(value):
        return "is infinite. Give it a finite one; only the order of the weights counts."
    return None


def weighted_links(
    sources: Vertices,
    targets: Vertices,
    weights: Reals,
    vertex_count: int,
    units: Counts | None = None,
    *,
    mirrored: bool = True,
) -> Links:
    """Sorted rows without loops, in which parallel edges have added up.

    Edges of different `units` cannot be added. Each gets its rank among those of its own unit, from
    0 to 1, and a pair gets its highest rank.
    """
    proper = sources != targets
    first, second, weights = sources[proper], targets[proper], weights[proper]
    if mirrored:
        first, second = np.minimum(first, second), np.maximum(first, second)
    pairs = first.astype(np.int64) << 32 | second
    distinct = () if units is None else np.unique(units := units[proper])
    if len(distinct) > 1:
        apart = [_reduced(np.add, pairs[units == u], weights[units == u]) for u in distinct]
        ranks = np.concatenate([ranks_of(sums) for _, sums in apart])
        pairs, weights = _reduced(np.maximum, np.concatenate([own for own, _ in apart]), ranks)
    else:
        pairs, weights = _reduced(np.add, pairs, weights)
    lengths = np.bincount(pairs >> 32, minlength=vertex_count)
    links = Links(Rows(starts_of(lengths), pairs.astype(np.uint32)), weights)
    return both_ways(links) if mirrored else links


def both_ways(links: Links) -> Links:
    """With each link in the rows of both its ends. None may be there in both directions yet."""
    from scipy.sparse import csr_array

    (starts, items), count = links.rows, links.rows.row_count
    # Places stand in for the weights, since SciPy drops zeros.
    places = csr_array((np.arange(1, len(items) + 1), items.view(np.int32), starts), (count, count))
    whole = places + places.T
    whole.sort_indices()
    rows = Rows(whole.indptr.astype(np.int64), whole.indices.astype(np.uint32))
    return Links(rows, None if links.weights is None else links.weights[whole.data - 1])


def rounded(values: Reals) -> Reals:
    """To twelve digits, so that a sum shows no trace of its order."""
    shift = _DIGITS - 1 - np.floor(np.log10(np.where(values > 0, values, 1)))
    up, down = 10 ** shift.clip(0, 300), 10 ** (-shift).clip(0, 300)
    return np.asarray(np.rint(values * up / down) / up * down)


def _reduced(combine: np.ufunc, pairs: Counts, weights: Reals) -> tuple[Counts, Reals]:
    order = pairs.argsort()
    firsts = np.flatnonzero(np.diff(pairs[order], prepend=-1))
    if len(firsts) == len(pairs):
        return pairs[order], weights[order]
    # Three or more are added from the lightest up, so that their order leaves no trace.
    counts = np.diff(firsts, append=len(pairs))
    several = order[places := np.flatnonzero(np.repeat(counts > 2, counts))]
    order[places] = several[np.lexsort((weights[several], pairs[several]))]
    return pairs[order[firsts]], combine.reduceat(weights[order], firsts)


def ranks_of(weights: Reals) -> Reals:
    """The share that is lighter, and half the share that is as heavy."""
    ordered = np.sort(weights)
    below = ordered.searchsorted(weights * (1 - SAME_WEIGHT), "left")
    upto = ordered.searchsorted(weights * (1 + SAME_WEIGHT), "right")
    return np.asarray((below + upto) / (2 * len(weights)))


def differ(weights: Reals | None) -> bool:
    """Whether there are weights, and not all the same."""
    if weights is None or not len(weights):
        return False
    return bool(weights.min() < weights.max() * (1 - SAME_WEIGHT))
