"""Polish both sides of a two-sided graph.

The first round joins records that have similar items, and items that are in similar records. That
leaves a graph of each side, and the later rounds are the usual ones.
"""

import numpy as np

from microclust_core.data.arrays import Rows
from microclust_core.engine.polishing.between_rounds import Stage, first_stage
from microclust_core.engine.polishing.repeat_rounds import Polished, Rounds, Watch
from microclust_core.engine.runtime import Limits, Workers
from microclust_core.engine.similarity import Family, Rule

MOST_ROUNDS = 3
"""After these, overlapping groups begin to snowball, and refining does the rest better."""


class TwoSides:
    def __init__(self, graph: Rows, workers: Workers) -> None:
        self._family = Family(graph, graph.lengths().astype(np.uint32), workers)
        self._edge_count, self._workers = len(graph.items) // 2, workers

    def polish(self, rule: Rule, max_rounds: int, limits: Limits, watch: Watch) -> Polished:
        """The first round runs even if `max_rounds` is 0, as the sides have no edges before."""

        def watch_all(edges: list[int], stage: Stage) -> None:
            watch([self._edge_count, *edges], stage)

        workers = self._workers
        stage = first_stage(self._family.alike(rule, limits, "Round 1 of polishing"), workers)
        polished = Rounds().run(
            stage, rule, min(max_rounds, MOST_ROUNDS) - 1, limits, workers, watch=watch_all
        )
        return polished._replace(edges_by_round=(self._edge_count, *polished.edges_by_round))
