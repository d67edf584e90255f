"""Cluster many small graphs, such as a job's tenants, in far fewer calls than one each.

Every graph makes its own search for a threshold. Those that ask for the same candidate get it
side by side.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import zip_longest

import numpy as np

from microclust_core.engine.consolidation import Consolidated, count_ties
from microclust_core.engine.pipeline.finishing import limited, method_for, scales_by_region
from microclust_core.engine.pipeline.side_by_side import SideBySide, by_graph, joined, shifted
from microclust_core.engine.pipeline.sides import without_hubs
from microclust_core.engine.runtime import DEFAULT_EDGES, OverLimitError, Workers, limits_for
from microclust_core.engine.scaling import by_region, into_teams, with_a_sparse_part
from microclust_core.engine.tuning import (
    CHEAP_EDGES,
    Choice,
    Tried,
    choose,
    given_choice,
    is_dense_noise,
    tightened,
)
from microclust_core.model.arrays import stacked
from microclust_core.model.cluster import Memberships
from microclust_core.model.clustering import Clustering, PolishedGraph
from microclust_core.model.clusters import Clusters
from microclust_core.model.collector import collector_paused
from microclust_core.model.graph import Graph, adjacency, compared, is_plain
from microclust_core.model.settings import Settings

_COUNTING_ALL_VERTICES = ("pmi", "npmi")
_NOTHING = Consolidated(stacked([]), np.zeros(0))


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
        if settings.threshold == "auto":  # in noise, a candidate has a limit of its own on edges
            self._rows = {
                at: rows for at, rows in self._rows.items() if not is_dense_noise(rows, workers)
            }
        self._tried = {at: Tried(len(rows.items) // 2) for at, rows in self._rows.items()}
        self._results: dict[tuple[int, Choice], tuple[SideBySide, int]] = {}

    def clusterings(self, prefer: Sequence[Settings | None]) -> dict[int, Clustering]:
        if self._settings.threshold == "auto":
            chosen = self._search(prefer)
        else:
            chosen = dict.fromkeys(self._graphs, given_choice(self._settings))
            self._attempt(given_choice(self._settings), list(self._graphs))
        chosen = {at: choice for at, choice in chosen.items() if (at, choice) in self._results}
        found: dict[int, Clustering] = {}
        methods = {at: method_for(self._settings, prefer[at]) for at in chosen}
        for method in set(methods.values()):
            settings = replace(self._settings, method=method)
            some = {at: choice for at, choice in chosen.items() if methods[at] == method}
            used = {each: replace(settings, **each._asdict()) for each in set(some.values())}
            with suppress(OverLimitError):
                for at, memberships in self._finished(some, settings):
                    found[at] = self._clustering(at, some[at], used[some[at]], memberships)
        return found

    def _finished(
        self, chosen: dict[int, Choice], settings: Settings
    ) -> Iterator[tuple[int, Memberships]]:
        """The final clusters, but for the graphs that have a sparse part to look into."""
        workers, alone = self._workers, np.zeros(len(chosen), np.bool_)
        source, firsts = joined([self._rows[at] for at in chosen], workers)

        def family(choices: Iterable[Choice | None]) -> Consolidated:
            results = map(self._results.get, zip(chosen, choices, strict=True))  # type: ignore[arg-type]
            pieces = [each[0].found(each[1]) if each else _NOTHING for each in results]
            rows, gains = zip(*pieces, strict=True)
            return Consolidated(shifted(rows, firsts), np.concatenate(gains))

        clusters = (found := family(chosen.values())).clusters
        if scales_by_region(settings):
            if settings.threshold == "auto":
                others = (sorted(self._tried[at].done.keys() - {chosen[at]})[::-1] for at in chosen)
                found = by_region(source, found, list(map(family, zip_longest(*others))), workers)
                alone = with_a_sparse_part(source, found, workers)
            clusters = into_teams(source, found.clusters, settings.min_size, self._limits, workers)
        if settings.max_size:
            clusters = limited(source, clusters, settings, workers)
        starts, order, own = by_graph(source, firsts, clusters)
        whole = Memberships(own.take(order), count_ties(source.rows, clusters.take(order), workers))
        for place, at in enumerate(chosen):
            if not alone[place]:
                yield at, whole.run(*starts[place : place + 2])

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

    def _clustering(
        self, at: int, choice: Choice, used: Settings, memberships: Memberships
    ) -> Clustering:
        graph, (together, place) = self._graphs[at], self._results[at, choice]
        neighbours, status, edges = together.polished(place)
        return Clustering(
            graph,
            PolishedGraph(
                graph.keys, neighbours, settings=used, status=status, edges_by_round=edges
            ),
            Clusters(graph.keys, memberships),
            self._tried[at].candidates(),
        )
