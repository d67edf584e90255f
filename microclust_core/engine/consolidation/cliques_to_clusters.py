"""From maximal cliques to clusters: sift the cliques, refine those left, and sift again."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from microclust_core.engine.consolidation.fusing import find_rivals, fuse
from microclust_core.engine.consolidation.lone_pairs import lone_pairs
from microclust_core.engine.consolidation.ranking import rank
from microclust_core.engine.consolidation.refining import refine
from microclust_core.engine.consolidation.sifting import sift
from microclust_core.engine.consolidation.source_graph import Source
from microclust_core.engine.runtime import Limits, Meter, Workers
from microclust_core.model.arrays import Rows, stacked

SMALLEST_SEED = 3
"""Cliques from this size up are consolidated, whatever `min_size` is: they may yet grow."""


class Consolidated(NamedTuple):
    clusters: Rows
    gains: NDArray[np.float64]
    """The nats that each saves in describing the source edges."""


def consolidate(
    source: Source, cliques: Rows, min_size: int, limits: Limits, workers: Workers
) -> Consolidated:
    clusters, gains = _of_cliques(source, cliques, min_size, limits, workers)
    if min_size > 2:
        return Consolidated(clusters, gains)
    # No setting finds or loses these, so they have no say in the choice among settings.
    pairs = lone_pairs(source.rows, clusters)
    return Consolidated(stacked([clusters, pairs]), np.append(gains, np.zeros(pairs.row_count)))


def _of_cliques(
    source: Source, cliques: Rows, min_size: int, limits: Limits, workers: Workers
) -> Consolidated:
    if not cliques.row_count:
        return Consolidated(cliques, np.zeros(0))
    steps = Meter(limits.steps, "Consolidation")
    ranked = rank(source, cliques, workers)
    seeds = ranked.rows.take(np.flatnonzero(sift(source, ranked, workers, steps, weigh=False)))
    refined = refine(source, seeds, workers, steps)
    ranked = rank(source, refined.take(np.flatnonzero(refined.lengths() >= min_size)), workers)
    while len((rivals := find_rivals(ranked, steps))[0]):
        ranked = rank(source, fuse(ranked.rows, *rivals, source.rows.row_count), workers)
    gains = sift(source, ranked, workers, steps, weigh=True)
    kept = np.flatnonzero(gains > 0)
    return Consolidated(ranked.rows.take(kept), gains[kept])
