"""Tell a graph whose groups close few triangles, which polishing sees only in part."""

import numpy as np

from microclust_core.data.arrays import Flags
from microclust_core.engine.consolidation import SourceGraph, count_ties
from microclust_core.engine.runtime import Workers

_FEW = 0.16
"""The mean clustering coefficient. Where groups are tight, it is 0.25 to 0.8."""
_SAMPLE, _LARGEST_SAMPLED = 2_000, 200
_BEYOND_CHANCE, _DEVIATIONS = 1.25, 5


def closes_few_triangles(source: SourceGraph, workers: Workers) -> tuple[Flags, Flags]:
    """For each graph, whether it does, and whether it also closes more than chance would."""
    rows, count, degree = source.rows, len(source.totals), source.rows.lengths()
    fit = (degree >= 3) & (degree <= _LARGEST_SAMPLED)
    share = _SAMPLE / np.bincount(source.graph_of, fit, count).clip(1)
    sample = np.flatnonzero(fit & (source.signature / 2.0**64 < share[source.graph_of]))
    around, graph, size = rows.take(sample), source.graph_of[sample], degree[sample]
    closed, further = around.sums(count_ties(rows, around, workers)) / 2, degree[around.items] - 1
    chance = around.sums(further).astype(np.float64) ** 2 - around.sums(further**2)
    ends = np.bincount(source.graph_of, degree, count).clip(1)
    expected = np.bincount(graph, chance, count) / (2 * ends)
    coefficient = np.bincount(graph, np.rint(2e6 * closed / (size * (size - 1))), count) / 1e6
    few = coefficient < _FEW * np.bincount(graph, minlength=count)
    bar = _BEYOND_CHANCE * expected + _DEVIATIONS * np.sqrt(3 * expected + 1)
    return few, few & (np.bincount(graph, closed, count) > bar)
