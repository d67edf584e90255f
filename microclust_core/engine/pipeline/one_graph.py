"""One call of the engine: from a graph and its settings to a result, within the limits."""

import logging
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from microclust_core.data.arrays import Flags, Links, Rows, no_rows
from microclust_core.data.errors import InputError
from microclust_core.data.graphs.graph import GraphData
from microclust_core.data.graphs.storage import storage_of
from microclust_core.data.graphs.weights import differ
from microclust_core.data.results.memberships import Memberships
from microclust_core.data.results.method import Candidate, Method, Stage
from microclust_core.data.results.result import Result, result_of
from microclust_core.data.settings import Settings, method_for
from microclust_core.engine.consolidation import (
    Affinities,
    Consolidated,
    SourceGraph,
    consolidate,
    seed_size,
    source_of,
    weighed,
)
from microclust_core.engine.pipeline.finishing import Chosen, Graphs, finished, scales_by_region
from microclust_core.engine.pipeline.later_kernels import compile_cliques, compile_consolidation
from microclust_core.engine.pipeline.sides import links_of, with_their_items
from microclust_core.engine.polishing import (
    Polished,
    TwoSides,
    first_stage,
    log_round,
    merged_graph,
)
from microclust_core.engine.runtime import (
    DEFAULT_LISTED_CLIQUES,
    CompilingAhead,
    Workers,
    largest,
    limits_for,
    refusing,
    usable_cores,
)
from microclust_core.engine.scaling import with_sparse_groups
from microclust_core.engine.similarity import rule_for
from microclust_core.engine.tuning import (
    IN_MEMORY,
    TWO_SIDED_MIN_COMMON,
    Choice,
    Routines,
    Trials,
    answered,
    choose,
    given_choice,
    try_all,
)
from microclust_core.engine.weighting import Weighted, cluster_by_weight

_log = logging.getLogger(__name__)

ADVICE = "Raise the threshold or min_common, leave hubs out with max_degree"


class _Solved(NamedTuple):
    """What the candidates gave on one graph."""

    choice: Choice
    polished: Polished
    found: Consolidated
    score: float
    candidates: tuple[Candidate, ...]
    source: SourceGraph
    others: list[Consolidated]
    is_noise: bool

    @property
    def clusters(self) -> Rows:
        return self.found.clusters


@contextmanager
def running(graph: GraphData, settings: Settings, advice: str = ADVICE) -> Iterator["Pipeline"]:
    links, is_item = links_of(graph, settings.max_degree)

    def blame() -> str:
        edges = links.rows.lengths().reshape(-1, graph.vertex_count).max(axis=0)
        return largest("The largest hubs, with their edges", graph.keys, edges)

    with (
        refusing(advice, blame),
        _compiling_ahead(settings),
        Workers(settings.threads, settings.scheduler) as workers,
    ):
        yield Pipeline(graph, links, is_item, settings, workers)


def _compiling_ahead(settings: Settings) -> AbstractContextManager[None]:
    if settings.threads == 1 or usable_cores() == 1:
        return nullcontext()
    consolidates = settings.consolidate or settings.threshold == "auto"
    return CompilingAhead(compile_consolidation if consolidates else compile_cliques)


