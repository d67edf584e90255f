"""Who is like a vertex, and who it is likely to link to."""

from typing import Any, NamedTuple

from numpy.typing import NDArray

from microclust_core.data.arrays import Counts

FIRST, NAMED = 10, 3
"""How many of a vertex's ranking are stored, and how many partners a reason names."""
PARTS = 10**6
"""A score is a whole number of these."""


class Listed(NamedTuple):
    """A row for each of some vertices, with the best first."""

    others: Counts
    """-1 from where there are no more."""
    scores: NDArray[Any]
