"""Add the signals up, and keep each vertex's strongest ties."""

from collections.abc import Iterable, Sequence

import numpy as np

from microclust_core.data.arrays import Counts, Flags, Links, Reals, Rows, starts_of
from microclust_core.data.graphs.contribution import Contribution
from microclust_core.data.graphs.signals import Signal
from microclust_core.data.graphs.weights import both_ways, rounded
from microclust_core.engine.runtime import Workers
from microclust_core.engine.signals.importance import FAINT, importance_in_support, importances
from microclust_core.engine.signals.sums import least_of_best
from microclust_core.engine.signals.ties import (
    EdgeTies,
    Ties,
    distinct,
    ends_of,
    places_in,
    ties_of,
    total,
)

_KEPT = 5
"""A vertex keeps its ties down to the weight of this many, which is its bar."""
_BELOW_THE_BAR = 0.5
"""A tie also stays if it reaches this share of both ends' bars, or as an edge that of one end."""
_SUPPORT = 2
"""Sharing the rarest of items in a supporting signal adds this many times a tie's own weight."""


def combine(signals: Sequence[Signal], workers: Workers) -> tuple[Links, list[Contribution]]:
    """The edges with their weights, and what each signal gave."""
    ties = [ties_of(signal, workers) for signal in signals]
    count, importance = ties[0].count, _chosen(ties)
    proposed = _proposals(
        {each: own for each, own in importance.items() if own and len(each.pairs)}
    )
    pairs = distinct(list(proposed.values()))
    proposes = {each: places_in(own, pairs)[1] for each, own in proposed.items()}

    parts = {each: importance[each] * each.strength(pairs) for each in proposed}
    for each in (each for each in parts if _is_faint(each, importance[each])):
        parts[each] *= proposes[each]
    main = _summed(parts.values(), len(pairs))
    for each in (each for each in ties if not len(each.pairs)):
        if own := importance.setdefault(each, importance_in_support(each, pairs)):
            parts[each] = main * _SUPPORT * own * each.strength(pairs)
    weights = rounded(_summed(parts.values(), len(pairs)))

    is_edge = _summed((own for e, own in proposes.items() if isinstance(e, EdgeTies)), len(pairs))
    kept = _strong(count, pairs, weights, is_edge > 0, workers)
    alone, whole = kept & (_summed(proposes.values(), len(pairs)) == 1), total(weights[kept]) or 1

    def contribution(each: Ties) -> Contribution:
        return Contribution(
            signal=each.signal.name,
            nodes=int(np.count_nonzero(each.rows.lengths())),
            edges=len(each.pairs),
            importance=float(importance[each]),
            role=_role(each, importance[each]),
            adds=int((alone & proposes[each]).sum()) if each in proposes else 0,
            share=round(total(parts[each][kept]) / whole, 3) if each in parts else 0.0,
        )

    return _links(count, pairs[kept], weights[kept]), list(map(contribution, ties))


def _chosen(ties: list[Ties]) -> dict[Ties, float]:
    """The importance of each signal that proposes ties, and of any that has been given one."""
    given = {each: each.signal.importance for each in ties if each.signal.importance is not None}
    proposing = [each for each in ties if len(each.pairs) and given.get(each) != 0]
    return dict(zip(proposing, importances(proposing), strict=True)) | given


def _is_faint(ties: Ties, importance: float) -> bool:
    return ties.signal.importance is None and importance <= FAINT


def _proposals(importance: dict[Ties, float]) -> dict[Ties, Counts]:
    """A faint signal would only blur the others, so it serves just the vertices that they miss."""
    proposed = {each: each.pairs for each, own in importance.items() if not _is_faint(each, own)}
    served = np.concatenate(ends_of(distinct(list(proposed.values()))))
    for each in importance.keys() - proposed.keys():
        is_missed = np.bincount(served, minlength=each.count) == 0
        first, second = ends_of(each.pairs)
        proposed[each] = each.pairs[is_missed[first] | is_missed[second]]
    return proposed


def _summed(columns: Iterable[Reals | Flags], length: int) -> Reals:
    """From the least up, so that the order of the signals leaves no trace."""
    return np.asarray(np.sort([np.zeros(length), *columns], axis=0).sum(axis=0))


def _strong(count: int, pairs: Counts, weights: Reals, is_edge: Flags, workers: Workers) -> Flags:
    (starts, _), both = _links(count, pairs, weights)
    assert both is not None
    bars = least_of_best(starts, both, _KEPT, workers)
    low, high = np.sort([bars[end] for end in ends_of(pairs)], axis=0)
    return np.asarray(weights >= np.minimum(low, _BELOW_THE_BAR * np.where(is_edge, low, high)))


def _links(count: int, pairs: Counts, weights: Reals) -> Links:
    first, second = ends_of(pairs)
    return both_ways(Links(Rows(starts_of(np.bincount(first, minlength=count)), second), weights))


def _role(ties: Ties, importance: float) -> str:
    if ties.signal.supporting:
        return "supporting"
    if not len(ties.pairs):
        return "crowded" if ties.is_crowded else "no ties"
    if not importance:
        return "noise" if ties.signal.importance is None else "left out"
    return "faint" if _is_faint(ties, importance) else "ties"
