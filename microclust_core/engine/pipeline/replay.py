"""Run a result's method again, and keep what each step gave, so that it can be explained."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from microclust_core.data.arrays import Rows
from microclust_core.data.results.result import CLUSTER, Result
from microclust_core.data.runs.search import Reuse
from microclust_core.engine.pipeline.one_graph import running
from microclust_core.engine.polishing import TwoSides, first_stage
from microclust_core.engine.runtime import Workers, limits_for
from microclust_core.engine.similarity import rule_for
from microclust_core.engine.tuning import IN_MEMORY


class Replay:
    def __init__(self, result: Result) -> None:
        self._graph, used = result.graph, replace(result.method.settings, scheduler=None)
        scores = {(e.threshold, e.min_common): e.score for e in result.method.candidates or ()}
        score, prefer = scores.pop((used.threshold, used.min_common), None), None  # type: ignore[arg-type]
        attempts = [used]
        if score is not None:
            others = tuple(each for each, own in scores.items() if own is not None)
            prefer = Reuse(**vars(used), score=score, others=others)
            # A result does not say whether its `min_common` was given or chosen.
            attempts = [
                replace(used, threshold="auto", min_common=n) for n in (None, used.min_common)
            ]
        for settings in attempts:
            with running(self._graph, settings) as pipeline:
                again = pipeline.cluster(prefer, warn=False)
            if again.method.settings == used:
                break
        self.method, self.stages = again.method, pipeline.stages
        self.universe = int(np.count_nonzero(pipeline.backbone.lengths()))
        self.is_faithful = _sets(again) == _sets(result)
        """False if the clusters differ, as they may once a job's source has changed."""
        self._rounds = [pipeline.backbone]

    def rounds(self) -> Iterator[Rows]:
        """The edges that were polished, and then those after each round."""
        yield from self._rounds
        while len(self._rounds) < len(self.method.edges_by_round):
            self._rounds.append(self._next_round())
            yield self._rounds[-1]

    def _next_round(self) -> Rows:
        used, rows, graph = self.method.settings, self._rounds[-1], self._graph
        assert used.threshold != "auto"
        rule = rule_for(used.measure, used.threshold, used.min_common or 1, self.universe)
        limits = limits_for(graph.edge_count, used)
        with Workers(used.threads) as workers:
            if len(self._rounds) == 1 and (graph.directed or graph.is_item is not None):
                polished = TwoSides(rows, workers).polish(rule, 1, limits, _unwatched)
            else:
                stage = first_stage(rows, workers)
                polished = IN_MEMORY.rounds.run(stage, rule, 1, limits, workers, watch=_unwatched)
            return IN_MEMORY.spell_out(polished.graph, workers)


def _unwatched(*_: object) -> None:
    """The rounds have been logged once."""


def _sets(result: Result) -> set[bytes]:
    rows = result.at(CLUSTER).members().rows
    return {rows.row(at).tobytes() for at in range(rows.row_count)}
