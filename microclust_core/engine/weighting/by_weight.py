"""From a weighted graph to its clusters: find them in backbones, then judge them by all weights."""

import logging
from collections.abc import Callable
from functools import reduce
from typing import NamedTuple

import numpy as np

from microclust_core.data.arrays import Reals, Rows
from microclust_core.engine.consolidation import (
    Affinities,
    Consolidated,
    best_of,
    inner_edges,
    split_by,
)
from microclust_core.engine.runtime import Workers
from microclust_core.engine.weighting.affinities import affinities_of, telling
from microclust_core.engine.weighting.backbones import Backbones, Solve, Solved
from microclust_core.engine.weighting.heaviness import beside_its_ends, by_rank

_log = logging.getLogger(__name__)

_BEYOND_CHANCE = 3.5
"""Standard deviations."""
# Taking off what is usual for the ends also lifts the light edges between small groups.
_CLEARLY, _NEARLY_ALL = 1.5, 0.8
# Where light edges far outnumber the others, they blur the clusters even at a low affinity.
_LEAST_SCORE_KEPT = 0.25

Judge = Callable[[Rows, Affinities, list[Rows]], list[Consolidated]]
"""Consolidates each family of clusters anew, against these edges at these affinities."""


class Weighted(NamedTuple):
    """Clusters, and the edges that they were judged by."""

    clusters: Rows
    rows: Rows
    affinities: Affinities | None


def cluster_by_weight(
    rows: Rows,
    weights: Reals,
    solve: Solve[Solved],
    judge: Judge | None,
    workers: Workers,
) -> tuple[Solved, Weighted | None] | None:
    """The solution of the best backbone, and what the weights make of it, if they say anything.

    None if the whole graph blows up.
    """
    backbones = _better_order(rows, weights, solve, workers)
    best = backbones.best()
    if best and backbones.first:
        backbones.sharpen(best)
    solved = backbones.attempt(best)
    if solved is None:
        return None
    unjudged = Weighted(solved.clusters, backbones.rows(best), None)
    if judge is None or not solved.clusters.row_count:
        return solved, unjudged if best else None
    wider = max(best - 1, 0)
    nearby = (backbones.solved.get(number) for number in (best, best - 1, best + 1))
    families = _taken_apart([each.clusters for each in nearby if each], backbones, best, workers)
    rows, heaviness = backbones.rows(wider), backbones.heaviness[backbones.edges(wider)]
    inner = inner_edges(rows, families[0], workers)
    if not best and telling(heaviness, inner) < _BEYOND_CHANCE:
        _log.info("The weights say nothing about the clusters, and have not changed them")
        return solved, None
    judged = judge(rows, affinities := affinities_of(heaviness, inner), families)
    found = reduce(lambda one, other: best_of(one, other, rows.row_count), judged)
    blurred = found.gains.sum() < _LEAST_SCORE_KEPT * solved.score * (best > 0)
    if blurred:
        return solved, unjudged._replace(clusters=families[0])
    return solved, Weighted(found.clusters, rows, affinities)


def _taken_apart(
    families: list[Rows], backbones: Backbones[Solved], best: int, workers: Workers
) -> list[Rows]:
    """Groups that only light edges hold together come apart, in as many backbones as it takes."""
    number = best + 1
    while finer := backbones.solved.get(number):
        edges = backbones.rows(number)
        split = [split_by(family, finer.clusters, edges, workers) for family in families]
        families = [new or old for new, old in zip(split, families, strict=True)]
        number += 1
        if split[0]:
            backbones.attempt(number)
    return families


def _better_order(
    rows: Rows, weights: Reals, solve: Solve[Solved], workers: Workers
) -> Backbones[Solved]:
    """An edge may be heavy among all edges, or for its two ends. Take what fits the clusters."""
    plain = Backbones(rows, by_rank(weights), solve)
    if plain.heaviness.min() == plain.heaviness.max():
        return plain
    relative = Backbones(rows, beside_its_ends(rows, plain.heaviness), solve)
    if not plain.first:
        whole = relative.solved[0] = plain.attempt(0)
        if whole and plain.has_found(0):
            inner = inner_edges(rows, whole.clusters, workers)
            return max((plain, relative), key=lambda each: telling(each.heaviness, inner))
    if _explains_nearly_all(plain, workers):
        return plain
    clearly_better = relative.score(relative.best()) > _CLEARLY * plain.score(plain.best())
    return relative if clearly_better else plain


def _explains_nearly_all(backbones: Backbones[Solved], workers: Workers) -> bool:
    """Whether the best backbone's clusters hold most of its edges, and most of all vertices."""
    best = backbones.best()
    if not (solved := backbones.attempt(best)) or not backbones.has_found(best):
        return False
    placed = len(np.unique(solved.clusters.items)) / np.count_nonzero(backbones.rows(0).lengths())
    inner = inner_edges(backbones.rows(best), solved.clusters, workers)
    return bool(min(placed, inner.mean()) >= _NEARLY_ALL)
