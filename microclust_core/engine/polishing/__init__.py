"""Replace the edges by the similar pairs, round after round (Uno et al., section 3)."""

from microclust_core.engine.polishing.between_rounds import (
    Stage,
    Summary,
    first_stage,
    merged_graph,
)
from microclust_core.engine.polishing.one_round import FULL_SEARCH_SHARE, counted_pairs
from microclust_core.engine.polishing.repeat_rounds import (
    Polished,
    Watch,
    log_round,
    repeat,
    run_rounds,
)
from microclust_core.engine.polishing.two_sides import TwoSides

__all__ = [
    "FULL_SEARCH_SHARE",
    "Polished",
    "Stage",
    "Summary",
    "TwoSides",
    "Watch",
    "counted_pairs",
    "first_stage",
    "log_round",
    "merged_graph",
    "repeat",
    "run_rounds",
]
