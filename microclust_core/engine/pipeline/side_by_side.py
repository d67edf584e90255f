"""Try one candidate on many graphs at once, as the components of one graph.

A round never joins components, and consolidation weighs a cluster against its own graph's totals.
So each graph gets exactly what it would get alone, provided that the measure does not count all
vertices.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from microclust_core.data.arrays import Counts, Rows, Vertices, stacked, starts_of
from microclust_core.data.results.method import Candidate, Status
from microclust_core.data.settings import Settings
from microclust_core.engine.cliques import list_cliques
from microclust_core.engine.consolidation import (
    Consolidated,
    SourceGraph,
    consolidate,
    seed_size,
    source_of,
)
from microclust_core.engine.pipeline.finishing import by_graph
from microclust_core.engine.polishing import Rounds, Stage, first_stage
from microclust_core.engine.runtime import Limits, Workers
from microclust_core.engine.similarity import rule_for
from microclust_core.engine.tuning import Choice, candidates_of
from microclust_core.engine.twins import Classes, scramble, spell_out


class SideBySide:
    """Graphs that are polished together. They are known by their place among those given."""

    def __init__(
        self,
        graphs: Sequence[Rows],
        choice: Choice,
        settings: Settings,
        limits: Limits,
        workers: Workers,
    ) -> None:
        self._choice, self._settings = choice, settings
        self._limits, self._workers = limits, workers
        self._source, self._firsts = joined(graphs, workers)
        rows = self._source.rows
        self._rounds = _Rounds(self._source.graph_of, len(graphs))
        stage = first_stage(rows, workers)
        rule = rule_for(settings.measure, *choice, rows.row_count)
        self._rounds.watch([], stage)
        self._polished = Rounds().run(
            stage, rule, settings.max_rounds, limits, workers, watch=self._rounds.watch
        )
        consolidates = settings.consolidate or settings.threshold == "auto"
        least = seed_size(settings.min_size) if consolidates else settings.min_size
        self._found = list_cliques(self._polished.graph, least, limits, workers)
        self._gains = np.zeros(self._found.row_count)

    def consolidate(self, most_cliques: Sequence[int]) -> list[Candidate | None]:
        """Each graph's figures, or None if it has more than its `most_cliques`."""
        source, workers = self._source, self._workers
        graph = source.graphs_of(self._found)
        counts = np.bincount(graph, minlength=len(most_cliques))
        within = counts <= np.array(most_cliques)
        cliques = self._found.take(np.flatnonzero(within[graph]))
        found = consolidate(source, cliques, self._settings.min_size, self._limits, workers)
        if self._settings.consolidate:
            self._found, self._gains = found
        figures = candidates_of(self._choice, source, counts, found, workers)
        return [each if passed else None for each, passed in zip(figures, within, strict=True)]

    def polished(self, at: int) -> tuple[Rows, Status, tuple[int, ...]]:
        """A graph's polished neighbours, how its polishing ended, and its edges by round."""
        rows = self._neighbours.run(*self._firsts[at : at + 2])
        return Rows(rows.starts, rows.items - np.uint32(self._firsts[at])), *self._rounds.of(at)

    def found(self, at: int) -> Consolidated:
        """A graph's clusters, or without consolidation its cliques."""
        firsts, (clusters, gains) = self._by_graph
        return Consolidated(clusters.run(*firsts[at : at + 2]), gains[slice(*firsts[at : at + 2])])

    @cached_property
    def _neighbours(self) -> Rows:
        return spell_out(self._polished.graph, self._workers)

    @cached_property
    def _by_graph(self) -> tuple[Counts, Consolidated]:
        large = np.flatnonzero(self._found.lengths() >= self._settings.min_size)
        firsts, order, own = by_graph(self._firsts, self._found.take(large))
        return firsts, Consolidated(own.take(order), self._gains[large[order]])


def joined(graphs: Sequence[Rows], workers: Workers) -> tuple[SourceGraph, Counts]:
    """The graphs as one, and the first vertex of each."""
    firsts = starts_of(np.array([graph.row_count for graph in graphs]))
    return source_of(shifted(graphs, firsts), workers, firsts), firsts


def shifted(pieces: Sequence[Rows], firsts: Counts) -> Rows:
    """Each graph's rows in turn, in the vertex numbers of the whole."""
    whole = stacked(pieces)
    shift = np.repeat(firsts[:-1], [len(piece.items) for piece in pieces])
    return Rows(whole.starts, whole.items + shift.astype(np.uint32))


class _Rounds:
    """Each graph's edge count and hash by round, which tell when it would have stopped alone."""

    def __init__(self, graph_of: Vertices, count: int) -> None:
        self._graph_of = graph_of
        self._finished = np.zeros((2, count), np.int64)
        self._counted = 0
        self._summaries: list[list[tuple[int, int]]] = []

    def watch(self, _edges: list[int], stage: Stage) -> None:
        for classes in stage.history.finished[self._counted :]:
            self._finished += self._summary(classes)
        self._counted = len(stage.history.finished)
        ends, digests = (self._finished + self._summary(stage.active)).tolist()
        self._summaries.append(list(zip(ends, digests, strict=True)))

    def of(self, at: int) -> tuple[Status, tuple[int, ...]]:
        seen: list[tuple[int, int]] = []
        status: Status = "round_limit"
        for summary in (summaries[at] for summaries in self._summaries):
            if summary in seen:
                status = "converged" if summary == seen[-1] else "cycle"
            seen.append(summary)
            if status != "round_limit":
                break
        return status, tuple(ends // 2 for ends, _ in seen)

    def _summary(self, classes: Classes) -> Counts:
        around = classes.rows.sums(classes.code.view(np.int64)[classes.rows.items])
        digests = (classes.code * scramble(around.view(np.uint64))).view(np.int64)
        ends = classes.weight.astype(np.int64) * (classes.size - 1)
        summary, graph = np.zeros_like(self._finished), self._graph_of[classes.vertex]
        for row, values in zip(summary, (ends, digests), strict=True):
            np.add.at(row, graph, values)
        return summary
