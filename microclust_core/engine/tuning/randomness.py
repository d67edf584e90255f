"""Tell a dense graph that is nothing but noise from one that may hide groups.

A step of a random walk has the eigenvalue 1. In a random graph of mean degree d and density p, the
others lie within 2 sqrt((1 - p) / d) of 0. Groups that hold more than about sqrt(d) extra ties for
each member push one beyond that, and so do many weaker groups together.
"""

import math

import numpy as np

from microclust_core.data.arrays import Counts, Reals, Rows
from microclust_core.engine.runtime import Workers
from microclust_core.engine.twins import scramble, sum_codes

# With fewer edges than this, groups need not show among the eigenvalues.
_LEAST_DEGREE = 16
# Dense is where two vertices share so many neighbours by chance.
_LEAST_COMMON = 0.25
# These show an eigenvalue that is some 3% beyond the bound.
_STEPS = 16
# Values are whole numbers of about so many bits, so that no sum depends on the vertices' order.
_BITS = 11


def is_dense_noise(graph: Rows, workers: Workers) -> bool:
    """Whether the graph is dense, and its eigenvalues are those of a random one."""
    degree, volume = graph.lengths(), int(graph.starts[-1])
    count = int(np.count_nonzero(degree))
    mean = volume / max(count, 1)
    if mean < _LEAST_DEGREE or mean**2 < _LEAST_COMMON * count:
        return False
    hashes = scramble(sum_codes(graph, scramble(degree.astype(np.uint64)), workers))
    # Vertices that look alike would get one value, and hide the differences between them.
    if len(np.unique(hashes[degree > 0])) < count:
        return False
    bound = 2 * math.sqrt((1 - mean / count) / mean)
    return _stays_small(graph, hashes.view(np.int64) >> 64 - _BITS, bound, workers)


def _stays_small(graph: Rows, values: Counts, bound: float, workers: Workers) -> bool:
    """Chebyshev's polynomials keep what lies within the bound small, and blow up all beyond it."""
    degree, volume = graph.lengths(), int(graph.starts[-1])
    divisor, count = np.maximum(degree, 1), np.count_nonzero(degree)

    def stepped(values: Counts) -> Reals:
        around = sum_codes(graph, values.view(np.uint64), workers).view(np.int64) - values
        # Less the eigenvalue 1, and with the others centred: no vertex is its own neighbour.
        walked: Reals = around / divisor - int(degree @ values) / volume + values / count
        return walked / bound

    at_first = int(degree @ values**2)
    before, values = values, np.rint(stepped(values)).astype(np.int64)
    for _ in range(_STEPS):
        if int(degree @ values**2) > at_first:
            return False
        before, values = values, np.rint(2 * stepped(values)).astype(np.int64) - before
    return True
