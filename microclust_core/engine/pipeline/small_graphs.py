"""Cluster many small graphs, such as a job's tenants, in far fewer calls than one each.

Every graph makes its own search for a threshold. Those that ask for the same candidate get it
side by side.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from microclust_core.engine.pipeline.side_by_side import SideBySide
from microclust_core.engine.pipeline.sides import without_hubs
from microclust_core.engine.runtime import DEFAULT_EDGES, OverLimitError, Workers, limits_for
from microclust_core.engine.tuning import (
    CHEAP_EDGES,
    Choice,
    Tried,
    choose,
    given_choice,
    tightened,
)
from microclust_core.model.cluster import Memberships
from microclust_core.model.clustering import Clustering, Clusters, PolishedGraph
from microclust_core.model.collector import collector_paused
from microclust_core.model.graph import Graph, adjacency, compared, is_plain
from microclust_core.model.settings import Settings

_COUNTING_ALL_VERTICES = ("pmi", "npmi")


def cluster_together(
    graphs: Sequence[Graph], settings: Settings, prefer: Sequence[Settings | None]
) -> dict[int, Clustering]:
    """The clusterings by place, but for the graphs that have to be clustered alone."""
    found: dict[int, Clustering] = {}
    if len(graphs) > 1 and settings.measure not in _COUNTING_ALL_VERTICES:
        with collector_paused(), Workers(settings.threads) as workers:
            for places in _batches(graphs):
                batch = _Batch({at: graphs[at] for at in places}, settings, workers)
                found |= batch.clusterings(prefer)
    return found


def _batches(graphs: Sequence[Graph]) -> Iterator[list[int]]:
    """The plain graphs that are too small ever to be abandoned for their edges, as many as fit."""
    batch: list[int] = []
    total = 0
    for at, graph in enumerate(graphs):
        linked = int(np.count_nonzero(adjacency(graph).lengths()))
        if (pairs := linked * (linked - 1) // 2) > CHEAP_EDGES or not is_plain(graph):
            continue
        if (total := total + pairs) > DEFAULT_EDGES // 4:
            yield batch
            batch, total = [], pairs
        batch.append(at)
    if batch:
        yield batch


class _Batch:
    def __init__(self, graphs: dict[int, Graph], settings: Settings, workers: Workers) -> None:
        self._graphs, self._settings, self._workers = graphs, settings, workers
        # These are each small graph's own limits. Within them together, each is within them alone.
        self._limits = limits_for(0, replace(settings, scheduler=None))
        self._rows = {
            at: without_hubs(compared(graph), settings.max_degree).rows
            for at, graph in graphs.items()
        }
        self._tried = {at: Tried(len(rows.items) // 2) for at, rows in self._rows.items()}
        self._results: dict[tuple[int, Choice], tuple[SideBySide, int]] = {}

    def clusterings(self, prefer: Sequence[Settings | None]) -> dict[int, Clustering]:
        if self._settings.threshold == "auto":
            chosen = self._search(prefer)
        else:
            chosen = dict.fromkeys(self._graphs, given_choice(self._settings))
            self._attempt(given_choice(self._settings), list(self._graphs))
        used = {
            choice: replace(self._settings, threshold=choice[0], min_common=choice[1])
            for choice in set(chosen.values())
        }
        return {
            at: self._clustering(at, choice, used[choice])
            for at, choice in chosen.items()
            if (at, choice) in self._results
        }

    def _search(self, prefer: Sequence[Settings | None]) -> dict[int, Choice]:
        searches = {
            at: choose(tried, self._settings, prefer[at]) for at, tried in self._tried.items()
        }
        chosen: dict[int, Choice] = {}
        waiting: dict[Choice, list[int]] = defaultdict(list)
        served = list(searches)
        while True:
            for at in served:
                try:
                    waiting[next(searches[at])[0]].append(at)
                except StopIteration as end:
                    chosen[at] = end.value
            if not waiting:
                return chosen
            choice = max(waiting, key=lambda each: len(waiting[each]))
            self._attempt(choice, served := waiting.pop(choice))

    def _attempt(self, choice: Choice, places: list[int]) -> None:
        """Halve a set of graphs that passes a limit, until the ones at fault stand alone."""
        try:
            self._try(choice, places)
        except (OverLimitError, MemoryError):
            if len(places) == 1:
                self._tried[places[0]].abandoned.add(choice)
                return
            for half in (places[: len(places) // 2], places[len(places) // 2 :]):
                self._attempt(choice, half)

    def _try(self, choice: Choice, places: list[int]) -> None:
        settings, limits = self._settings, self._limits
        graphs = [self._rows[at] for at in places]
        together = SideBySide(graphs, choice, settings, limits, self._workers)
        if settings.threshold == "auto":
            tried = [self._tried[at] for at in places]
            most = [tightened(limits, each.edge_count).cliques.value for each in tried]
            for each, candidate in zip(tried, together.consolidate(most), strict=True):
                if candidate:
                    each.done[choice] = candidate
                else:
                    each.abandoned.add(choice)
        elif settings.consolidate:
            together.consolidate([limits.cliques.value] * len(places))
        for place, at in enumerate(places):
            if choice not in self._tried[at].abandoned:
                self._results[at, choice] = together, place

    def _clustering(self, at: int, choice: Choice, used: Settings) -> Clustering:
        graph, (together, place) = self._graphs[at], self._results[at, choice]
        neighbours, status, edges = together.polished(place)
        return Clustering(
            graph,
            PolishedGraph(
                graph.keys, neighbours, settings=used, status=status, edges_by_round=edges
            ),
            Clusters(graph.keys, Memberships(*together.clusters(place))),
            self._tried[at].candidates(),
        )
