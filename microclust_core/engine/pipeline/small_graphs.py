"""Cluster many small graphs, such as a job's tenants, in far fewer calls than one each.

Every graph makes its own search for a threshold. Those that ask for the same candidate get it
side by side.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import compress, zip_longest

import numpy as np

from microclust_core.data.arrays import Rows, stacked
from microclust_core.data.collector import collector_paused
from microclust_core.data.graphs.graph import GraphData
from microclust_core.data.results.memberships import Memberships
from microclust_core.data.results.method import Method
from microclust_core.data.results.result import Result, result_of
from microclust_core.data.settings import Settings, method_for
from microclust_core.engine.consolidation import Consolidated, SourceGraph
from microclust_core.engine.pipeline.finishing import Chosen, Graphs, finished, scales_by_region
from microclust_core.engine.pipeline.side_by_side import SideBySide, joined, shifted
from microclust_core.engine.pipeline.sides import without_hubs
from microclust_core.engine.runtime import DEFAULT_EDGES, OverLimitError, Workers, limits_for
from microclust_core.engine.scaling import with_a_sparse_part
from microclust_core.engine.tuning import (
    CHEAP_EDGES,
    Choice,
    Tried,
    choose,
    given_choice,
    is_dense_noise,
    tightened,
)

_COUNTING_ALL_VERTICES = ("pmi", "npmi")
_NOTHING = Consolidated(stacked([]), np.zeros(0))


def cluster_together(
    graphs: Sequence[GraphData], settings: Settings, prefer: Sequence[Settings | None]
) -> dict[int, Result]:
    """The results by place, but for the graphs that have to be clustered alone."""
    found: dict[int, Result] = {}
    if len(graphs) > 1 and settings.measure not in _COUNTING_ALL_VERTICES:
        with collector_paused(), Workers(settings.threads) as workers:
            for places in _batches(graphs):
                batch = _Batch({at: graphs[at] for at in places}, settings, workers)
                found |= batch.results(prefer)
    return found


def _batches(graphs: Sequence[GraphData]) -> Iterator[list[int]]:
    """The plain graphs that are too small ever to be abandoned for their edges, as many as fit."""
    batch: list[int] = []
    total = 0
    for at, graph in enumerate(graphs):
        linked = graph.linked_count
        if (pairs := linked * (linked - 1) // 2) > CHEAP_EDGES or not graph.is_plain:
            continue
        if (total := total + pairs) > DEFAULT_EDGES // 4:
            yield batch
            batch, total = [], pairs
        batch.append(at)
    if batch:
        yield batch


class _Batch:
    def __init__(self, graphs: dict[int, GraphData], settings: Settings, workers: Workers) -> None:
        self._graphs, self._settings, self._workers = graphs, settings, workers
        # These are each small graph's own limits. Within them together, each is within them alone.
        self._limits = limits_for(0, replace(settings, scheduler=None))
        self._rows = {
            at: without_hubs(graph.links, settings.max_degree).rows for at, graph in graphs.items()
        }
        if settings.threshold == "auto":  # in noise, a candidate has a limit of its own on edges
            self._rows = {
                at: rows for at, rows in self._rows.items() if not is_dense_noise(rows, workers)
            }
        self._tried = {at: Tried(len(rows.items) // 2) for at, rows in self._rows.items()}
        self._results: dict[tuple[int, Choice], tuple[SideBySide, int]] = {}

    def results(self, prefer: Sequence[Settings | None]) -> dict[int, Result]:
        if self._settings.threshold == "auto":
            chosen = self._search(prefer)
        else:
            chosen = dict.fromkeys(self._graphs, given_choice(self._settings))
            self._attempt(given_choice(self._settings), list(self._graphs))
        chosen = {at: choice for at, choice in chosen.items() if (at, choice) in self._results}
        found: dict[int, Result] = {}
        methods = {at: method_for(self._settings, prefer[at]) for at in chosen}
        for method in set(methods.values()):
            settings = replace(self._settings, method=method)
            some = {at: choice for at, choice in chosen.items() if methods[at] == method}
            used = {each: replace(settings, **each._asdict()) for each in set(some.values())}
            with suppress(OverLimitError):
                for at, memberships in self._finished(some, settings):
                    found[at] = self._result(at, some[at], used[some[at]], memberships)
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

        def note_sparse_parts(source: SourceGraph, found: Consolidated) -> Rows:
            alone[:] = with_a_sparse_part(source, found, workers)
            return found.clusters

        whole = GraphData(np.arange(firsts[-1]), source.rows)
        tried = (sorted(self._tried[at].done.keys() - {chosen[at]})[::-1] for at in chosen)
        others = map(family, zip_longest(*tried)) if scales_by_region(whole, settings) else ()
        best = Chosen(family(chosen.values()), source, list(others))
        graphs = Graphs(whole, whole.links, None, firsts)
        found = finished(graphs, best, note_sparse_parts, settings, self._limits, workers)
        return compress(zip(chosen, found, strict=True), ~alone)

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

    def _result(self, at: int, choice: Choice, used: Settings, memberships: Memberships) -> Result:
        together, place = self._results[at, choice]
        neighbours, status, edges = together.polished(place)
        method = Method(used, status, edges, self._tried[at].candidates())
        return result_of(self._graphs[at], method, memberships, neighbours)
