"""Rankings, their reasons and confidence, for a result of any kind and in its own vertices."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from microclust_core.data.arrays import Counts, Flags, Reals, Rows
from microclust_core.data.graphs.signals import Signal
from microclust_core.data.hashes import hashes_of
from microclust_core.data.pairs import rows_by_label, rows_of_pairs
from microclust_core.data.results.rankings import FIRST, Listed
from microclust_core.data.results.result import Result
from microclust_core.engine.pipeline.sides import evidence_of, links_of, seeds_of
from microclust_core.engine.ranking import Ranker, paths_of_three, rarest_shared
from microclust_core.engine.runtime import Workers


class Likeness:
    """Under a direction each vertex is there twice, and the second stands for it as a partner."""

    def __init__(self, result: Result) -> None:
        assert result.placements
        self._graph, self._threads = result.graph, result.method.settings.threads
        self._links, self._is_item = links_of(result.graph, result.method.settings.max_degree)
        self._rows, self._home = self._links.rows, result.placements.home
        self._degree = self._rows.lengths()
        self._as_partner = self._rows.row_count - result.graph.vertex_count

    def rank(self, vertices: Counts, count: int) -> tuple[Listed, Listed]:
        """The first `count` peers and likely links of each."""
        with Workers(self._threads) as workers:
            peers, links = self._ranker.rank(vertices, count + bool(self._as_partner), workers)
        if self._as_partner:
            others = np.where(links.others < 0, -1, links.others - self._as_partner)
            last = np.argsort(others == vertices[:, None], axis=1, kind="stable")[:, :count]
            links = Listed(*(np.take_along_axis(each, last, 1) for each in (others, links.scores)))
        return Listed(peers.others[:, :count], peers.scores[:, :count]), links

    def shared(self, first: Counts, second: Counts) -> tuple[Counts, Counts]:
        """How many partners each pair has in common, and the rarest of those."""
        counts, named = self._rarest(self._rows, self._rows, self._degree, first, second)
        return counts, np.where(named < 0, -1, named - self._as_partner)

    def leading_to(self, peers: Listed, walkers: Counts, targets: Counts) -> Counts:
        """For rows of `peers`, the first few that are already linked to each target."""
        row, slot = np.nonzero(peers.others[:, :FIRST] >= 0)
        ends = row.astype(np.uint32), peers.others[row, slot].astype(np.uint32)
        own = rows_of_pairs(*ends, (len(peers.others), max(self._rows.row_count, 1)))
        return self._rarest(own, self._rows, self._degree, walkers, targets + self._as_partner)[1]

    def are_linked(self, first: Counts, second: Counts, rows: Rows | None = None) -> Flags:
        """In either direction, or else in these rows."""
        alone = Rows(np.arange(len(second) + 1), second.astype(np.uint32))
        rows = self._graph.neighbours if rows is None else rows
        return self._rarest(rows, alone, self._degree, first, np.arange(len(second)))[0] > 0

    def by_signal(self, first: Counts, second: Counts) -> Iterator[tuple[Signal, Counts | Flags]]:
        """For each signal, the rarest items that each pair shares, or whether it is an edge."""
        for signal, frequency in zip(self._graph.signals, self._frequencies, strict=True):
            if frequency is None:
                yield signal, self.are_linked(first, second, signal.links.rows)
            else:
                rows = signal.links.rows
                yield signal, self._rarest(rows, rows, frequency, first, second)[1]

    def paths(self, vertex: int, others: Counts) -> Counts:
        return paths_of_three(self._rows, vertex, others)

    def confidence(self, groups: Counts, vertices: Counts, is_item: Flags) -> Reals:
        """Of each vertex in its group, among those of its side."""
        places = rows_by_label(2 * groups + is_item)
        own = (vertices + is_item * self._as_partner)[places.items].astype(np.uint32)
        found = np.empty(len(vertices))
        with Workers(self._threads) as workers:
            found[places.items] = self._ranker.confidence(Rows(places.starts, own), workers)
        return found

    def _rarest(
        self, left: Rows, right: Rows, frequency: Counts, first: Counts, second: Counts
    ) -> tuple[Counts, Counts]:
        pairs = np.array(first, np.int64), np.array(second, np.int64)
        with Workers(self._threads) as workers:
            return rarest_shared((left, right), frequency, pairs, workers)

    @cached_property
    def _frequencies(self) -> list[Counts | None]:
        """Among equally rare items the names decide, since their order is that of the reading."""
        return [
            None
            if items is None
            else np.bincount(links.rows.items, minlength=len(items)) << 32
            | (hashes_of(list(items)) >> np.uint64(32)).astype(np.int64)
            for _, links, items, *_ in self._graph.signals
        ]

    @cached_property
    def _ranker(self) -> Ranker:
        home = np.pad(self._home, (0, self._as_partner), constant_values=-1)
        with Workers(self._threads) as workers:
            source = evidence_of(self._links, self._is_item, workers)
            return Ranker(source, home, seeds_of(self._graph), workers)
