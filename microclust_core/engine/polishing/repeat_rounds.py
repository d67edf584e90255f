"""Repeat rounds until `max_rounds`, or until a fixed point or a cycle shows where they lead."""

import logging
from collections.abc import Callable
from typing import Any, NamedTuple

from microclust_core.data.arrays import Rows
from microclust_core.data.plurals import counted
from microclust_core.data.results.method import Status
from microclust_core.engine.polishing.between_rounds import first_stage, merged_graph
from microclust_core.engine.polishing.one_round import (
    Round,
    counted_pairs,
    next_stage,
    same_graph,
    volumes,
)
from microclust_core.engine.runtime import Limits, Meter, Workers
from microclust_core.engine.similarity import Rule
from microclust_core.engine.twins import Merged

_log = logging.getLogger(__name__)

# A changed class looks both ways for partners, which is twice the work of its share of a full
# search. Past this share of the rows, the full search is the cheaper one.
_FULL_SEARCH_SHARE = 0.5

Watch = Callable[[list[int], Any], None]
"""Is shown the edge counts so far and the stage, after each round."""


class Polished(NamedTuple):
    graph: Merged
    status: Status
    edges_by_round: tuple[int, ...]


def log_round(edges: list[int], _stage: Any) -> None:
    if _log.isEnabledFor(logging.INFO):
        _log.info("Round %d: %s", len(edges) - 1, counted(edges[-1], "edge"))


class Rounds(NamedTuple):
    """The parts of polishing that walk the edges. Shards bring their own, on a stage of theirs."""

    first_stage: Callable[[Rows, Workers], Any] = first_stage
    counted_pairs: Callable[[Any, Rule, Limits, Workers], Any] = counted_pairs
    volumes: Callable[[Any], tuple[int, int]] = volumes
    next_stage: Callable[[Any, Rule, Limits, Workers, Round], tuple[Any, bool]] = next_stage
    same_graph: Callable[[Any, Any, Workers], bool] = same_graph
    merged_graph: Callable[[Any], Merged] = merged_graph

    def run(
        self,
        stage: Any,
        rule: Rule,
        max_rounds: int,
        limits: Limits,
        workers: Workers,
        first_round: Any = None,
        watch: Watch = log_round,
    ) -> Polished:
        """The graph after exactly `max_rounds` rounds.

        `first_round` includes that round's pairs. `watch` may raise to abandon the run.
        """

        def advance(current: Any, number: int) -> tuple[Any, bool]:
            # A pair's test reads only the neighbourhoods of its two ends. Where neither changed in
            # the last round, the pair keeps the answer that it got then.
            name, known = f"Round {number} of polishing", first_round if number == 1 else None
            changed, volume = self.volumes(current)
            step = Round(name, known, known is None and bool(changed < _FULL_SEARCH_SHARE * volume))
            after, differs = self.next_stage(current, rule, limits, workers, step)
            Meter(limits.edges, name).spend(after.summary.edges)
            return after, differs

        def follow_cycle(start: Any, rounds: range) -> Any:
            """The last round's stage, if the graph truly returns: a hash only suggested it."""
            current = last = start
            for number in rounds:
                current, differs = advance(current, number)
                if not differs:
                    return None
                if (max_rounds - number) % len(rounds) == 0 and number != rounds[-1]:
                    last = current
            return last if self.same_graph(start, current, workers) else None

        edges, seen = [stage.summary.edges], {stage.summary: 0}
        for number in range(1, max_rounds + 1):
            stage, differs = advance(stage, number)
            edges.append(stage.summary.edges)
            watch(edges, stage)
            if not differs:
                return Polished(self.merged_graph(stage), "converged", tuple(edges))
            if stage.summary in seen:
                rounds = range(number + 1, 2 * number - seen[stage.summary] + 1)
                if (last := follow_cycle(stage, rounds)) is not None:
                    return Polished(self.merged_graph(last), "cycle", tuple(edges))
            seen[stage.summary] = number
        return Polished(self.merged_graph(stage), "round_limit", tuple(edges))
