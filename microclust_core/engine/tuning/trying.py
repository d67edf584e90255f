"""Try candidate settings on one graph. They share the first round, which is most of the work."""

import logging
import math
import time
from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from microclust_core.data.arrays import Counts, Flags, Rows, starts_of
from microclust_core.data.plurals import counted
from microclust_core.data.results.method import Candidate
from microclust_core.data.settings import Settings
from microclust_core.engine.consolidation import (
    Consolidated,
    SourceGraph,
    consolidate,
    count_ties,
    seed_size,
    source_of,
)
from microclust_core.engine.polishing import Polished, Stage, TwoSides, Watch, log_round
from microclust_core.engine.runtime import Limits, OverLimitError, Workers
from microclust_core.engine.similarity import Pairs, Rule, rule_for
from microclust_core.engine.tuning.choosing import Choice, Tried
from microclust_core.engine.tuning.randomness import is_dense_noise
from microclust_core.engine.tuning.routines import IN_MEMORY, Routines

_log = logging.getLogger(__name__)

# A group's density is at least about twice the Jaccard threshold that finds it, so a useful
# candidate does not multiply the edges by more than this.
_BLOW_UP = 16
_LEAST_EDGE_LIMIT = 200_000
_LEAST_CLIQUE_LIMIT = 10_000
# True groups fill in within a few rounds. Edges that grow by half after that are a snowball, which
# is left to run only while it is cheap.
_SETTLED_ROUND = 3
_LATE_GROWTH = 1.5
CHEAP_EDGES = 100_000
# A candidate reports its rounds only once it has taken this long.
_QUIET_SECONDS = 1.0


class Trial(NamedTuple):
    polished: Polished
    found: Consolidated


class _FirstRound(NamedTuple):
    choice: Choice
    pairs: Pairs


