"""Choose between two families of clusters, region by region."""

import numpy as np

from microclust_core.data.arrays import Counts, Rows, stacked
from microclust_core.data.pairs import overlaps, rows_of_pairs
from microclust_core.engine.consolidation.cliques_to_clusters import Consolidated
from microclust_core.engine.consolidation.fusing import least_connected
from microclust_core.engine.consolidation.sifting import NEAR_COPY
from microclust_core.engine.consolidation.ties import count_ties
from microclust_core.engine.runtime import Workers

_MEMBERS_HELD, _EDGES_HELD = 0.7, 0.8
# Among the heavier edges of any clique, chance makes triangles, and sets that overlap.
_SMALLEST_PART, _MOST_OVERLAP = 4, 1.15
# Sums of the same gains in another order may differ by this share.
_ROUNDING = 1e-9


def best_of(
    first: Consolidated,
    second: Consolidated,
    vertex_count: int,
    margin: tuple[float, float] = (1 + _ROUNDING, 0.0),
) -> Consolidated:
    """Near copies make a region. The second family wins one with more gain than the first's.

    The `margin` is a factor and a sum by which it must be more.
    """
    count, total = len(first.gains), len(first.gains) + len(second.gains)
    one, other = _near_copies(first.clusters, second.clusters, vertex_count)
    region = least_connected(total, one, other + count)
    ours = np.bincount(region[:count], first.gains, total)
    lost = np.bincount(region[count:], second.gains, total) > ours * margin[0] + margin[1]
    kept = np.flatnonzero(lost[region] == (np.arange(total) >= count))
    clusters = stacked([first.clusters, second.clusters]).take(kept)
    return Consolidated(clusters, np.concatenate([first.gains, second.gains])[kept])


def split_by(coarse: Rows, fine: Rows, edges: Rows, workers: Workers) -> Rows | None:
    """With each cluster replaced by the fine ones within it, if they make up most of it.

    They must hold most of its members, and most of its `edges`: else it has only crumbled. None if
    no cluster is replaced.
    """
    whole, part = _near_copies(coarse, fine, edges.row_count)
    smaller = fine.lengths()[part] < _MEMBERS_HELD * coarse.lengths()[whole]
    fit = smaller & (fine.lengths()[part] >= _SMALLEST_PART)
    whole, part = whole[fit], part[fit]
    parts, count = fine.take(part), coarse.row_count
    owners = whole.astype(np.uint32)[parts.owners()]
    held = rows_of_pairs(owners, parts.items, (count, edges.row_count)).lengths()
    falls = held >= _MEMBERS_HELD * coarse.lengths()
    falls &= np.bincount(owners, minlength=count) <= _MOST_OVERLAP * held
    if falls.any():
        ties = np.bincount(owners, count_ties(edges, parts, workers), count)
        falls &= ties >= _EDGES_HELD * coarse.sums(count_ties(edges, coarse, workers))
    if not falls.any():
        return None
    return stacked([coarse.take(np.flatnonzero(~falls)), fine.take(np.unique(part[falls[whole]]))])


def _near_copies(first: Rows, second: Rows, vertex_count: int) -> tuple[Counts, Counts]:
    one, other, common = overlaps(first, second, vertex_count)
    near = common / np.minimum(first.lengths()[one], second.lengths()[other]) >= NEAR_COPY
    return one[near].astype(np.int64), other[near].astype(np.int64)
