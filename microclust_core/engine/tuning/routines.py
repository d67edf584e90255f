"""The steps that walk a graph's edges, so that another layout of the edges can bring its own."""

from collections.abc import Callable
from typing import Any, NamedTuple

from microclust_core.engine.cliques import list_cliques
from microclust_core.engine.polishing import Polished, counted_pairs, first_stage, run_rounds
from microclust_core.engine.runtime import Limits, Workers
from microclust_core.engine.similarity import Rule
from microclust_core.engine.twins import Merged, spell_out
from microclust_core.model.arrays import Rows


class Routines(NamedTuple):
    """Each takes what its namesake takes. A stage and its pairs are only handed on."""

    first_stage: Callable[[Rows, Workers], Any]
    counted_pairs: Callable[[Any, Rule, Limits, Workers], Any]
    run_rounds: Callable[..., Polished]
    list_cliques: Callable[[Merged, int, Limits, Workers], Rows]
    spell_out: Callable[[Merged, Workers], Rows]


IN_MEMORY = Routines(first_stage, counted_pairs, run_rounds, list_cliques, spell_out)