class Pipeline:
    """Its settings become those in use, once the threshold and `min_common` are known."""

    def __init__(
        self,
        graph: GraphData,
        links: Links,
        is_item: Flags | None,
        settings: Settings,
        workers: Workers,
        routines: Routines = IN_MEMORY,
    ) -> None:
        if is_item is not None and settings.min_common is None:
            settings = replace(settings, min_common=TWO_SIDED_MIN_COMMON)
        self._graph, self._settings, self._workers = graph, settings, workers
        self._given, self._routines = settings, routines
        self._links, self._rows, self._is_item = links, links.rows, is_item
        self._limits = limits_for(graph.edge_count, settings)
        self._candidates: tuple[Candidate, ...] = ()
        self.stages: dict[Stage, Rows] = {}
        """The clusters after each step of the last `cluster`."""
        self.backbone = self._rows
        """The edges that it polished."""

    def list_cliques(self) -> Rows:
        limits = limits_for(self._graph.edge_count, self._settings, DEFAULT_LISTED_CLIQUES)
        merged = merged_graph(first_stage(self._rows, self._workers))
        return IN_MEMORY.list_cliques(merged, self._settings.min_size, limits, self._workers)

    def polish(self) -> Result:
        """A result without clusters."""
        polished = self._chosen(None, False)[0].polished if self._chooses else self._polished()
        return self._result(polished, Memberships(no_rows(0), np.empty(0, np.uint32)))

    def cluster(
        self, prefer: Settings | None, *, try_everything: bool = False, warn: bool = True
    ) -> Result:
        if not isinstance(prefer, Settings | None):
            raise InputError(f"prefer takes an earlier result's settings, not {prefer!r:.40}.")
        settings = replace(self._settings, method=method_for(self._settings, prefer))
        self._settings = settings
        if not self._chooses:
            chosen = self._from_cliques(polished := self._polished())
        else:
            solved, weighted = self._chosen(prefer, try_everything)
            polished, self.backbone = solved.polished, solved.source.rows
            is_plain = not settings.consolidate
            chosen = self._from_cliques(polished) if is_plain else self._best(solved, weighted)
        firsts = np.array([0, self._rows.row_count])
        graphs = Graphs(self._graph, self._links, self._is_item, firsts)
        terms = settings, self._limits, self._workers, self.stages.setdefault
        (memberships,) = finished(graphs, chosen, self._with_sparse_groups, *terms)
        if warn and not memberships.rows.row_count:
            _log.warning(self._why_nothing())
        return self._result(polished, memberships)

    @property
    def _chooses(self) -> bool:
        """Whether the threshold or the backbone is chosen, by consolidating each candidate."""
        return self._settings.threshold == "auto" or differ(self._links.weights)

    def _chosen(
        self, prefer: Settings | None, try_everything: bool
    ) -> tuple[_Solved, Weighted | None]:
        solve, found = partial(self._solve, prefer=prefer, try_everything=try_everything), None
        if (weights := self._links.weights) is not None and differ(weights):
            judge = self._judge if self._settings.consolidate else None
            found = cluster_by_weight(self._rows, weights, solve, judge, self._workers)
        if found is None:
            whole = solve(self._rows, None, insist=True)
            assert whole is not None
            found = whole, None
        choice = found[0].choice
        if self._settings.threshold == "auto":
            self._candidates = found[0].candidates
            _log.info("Chose threshold %g and min_common %d", *choice)
        self._settings = replace(self._settings, **choice._asdict())
        return found

    def _best(self, solved: _Solved, weighted: Weighted | None) -> Chosen:
        if not weighted:
            # In noise there are no communities to look for either.
            return Chosen(solved.found, None if solved.is_noise else solved.source, solved.others)
        if not scales_by_region(self._graph, self._settings):
            return Chosen(Consolidated(weighted.clusters, np.empty(0)))
        source = source_of(weighted.rows, self._workers, affinities=weighted.affinities)
        return Chosen(weighed(source, weighted.clusters, self._limits, self._workers), source)

    def _with_sparse_groups(self, source: SourceGraph, found: Consolidated) -> Rows:
        def solve(rows: Rows) -> Rows | None:
            part = self._solve(rows, None, prefer=None, try_everything=False)
            return part.clusters if part else None

        terms = self._settings.min_size, self._limits, self._workers
        return with_sparse_groups(source, found, solve, terms)

    def _solve(
        self,
        rows: Rows,
        model: _Solved | None,
        *,
        prefer: Settings | None,
        try_everything: bool,
        insist: bool = False,
    ) -> _Solved | None:
        """None if every candidate blows up, unless we `insist` on one up to the user's limits."""
        settings = self._given
        routines = self._routines if storage_of(rows).in_shards else IN_MEMORY
        trials = Trials(rows, self._is_item, settings, self._limits, self._workers, routines)
        if settings.threshold == "auto" and model is None:
            choice = answered(choose(trials.tried, settings, prefer), trials.attempt)
        else:
            choice = model.choice if model else given_choice(settings)
            trials.attempt(choice, choice.threshold)
        if choice not in trials.done and not insist:
            return None
        trial = trials.done.get(choice) or trials.insist(choice)
        others = [trials.done[each].found for each in sorted(trials.done.keys() - {choice})]
        if try_everything and model is None:
            try_all(trials.attempt, settings)
        score = trials.tried.done[choice].score or 0.0
        candidates = model.candidates if model else trials.tried.candidates()
        is_noise = trials.found_only_noise()
        return _Solved(choice, *trial, score, candidates, trials.source, others[::-1], is_noise)

    def _judge(
        self, rows: Rows, affinities: Affinities, families: list[Rows]
    ) -> list[Consolidated]:
        source = source_of(rows, self._workers, affinities=affinities, is_item=self._is_item)
        return [self._consolidated(source, family) for family in families]

    def _consolidated(self, source: SourceGraph, seeds: Rows) -> Consolidated:
        return consolidate(source, seeds, self._settings.min_size, self._limits, self._workers)

    def _polished(self) -> Polished:
        settings, limits, workers = self._settings, self._limits, self._workers
        choice = given_choice(settings)
        self._settings = replace(settings, min_common=choice.min_common)
        universe = int(np.count_nonzero(self._rows.lengths()))
        rule, rounds = rule_for(settings.measure, *choice, universe), settings.max_rounds
        if self._is_item is not None:
            return TwoSides(self._rows, workers).polish(rule, rounds, limits, log_round)
        steps = self._routines.rounds
        # No name holds the first stage, so its memory is freed after the first round.
        return steps.run(steps.first_stage(self._rows, workers), rule, rounds, limits, workers)

    def _from_cliques(self, polished: Polished) -> Chosen:
        settings, is_item, workers = self._settings, self._is_item, self._workers
        list_cliques = self._routines.list_cliques
        if settings.consolidate:
            least = seed_size(settings.min_size, two_sided=is_item is not None)
            cliques = list_cliques(polished.graph, least, self._limits, workers)
            source = source_of(self._rows, workers, is_item=is_item)
            return Chosen(self._consolidated(source, cliques), source)
        cliques = list_cliques(polished.graph, settings.min_size, self._limits, workers)
        if is_item is not None:
            cliques = with_their_items(cliques, self._rows, is_item)
        return Chosen(Consolidated(cliques, np.empty(0)))

    def _result(self, polished: Polished, memberships: Memberships) -> Result:
        """Under a direction, only the side of the vertices that are compared is polished."""
        rows = self._routines.spell_out(polished.graph, self._workers)
        count = self._graph.vertex_count
        method = Method(self._settings, *polished[1:], self._candidates)
        rows = rows if rows.row_count == count else rows.run(0, count)
        return result_of(self._graph, method, memberships, rows)

    def _why_nothing(self) -> str:
        settings = self._settings
        if not self._rows.starts[-1]:
            return "No clusters: the graph has no edges."
        if not self._candidates:
            return (
                f"No clusters at threshold {settings.threshold:g} and min_common "
                f"{settings.min_common}. Try others, or let them be chosen with threshold auto."
            )
        return (
            "No clusters: at none of the settings tried does this graph "
            f"have a group of {settings.min_size} or more that is tighter than chance."
        )
