"""One call of the engine: from a graph and its settings to a result, within the limits."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from microclust_core.engine.consolidation import (
    Consolidated,
    Source,
    Worths,
    consolidate,
    join_patches,
    seed_size,
    source_of,
    weighed,
)
from microclust_core.engine.pipeline.finishing import limited, method_for, scales_by_region
from microclust_core.engine.pipeline.sides import (
    evidence_of,
    links_of,
    memberships_in,
    with_their_items,
)
from microclust_core.engine.polishing import (
    Polished,
    TwoSides,
    log_round,
    merged_graph,
)
from microclust_core.engine.runtime import (
    DEFAULT_LISTED_CLIQUES,
    Workers,
    largest,
    limits_for,
    refusing,
)
from microclust_core.engine.scaling import into_teams, rescaled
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
from microclust_core.model.arrays import Flags, Links, Rows
from microclust_core.model.cliques import Cliques
from microclust_core.model.clustering import Candidate, Clustering, PolishedGraph
from microclust_core.model.clusters import Clusters
from microclust_core.model.errors import InputError
from microclust_core.model.graph import Graph, is_of_vectors, item_flags
from microclust_core.model.settings import Settings
from microclust_core.model.spread import Spread
from microclust_core.model.weights import differ

_log = logging.getLogger(__name__)

ADVICE = "Raise the threshold or min_common, leave hubs out with max_degree"


class _Solved(NamedTuple):
    """What the candidates gave on one graph."""

    choice: Choice
    polished: Polished
    found: Consolidated
    score: float
    candidates: tuple[Candidate, ...]
    source: Source
    others: list[Consolidated]
    is_noise: bool

    @property
    def clusters(self) -> Rows:
        return self.found.clusters


@contextmanager
def running(graph: Graph, settings: Settings, advice: str = ADVICE) -> Iterator["Run"]:
    links, is_item = links_of(graph, settings.max_degree)

    def blame() -> str:
        edges = links.rows.lengths().reshape(-1, graph.vertex_count).max(axis=0)
        return largest("The largest hubs, with their edges", graph.keys, edges)

    with refusing(advice, blame), Workers(settings.threads, settings.scheduler) as workers:
        yield Run(graph, links, is_item, settings, workers)


class Run:
    """Its settings become those in use, once the threshold and `min_common` are known."""

    def __init__(
        self,
        graph: Graph,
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

    def list_cliques(self) -> Cliques:
        limits = limits_for(self._graph.edge_count, self._settings, DEFAULT_LISTED_CLIQUES)
        merged = merged_graph(IN_MEMORY.first_stage(self._rows, self._workers))
        cliques = IN_MEMORY.list_cliques(merged, self._settings.min_size, limits, self._workers)
        return Cliques(self._graph.keys, cliques)

    def polish(self) -> PolishedGraph:
        polished = self._chosen(None, False)[0].polished if self._chooses else self._polished()
        return self._spelt_out(polished)

    def cluster(self, prefer: Settings | None, *, try_everything: bool = False) -> Clustering:
        if not isinstance(prefer, Settings | None):
            raise InputError(f"prefer takes an earlier result's settings, not {prefer!r:.40}.")
        self._settings = replace(self._settings, method=method_for(self._settings, prefer))
        graph, untuned = self._graph, self._settings.threshold == "auto"
        by_region = scales_by_region(self._settings) and self._is_item is None
        by_region &= not is_of_vectors(graph)
        if self._chooses:
            solved, weighted = self._chosen(prefer, try_everything)
            polished, members = solved.polished, (weighted or solved).clusters
            if by_region:
                members = self._by_region(solved, weighted, untuned)
            elif not self._settings.consolidate:
                members = self._members(polished, by_region)
        else:
            polished = self._polished()
            members = self._members(polished, by_region)
        settings, workers = self._settings, self._workers
        if is_of_vectors(graph) and untuned and settings.consolidate:
            members = join_patches(members, self._links, settings.min_size, workers)
        if settings.max_size:
            members = limited(
                evidence_of(self._links, self._is_item, workers), members, settings, workers
            )
        if not members.row_count:
            _log.warning(self._why_nothing())
        memberships = memberships_in(graph, self._links, self._is_item, members, self._workers)
        clusters = Clusters(graph.keys, memberships)
        return Clustering(graph, self._spelt_out(polished), clusters, self._candidates)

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

    def _by_region(self, solved: _Solved, weighted: Weighted | None, untuned: bool) -> Rows:
        source, found, others = solved.source, solved.found, solved.others
        terms = self._settings.min_size, self._limits, self._workers
        if solved.is_noise and not weighted:
            return found.clusters  # there are no communities to look for either
        if weighted:
            source = source_of(weighted.rows, self._workers, worths=weighted.worths)
            found, others = weighed(source, weighted.clusters, *terms[1:]), []

        def solve(rows: Rows) -> Rows | None:
            part = self._solve(rows, None, prefer=None, try_everything=False)
            return part.clusters if part else None

        clusters = rescaled(source, found, others, solve, terms) if untuned else found.clusters
        return into_teams(source, clusters, *terms)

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
        routines = self._routines if isinstance(rows, Spread) else IN_MEMORY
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
        return _Solved(
            choice,
            *trial,
            score,
            candidates,
            trials.source,
            others[::-1],
            trials.found_only_noise(),
        )

    def _judge(self, rows: Rows, worths: Worths, families: list[Rows]) -> list[Consolidated]:
        source = source_of(rows, self._workers, worths=worths, is_item=self._is_item)
        return [self._consolidated(source, family) for family in families]

    def _consolidated(self, source: Source, seeds: Rows) -> Consolidated:
        return consolidate(source, seeds, self._settings.min_size, self._limits, self._workers)

    def _polished(self) -> Polished:
        settings, limits, workers = self._settings, self._limits, self._workers
        choice = given_choice(settings)
        self._settings = replace(settings, min_common=choice.min_common)
        universe = int(np.count_nonzero(self._rows.lengths()))
        rule, rounds = rule_for(settings.measure, *choice, universe), settings.max_rounds
        if self._is_item is not None:
            return TwoSides(self._rows, workers).polish(rule, rounds, limits, log_round)
        first_stage, run_rounds = self._routines.first_stage, self._routines.run_rounds
        # No name holds the first stage, so its memory is freed after the first round.
        return run_rounds(first_stage(self._rows, workers), rule, rounds, limits, workers)

    def _members(self, polished: Polished, by_region: bool) -> Rows:
        settings, is_item, workers = self._settings, self._is_item, self._workers
        list_cliques = self._routines.list_cliques
        if settings.consolidate:
            least = seed_size(settings.min_size, two_sided=is_item is not None)
            cliques = list_cliques(polished.graph, least, self._limits, workers)
            source = source_of(self._rows, workers, is_item=is_item)
            clusters = self._consolidated(source, cliques).clusters
            if by_region:
                return into_teams(source, clusters, settings.min_size, self._limits, workers)
            return clusters
        cliques = list_cliques(polished.graph, settings.min_size, self._limits, workers)
        return cliques if is_item is None else with_their_items(cliques, self._rows, is_item)

    def _spelt_out(self, polished: Polished) -> PolishedGraph:
        """Under a direction, only the side of the vertices that are compared."""
        rows = self._routines.spell_out(polished.graph, self._workers)
        count = self._graph.vertex_count
        return PolishedGraph(
            self._graph.keys,
            rows if rows.row_count == count else rows.run(0, count),
            settings=self._settings,
            status=polished.status,
            edges_by_round=polished.edges_by_round,
            is_item=item_flags(self._graph),
        )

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
