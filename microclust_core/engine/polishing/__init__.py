"""Replace the edges by the similar pairs, round after round (Uno et al., section 3)."""

from microclust_core.engine.polishing.between_rounds import (
    Stage,
    Summary,
    first_stage,
    merged_graph,
)
from microclust_core.engine.polishing.one_round import Round, flag_exchanges
from microclust_core.engine.polishing.repeat_rounds import Polished, Rounds, Watch, log_round
from microclust_core.engine.polishing.two_sides import TwoSides
