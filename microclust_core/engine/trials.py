"""Try candidate settings on one graph. They share the first round, which is most of the work."""

import logging
import time
from typing import NamedTuple

import numpy as np

from microclust_core.engine.cliques import list_cliques
from microclust_core.engine.consolidation import SMALLEST_SEED, consolidate
from microclust_core.engine.evidence import count_ties
from microclust_core.engine.limits import Limits, OverLimitError
from microclust_core.engine.measures import Rule, rule_for
from microclust_core.engine.pairs import Pairs
from microclust_core.engine.polishing import Polished, Watch, log_round, run_rounds
from microclust_core.engine.ranking import source_of
from microclust_core.engine.rounds import counted_pairs
from microclust_core.engine.stages import first_stage
from microclust_core.engine.workers import Workers
from microclust_core.model.arrays import Rows
from microclust_core.model.clustering import Candidate
from microclust_core.model.settings import Settings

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
_CHEAP_EDGES = 100_000
# A candidate reports its rounds only once it has taken this long.
_QUIET_SECONDS = 1.0


class Choice(NamedTuple):
    threshold: float
    min_common: int


class Trial(NamedTuple):
    candidate: Candidate
    polished: Polished
    clusters: Rows


class _FirstRound(NamedTuple):
    choice: Choice
    pairs: Pairs | None
    """None if there were too many."""


class Trials:
    """The candidates tried so far. `done` holds those that were not abandoned."""

    def __init__(self, graph: Rows, settings: Settings, limits: Limits, workers: Workers) -> None:
        self.edge_count = len(graph.items) // 2
        self.done: dict[Choice, Trial] = {}
        self.abandoned: set[Choice] = set()
        self._settings, self._workers, self._limits = settings, workers, limits
        self._source = source_of(graph, workers)
        self._stage = first_stage(graph, workers)
        self._first_round: _FirstRound | None = None
        self._quiet_until = 0.0
        # Both are counts that the graph alone decides, so the same candidates always pass.
        self._tight_limits = limits._replace(
            edges=limits.edges.at_most(max(_BLOW_UP * self.edge_count, _LEAST_EDGE_LIMIT)),
            cliques=limits.cliques.at_most(max(self.edge_count // 2, _LEAST_CLIQUE_LIMIT)),
        )

    def attempt(self, choice: Choice, lowest: float) -> Trial | None:
        """Try a candidate, unless it blows up. Its first round will serve down to `lowest`."""
        if choice not in self.done and choice not in self.abandoned:
            self._quiet_until = time.monotonic() + _QUIET_SECONDS
            try:
                pairs = self._shared_pairs(choice, lowest)
                limits = self._tight_limits
                self._finish(choice, self._polish(choice, limits, pairs, self._watch), limits)
            except OverLimitError:
                self.abandoned.add(choice)
                _log.info("Threshold %g, min_common %d: abandoned, as it blows up", *choice)
        return self.done.get(choice)

    def insist(self, choice: Choice) -> Trial:
        """Run a candidate up to the user's own limits."""
        self._finish(choice, self._polish(choice, self._limits, None, log_round), self._limits)
        self.abandoned.discard(choice)
        return self.done[choice]

    def candidates(self) -> tuple[Candidate, ...]:
        tried = {choice: Candidate(*choice) for choice in self.abandoned}
        tried |= {choice: trial.candidate for choice, trial in self.done.items()}
        return tuple(tried[choice] for choice in sorted(tried))

    def _watch(self, edges: list[int]) -> None:
        if time.monotonic() > self._quiet_until:
            log_round(edges)
        if edges[-1] > max(_LATE_GROWTH * max(edges[: _SETTLED_ROUND + 1]), _CHEAP_EDGES):
            raise OverLimitError

    def _rule(self, choice: Choice) -> Rule:
        return rule_for(self._settings.measure, *choice, int(self._source.totals.vertices))

    def _shared_pairs(self, choice: Choice, lowest: float) -> Pairs | None:
        """Pairs that include all of this candidate's first round, or None if it must search."""
        held = self._first_round
        if held is None or any(map(np.less, choice, held.choice)):
            wider = Choice(lowest, choice.min_common)
            self._first_round = held = _FirstRound(wider, None)
            try:
                rule, limits = self._rule(wider), self._tight_limits
                pairs = counted_pairs(self._stage, rule, limits, self._workers)
                self._first_round = held = _FirstRound(wider, pairs)
            except OverLimitError:
                if wider == choice:
                    raise
        return held.pairs

    def _polish(
        self,
        choice: Choice,
        limits: Limits,
        first_round: Pairs | None,
        watch: Watch,
    ) -> Polished:
        rule, rounds = self._rule(choice), self._settings.max_rounds
        return run_rounds(self._stage, rule, rounds, limits, self._workers, first_round, watch)

    def _finish(self, choice: Choice, polished: Polished, limits: Limits) -> None:
        settings, workers, source = self._settings, self._workers, self._source
        seed_size = min(settings.min_size, SMALLEST_SEED)
        cliques = list_cliques(polished.graph, seed_size, limits, workers)
        clusters, score = consolidate(source, cliques, settings.min_size, limits, workers)
        sizes, covered = clusters.lengths(), np.zeros(source.rows.row_count, np.bool_)
        covered[clusters.items] = True
        densities = clusters.sums(count_ties(source.rows, clusters, workers)) / (
            sizes * (sizes - 1)
        )
        candidate = Candidate(
            *choice,
            score=score,
            cliques=cliques.row_count,
            clusters=clusters.row_count,
            coverage=int(np.count_nonzero(covered)) / max(source.totals.vertices, 1),
            largest=int(sizes.max(initial=0)),
            density=float(np.median(densities)) if len(sizes) else 0.0,
        )
        self.done[choice] = Trial(candidate, polished, clusters)
        _log.info(
            "Threshold %g, min_common %d: %s clusters, score %s",
            *choice,
            f"{candidate.clusters:,}",
            f"{score:,.0f}",
        )
