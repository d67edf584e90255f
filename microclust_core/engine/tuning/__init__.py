"""Choose the threshold and `min_common` from the graph alone. This is not in the paper."""

from microclust_core.engine.tuning.choosing import (
    TWO_SIDED_MIN_COMMON,
    Choice,
    Tried,
    answered,
    choose,
    given_choice,
    try_all,
)
from microclust_core.engine.tuning.randomness import is_dense_noise
from microclust_core.engine.tuning.routines import IN_MEMORY, Routines
from microclust_core.engine.tuning.trying import CHEAP_EDGES, Trials, candidates_of, tightened
