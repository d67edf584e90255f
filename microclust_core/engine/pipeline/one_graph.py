"""One call of the engine: from a graph and its settings to a result, within the limits."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from microclust_core.engine.cliques import list_cliques
from microclust_core.engine.consolidation import (
    SMALLEST_SEED,
    consolidate,
    count_ties,
    final_order,
    source_of,
)
from microclust_core.engine.polishing import Polished, first_stage, merged_graph, run_rounds
from microclust_core.engine.runtime import (
    DEFAULT_LISTED_CLIQUES,
    Workers,
    largest,
    limits_for,
    refusing,
)
from microclust_core.engine.similarity import rule_for
from microclust_core.engine.tuning import Trials, answered, choose, given_choice, try_all
from microclust_core.engine.twins import spell_out
from microclust_core.model.arrays import Rows
from microclust_core.model.cliques import Cliques
from microclust_core.model.clustering import Candidate, Clustering, Clusters, PolishedGraph
from microclust_core.model.errors import InputError
from microclust_core.model.graph import Graph, adjacency
from microclust_core.model.settings import Settings

_log = logging.getLogger(__name__)

_ADVICE = "Raise the threshold or min_common, leave hubs out with max_degree"


@contextmanager
def running(graph: Graph, settings: Settings, advice: str = _ADVICE) -> Iterator["Run"]:
    rows = without_hubs(adjacency(graph), settings.max_degree)

    def blame() -> str:
        return largest("The largest hubs, with their edges", graph.keys, rows.lengths())

    with refusing(advice, blame), Workers(settings.threads, settings.scheduler) as workers:
        yield Run(graph, rows, settings, workers)


def without_hubs(rows: Rows, max_degree: int | None) -> Rows:
    if max_degree is None:
        return rows
    lengths = rows.lengths()
    kept = lengths <= max_degree
    if kept.all():
        return rows
    _log.info("Left out %s hubs with over %s edges", f"{np.sum(~kept):,}", f"{max_degree:,}")
    return rows.where(kept[rows.items] & np.repeat(kept, lengths))


class Run:
    """Its settings become those in use, once the threshold and `min_common` are known."""

    def __init__(self, graph: Graph, rows: Rows, settings: Settings, workers: Workers) -> None:
        self._graph, self._rows, self._settings, self._workers = graph, rows, settings, workers
        self._limits = limits_for(graph.edge_count, settings)
        self._candidates: tuple[Candidate, ...] = ()

    def list_cliques(self) -> Cliques:
        limits = limits_for(self._graph.edge_count, self._settings, DEFAULT_LISTED_CLIQUES)
        merged = merged_graph(first_stage(self._rows, self._workers))
        cliques = list_cliques(merged, self._settings.min_size, limits, self._workers)
        return Cliques(self._graph.keys, cliques)

    def polish(self) -> PolishedGraph:
        automatic = self._settings.threshold == "auto"
        return self._spelt_out(self._tuned(None, False)[0] if automatic else self._polished())

    def cluster(self, prefer: Settings | None, *, try_everything: bool = False) -> Clustering:
        if not isinstance(prefer, Settings | None):
            raise InputError(f"prefer takes an earlier result's settings, not {prefer!r:.40}.")
        if self._settings.threshold == "auto":
            polished, members = self._tuned(prefer, try_everything)
            if not self._settings.consolidate:
                members = self._members(polished)
        else:
            polished = self._polished()
            members = self._members(polished)
        if not members.row_count:
            _log.warning(self._why_nothing())
        members = members.take(np.lexsort(final_order(members)))
        clusters = Clusters(
            self._graph.keys, members, count_ties(self._rows, members, self._workers)
        )
        return Clustering(self._graph, self._spelt_out(polished), clusters, self._candidates)

    def _tuned(self, prefer: Settings | None, try_everything: bool) -> tuple[Polished, Rows]:
        trials = Trials(self._rows, self._settings, self._limits, self._workers)
        search = choose(trials.tried, self._settings, prefer)
        chosen = answered(search, trials.attempt)
        polished, clusters = trials.done.get(chosen) or trials.insist(chosen)
        if try_everything:
            try_all(trials.attempt, self._settings)
        self._candidates = trials.tried.candidates()
        self._settings = replace(
            self._settings, threshold=chosen.threshold, min_common=chosen.min_common
        )
        _log.info("Chose threshold %g and min_common %d", chosen.threshold, chosen.min_common)
        return polished, clusters

    def _polished(self) -> Polished:
        settings, workers = self._settings, self._workers
        choice = given_choice(settings)
        self._settings = replace(settings, min_common=choice.min_common)
        universe = int(np.count_nonzero(self._rows.lengths()))
        rule = rule_for(settings.measure, *choice, universe)
        # No name holds the first stage, so its memory is freed after the first round.
        return run_rounds(
            first_stage(self._rows, workers), rule, settings.max_rounds, self._limits, workers
        )

    def _members(self, polished: Polished) -> Rows:
        min_size, limits, workers = self._settings.min_size, self._limits, self._workers
        if not self._settings.consolidate:
            return list_cliques(polished.graph, min_size, limits, workers)
        cliques = list_cliques(polished.graph, min(min_size, SMALLEST_SEED), limits, workers)
        source = source_of(self._rows, workers)
        return consolidate(source, cliques, min_size, limits, workers).clusters

    def _spelt_out(self, polished: Polished) -> PolishedGraph:
        return PolishedGraph(
            self._graph.keys,
            spell_out(polished.graph, self._workers),
            settings=self._settings,
            status=polished.status,
            edges_by_round=polished.edges_by_round,
        )

    def _why_nothing(self) -> str:
        settings = self._settings
        if not len(self._rows.items):
            return "No clusters: the graph has no edges."
        if not self._candidates:
            return (
                f"No clusters at threshold {settings.threshold:g} and min_common "
                f"{settings.min_common}. Try others, or let them be chosen with threshold auto."
            )
        return (
            f"No clusters: at none of the {len(self._candidates)} settings tried does this graph "
            f"have a group of {settings.min_size} or more that is tighter than chance."
        )
