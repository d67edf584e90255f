"""The steps that walk a graph's edges, so that another layout of the edges can bring its own."""

from collections.abc import Callable
from typing import NamedTuple

from microclust_core.data.arrays import Rows
from microclust_core.engine.cliques import list_cliques
from microclust_core.engine.polishing import Rounds
from microclust_core.engine.runtime import Limits, Workers
from microclust_core.engine.twins import Merged, spell_out


class Routines(NamedTuple):
    """Each takes what its namesake takes."""

    rounds: Rounds
    list_cliques: Callable[[Merged, int, Limits, Workers], Rows]
    spell_out: Callable[[Merged, Workers], Rows]


IN_MEMORY = Routines(Rounds(), list_cliques, spell_out)
