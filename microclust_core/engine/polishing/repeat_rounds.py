"""Repeat rounds until `max_rounds`, or until a fixed point or a cycle shows where they lead."""

import logging
from collections.abc import Callable
from typing import Any, NamedTuple, Protocol, TypeVar

import numpy as np

from microclust_core.engine.polishing.between_rounds import Stage, Summary, merged_graph
from microclust_core.engine.polishing.one_round import next_stage
from microclust_core.engine.runtime import Limits, Workers
from microclust_core.engine.similarity import Pairs, Rule
from microclust_core.engine.twins import Merged, spell_out
from microclust_core.model.clustering import Status
from microclust_core.model.plurals import counted

_log = logging.getLogger(__name__)

Watch = Callable[[list[int], Stage], None]
"""Is shown the edge counts so far and the graph, after each round."""


class _Summed(Protocol):
    @property
    def summary(self) -> Summary: ...


_Stage = TypeVar("_Stage", bound=_Summed)


class Polished(NamedTuple):
    graph: Merged
    status: Status
    edges_by_round: tuple[int, ...]


def log_round(edges: list[int], _stage: Stage) -> None:
    if _log.isEnabledFor(logging.INFO):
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

    def advance(current: Stage, number: int) -> tuple[Stage, bool]:
        known = first_round if number == 1 else None
        return next_stage(current, rule, limits, workers, f"Round {number} of polishing", known)

    def same(*ends: Stage) -> bool:
        before, after = (spell_out(merged_graph(end), workers) for end in ends)
        return np.array_equal(before.starts, after.starts) and np.array_equal(
            before.items, after.items
        )

    # No name but the list's holds the first stage, so its memory is freed after the first round.
    held = [stage]
    del stage
    last, status, edges = repeat(held.pop(), advance, same, max_rounds, watch)
    return Polished(merged_graph(last), status, edges)


def repeat(
    stage: _Stage,
    advance: Callable[[_Stage, int], tuple[_Stage, bool]],
    same: Callable[[_Stage, _Stage], bool],
    max_rounds: int,
    watch: Callable[[list[int], Any], None],
) -> tuple[_Stage, Status, tuple[int, ...]]:
    """The last stage, however it is held. `advance` makes the round of a number."""
    edges = [stage.summary.edges]
    seen = {stage.summary: 0}
    for number in range(1, max_rounds + 1):
        stage, differs = advance(stage, number)
        edges.append(stage.summary.edges)
        watch(edges, stage)
        if not differs:
            return stage, "converged", tuple(edges)
        if stage.summary in seen:
            period = number - seen[stage.summary]
            rounds = range(number + 1, number + period + 1)
            last = _follow_cycle(stage, rounds, (max_rounds - number) % period, advance, same)
            if last is not None:
                return last, "cycle", tuple(edges)
        seen[stage.summary] = number
    return stage, "round_limit", tuple(edges)


def _follow_cycle(
    start: _Stage,
    rounds: range,
    remainder: int,
    advance: Callable[[_Stage, int], tuple[_Stage, bool]],
    same: Callable[[_Stage, _Stage], bool],
) -> _Stage | None:
    """The stage `remainder` rounds on, if the graph truly returns: a hash only suggested it."""
    stage = last = start
    for done, number in enumerate(rounds, 1):
        stage, differs = advance(stage, number)
        if not differs:
            return None
        if done == remainder:
            last = stage
    return last if same(start, stage) else None
