"""From maximal cliques to clusters: sift the cliques, refine those left, and sift again."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from microclust_core.data.arrays import Rows, stacked
from microclust_core.engine.consolidation.fusing import find_rivals, fuse
from microclust_core.engine.consolidation.lone_pairs import lone_pairs
from microclust_core.engine.consolidation.ranking import rank
from microclust_core.engine.consolidation.refining import refine
from microclust_core.engine.consolidation.sifting import sift
from microclust_core.engine.consolidation.source_graph import SourceGraph
from microclust_core.engine.consolidation.two_sided_refining import refine_two_sided
from microclust_core.engine.consolidation.two_sided_sifting import rank_two_sided, sift_two_sided
from microclust_core.engine.runtime import Limits, Meter, Workers

_SMALLEST_SEED = 3


class Consolidated(NamedTuple):
    clusters: Rows
    gains: NDArray[np.float64]
    """The nats that each saves in describing the source edges."""

    def positive(self) -> "Consolidated":
        kept = np.flatnonzero(self.gains > 0)
        return Consolidated(self.clusters.take(kept), self.gains[kept])


def seed_size(min_size: int, *, two_sided: bool = False) -> int:
    """Cliques from this size up are consolidated, even below `min_size`: they may yet grow."""
    return 2 if two_sided else min(min_size, _SMALLEST_SEED)


def consolidate(
    source: SourceGraph, cliques: Rows, min_size: int, limits: Limits, workers: Workers
) -> Consolidated:
    """On two sides, `min_size` counts a cluster's records."""
    clusters, gains = _of_cliques(source, cliques, min_size, limits, workers)
    if min_size > 2 or len(source.is_item):
        return Consolidated(clusters, gains)
    # No setting finds or loses these, so they have no say in the choice among settings.
    pairs = lone_pairs(source.rows, clusters)
    return Consolidated(stacked([clusters, pairs]), np.append(gains, np.zeros(pairs.row_count)))


def weighed(source: SourceGraph, clusters: Rows, limits: Limits, workers: Workers) -> Consolidated:
    """The clusters as they are, each with its gain beside the better ones. It may be negative."""
    if not clusters.row_count:
        return Consolidated(clusters, np.zeros(0))
    ranked, steps = rank(source, clusters, workers), Meter(limits.steps, "Consolidation")
    return Consolidated(ranked.rows, sift(source, ranked, workers, steps, weigh=True))


def without_copies(source: SourceGraph, clusters: Rows, steps: Meter, workers: Workers) -> Rows:
    """Those that are no near copy or by-product of better ones."""
    ranked = rank(source, clusters, workers)
    return ranked.rows.take(np.flatnonzero(sift(source, ranked, workers, steps, weigh=False)))


def _of_cliques(
    source: SourceGraph, cliques: Rows, min_size: int, limits: Limits, workers: Workers
) -> Consolidated:
    if not cliques.row_count:
        return Consolidated(cliques, np.zeros(0))
    steps = Meter(limits.steps, "Consolidation")
    seeds = without_copies(source, cliques, steps, workers)
    two_sided = bool(len(source.is_item))
    refined = (refine_two_sided if two_sided else refine)(source, seeds, workers, steps)
    sizes = refined.sums(~source.is_item[refined.items]) if two_sided else refined.lengths()
    ranking = rank_two_sided if two_sided else rank
    ranked = ranking(source, refined.take(np.flatnonzero(sizes >= min_size)), workers)
    while len((rivals := find_rivals(ranked, steps))[0]):
        ranked = ranking(source, fuse(ranked.rows, *rivals, source.rows.row_count), workers)
    if two_sided:
        gains = sift_two_sided(source, ranked, workers)
    else:
        gains = sift(source, ranked, workers, steps, weigh=True)
    return Consolidated(ranked.rows, gains).positive()
