"""Merge twins: the form in which rounds run and cliques are listed.

Twins are vertices with the same closed neighbourhood. They have the same similarity to any third
vertex, so one weighted vertex, their class, can stand for them all.
"""

from microclust_core.engine.twins.finding import Twins, find_twins
from microclust_core.engine.twins.hashing import (
    Codes,
    scramble,
    scrambled,
    size_of,
    sum_codes,
    vertex_codes,
)
from microclust_core.engine.twins.merged_graph import Merged, put_together, spell_out
from microclust_core.engine.twins.merging import CACHED_ITEMS, Classes, contract
