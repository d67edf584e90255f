"""The thresholds that the automatic choice walks along, for each measure."""

from typing import NamedTuple


class Ladder(NamedTuple):
    rungs: tuple[float, ...]
    start: float


# Jaccard's rungs are a factor of 1.4 apart. For sets of one size, cosine and Braun-Blanquet
# equal 2 J / (1 + J).
_LIKE_JACCARD = Ladder((0.07, 0.1, 0.13, 0.18, 0.25, 0.33, 0.44, 0.57, 0.7), 0.33)

LADDERS = {
    "jaccard": Ladder((0.035, 0.05, 0.07, 0.1, 0.14, 0.2, 0.28, 0.4, 0.55, 0.75), 0.2),
    "cosine": _LIKE_JACCARD,
    "braun-blanquet": _LIKE_JACCARD,
    "overlap": Ladder((0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9), 0.6),
    "npmi": Ladder((0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9), 0.6),
    "pmi": Ladder((0.5, 1.0, 1.5, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0), 4.0),
    "intersection": Ladder((3.0, 4.0, 6.0, 8.0, 12.0, 17.0, 24.0, 34.0, 48.0), 6.0),
}