class Trials:
    """The candidates tried so far. `done` holds the results of those that were not abandoned."""

    def __init__(
        self,
        graph: Rows,
        is_item: Flags | None,
        settings: Settings,
        limits: Limits,
        workers: Workers,
        routines: Routines = IN_MEMORY,
    ) -> None:
        self.tried = Tried(int(graph.starts[-1]) // 2)
        self.done: dict[Choice, Trial] = {}
        self._settings, self._workers, self._limits = settings, workers, limits
        self.source = source_of(graph, workers, is_item=is_item)
        self._routines = routines
        self._start = (routines.rounds.first_stage if is_item is None else TwoSides)(graph, workers)
        self._first_round: _FirstRound | None = None
        self._too_wide: list[tuple[Choice, Limits]] = []
        self._quiet_until = 0.0
        self._first_threshold: float | None = None
        self._tight_limits = tightened(limits, self.tried.edge_count)

    def attempt(self, choice: Choice, lowest: float) -> Trial | None:
        """Try a candidate, unless it blows up. Its first round will serve down to `lowest`."""
        if choice not in self.tried:
            self._quiet_until = time.monotonic() + _QUIET_SECONDS
            try:
                limits = self._limits_of(choice)
                pairs = self._shared_pairs(choice, lowest, limits)
                self._finish(choice, self._polish(choice, limits, pairs, self._watch), limits)
            except OverLimitError:
                self.tried.abandoned.add(choice)
                _log.info("Threshold %g, min_common %d: abandoned, as it blows up", *choice)
        return self.done.get(choice)

    def insist(self, choice: Choice) -> Trial:
        """Run a candidate up to the user's own limits."""
        self._finish(choice, self._polish(choice, self._limits, None, log_round), self._limits)
        self.tried.abandoned.discard(choice)
        return self.done[choice]

    def found_only_noise(self) -> bool:
        """Whether several candidates found no cluster, in a graph that is dense noise."""
        clusters = sum(each.clusters for each in self.tried.done.values())
        return len(self.tried.done) > 1 and not clusters and self._is_noise

    def _limits_of(self, choice: Choice) -> Limits:
        """Tighter still where the search goes down through noise, and has found nothing.

        A low threshold joins pairs by chance there, until the graph is full. Groups that are too
        small to show as structure need far fewer edges than the source has.
        """
        limits = self._tight_limits
        if self._first_threshold is None:
            self._first_threshold = choice.threshold
        is_hoping = choice.threshold < self._first_threshold and not self.tried.has_found_groups()
        if is_hoping and self._is_noise:
            return limits._replace(edges=limits.edges.at_most(self.tried.edge_count))
        return limits

    @cached_property
    def _is_noise(self) -> bool:
        return not len(self.source.is_item) and is_dense_noise(self.source.rows, self._workers)

    def _watch(self, edges: list[int], stage: Stage) -> None:
        if time.monotonic() > self._quiet_until:
            log_round(edges, stage)
        if edges[-1] > max(_LATE_GROWTH * max(edges[: _SETTLED_ROUND + 1]), CHEAP_EDGES):
            raise OverLimitError

    def _rule(self, choice: Choice) -> Rule:
        return rule_for(self._settings.measure, *choice, int(self.source.totals[0, 0]))

    def _shared_pairs(self, choice: Choice, lowest: float, limits: Limits) -> Pairs | None:
        """Pairs that include all of this candidate's first round, or None if it must search."""
        if isinstance(self._start, TwoSides):
            return None
        held = self._first_round
        if held and _includes(held.choice, choice):
            return held.pairs
        for wider in (Choice(lowest, choice.min_common), choice):
            if any(_includes(wider, failed) and limits == at for failed, at in self._too_wide):
                continue
            try:
                rule = self._rule(wider)
                pairs: Pairs = self._routines.rounds.counted_pairs(
                    self._start, rule, limits, self._workers
                )
            except OverLimitError:
                self._too_wide.append((wider, limits))
            else:
                self._first_round = _FirstRound(wider, pairs)
                return pairs
        raise OverLimitError

    def _polish(
        self, choice: Choice, limits: Limits, first_round: Pairs | None, watch: Watch
    ) -> Polished:
        rule, rounds = self._rule(choice), self._settings.max_rounds
        if isinstance(self._start, TwoSides):
            return self._start.polish(rule, rounds, limits, watch)
        return self._routines.rounds.run(
            self._start, rule, rounds, limits, self._workers, first_round, watch
        )

    def _finish(self, choice: Choice, polished: Polished, limits: Limits) -> None:
        settings, workers, source = self._settings, self._workers, self.source
        least = seed_size(settings.min_size, two_sided=isinstance(self._start, TwoSides))
        cliques = self._routines.list_cliques(polished.graph, least, limits, workers)
        found = consolidate(source, cliques, settings.min_size, limits, workers)
        (candidate,) = candidates_of(choice, source, np.array([cliques.row_count]), found, workers)
        self.tried.done[choice], self.done[choice] = candidate, Trial(polished, found)
        clusters, score = counted(candidate.clusters, "cluster"), f"{candidate.score:,.0f}"
        _log.info("Threshold %g, min_common %d: %s, score %s", *choice, clusters, score)


def _includes(wider: Choice, other: Choice) -> bool:
    """Whether every pair that passes the other passes the wider one."""
    return wider.threshold <= other.threshold and wider.min_common <= other.min_common


def tightened(limits: Limits, edge_count: int) -> Limits:
    """Where a candidate is abandoned. The graph alone decides it, so the same ones always pass."""
    return limits._replace(
        edges=limits.edges.at_most(max(_BLOW_UP * edge_count, _LEAST_EDGE_LIMIT)),
        cliques=limits.cliques.at_most(max(edge_count // 2, _LEAST_CLIQUE_LIMIT)),
    )


def candidates_of(
    choice: Choice, source: SourceGraph, cliques: Counts, found: Consolidated, workers: Workers
) -> Iterator[Candidate]:
    """The figures of a candidate in each of the source's graphs, which had so many `cliques`."""
    clusters, count = found.clusters, len(cliques)
    sizes, graph = clusters.lengths(), source.graphs_of(clusters)
    pairs = sizes * (sizes - 1)
    if len(source.is_item):
        items = clusters.sums(source.is_item[clusters.items])
        pairs = 2 * items * (sizes - items)
    densities = clusters.sums(count_ties(source.rows, clusters, workers)) / pairs
    covered = np.zeros(source.rows.row_count, np.bool_)
    covered[clusters.items] = True
    coverage = np.bincount(source.graph_of[covered], minlength=count) / source.totals[:, 0].clip(1)
    order = np.lexsort((densities, graph))
    size, density, gain = (each[order].tolist() for each in (sizes, densities, found.gains))
    spans = pairwise(starts_of(np.bincount(graph, minlength=count)).tolist())
    for (low, high), listed, share in zip(spans, cliques.tolist(), coverage.tolist(), strict=True):
        middle = density[(low + high - 1) // 2] + density[(low + high) // 2] if low < high else 0.0
        yield Candidate(
            *choice,
            score=math.fsum(gain[low:high]),
            cliques=listed,
            clusters=high - low,
            coverage=share,
            largest=max(size[low:high], default=0),
            density=middle / 2,
        )
