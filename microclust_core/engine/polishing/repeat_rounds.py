"""Repeat rounds until `max_rounds`, or until a fixed point or a cycle shows where they lead."""

import logging
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from microclust_core.engine.polishing.between_rounds import Stage, merged_graph
from microclust_core.engine.polishing.one_round import next_stage
from microclust_core.engine.runtime import Limits, Workers
from microclust_core.engine.similarity import Pairs, Rule
from microclust_core.engine.twins import Merged, spell_out
from microclust_core.model.clustering import Status
from microclust_core.model.plurals import counted

_log = logging.getLogger(__name__)

Watch = Callable[[list[int], Stage], None]
"""Is shown the edge counts so far and the graph, after each round."""


class Polished(NamedTuple):
    graph: Merged
    status: Status
    edges_by_round: tuple[int, ...]


def log_round(edges: list[int], _stage: Stage) -> None:
    _log.info("Round %d: %s", len(edges) - 1, counted(edges[-1], "edge"))


def run_rounds(
    stage: Stage,
    rule: Rule,
    max_rounds: int,
    limits: Limits,
    workers: Workers,
    first_round: Pairs | None = None,
    watch: Watch = log_round,
) -> Polished:
    """The graph after exactly `max_rounds` rounds.

    `first_round` includes that round's pairs. `watch` may raise to abandon the run.
    """
    edges = [stage.summary.edges]
    seen = {stage.summary: 0}

    def advance(current: Stage, known: Pairs | None = None) -> tuple[Stage, bool]:
        return next_stage(current, rule, limits, workers, f"Round {number} of polishing", known)

    for number in range(1, max_rounds + 1):
        stage, differs = advance(stage, first_round if number == 1 else None)
        edges.append(stage.summary.edges)
        watch(edges, stage)
        if not differs:
            return Polished(merged_graph(stage), "converged", tuple(edges))
        if stage.summary in seen:
            period = number - seen[stage.summary]
            last = _follow_cycle(stage, period, (max_rounds - number) % period, advance, workers)
            if last is not None:
                return Polished(merged_graph(last), "cycle", tuple(edges))
        seen[stage.summary] = number
    return Polished(merged_graph(stage), "round_limit", tuple(edges))


def _follow_cycle(
    start: Stage,
    period: int,
    remainder: int,
    advance: Callable[[Stage], tuple[Stage, bool]],
    workers: Workers,
) -> Stage | None:
    """The stage `remainder` rounds on, if the graph truly returns: a hash only suggested it."""
    stage = last = start
    for number in range(1, period + 1):
        stage, differs = advance(stage)
        if not differs:
            return None
        if number == remainder:
            last = stage
    before, after = (spell_out(merged_graph(end), workers) for end in (start, stage))
    returned = np.array_equal(before.starts, after.starts) and np.array_equal(
        before.items, after.items
    )
    return last if returned else None
