"""Lay a graph out for the walks, and rank for one vertex or for all."""

from contextlib import suppress
from queue import Empty, SimpleQueue

import numpy as np
from scipy.sparse import csr_array
from scipy.special import expit

from microclust_core.data.arrays import Counts, Reals, Rows, starts_of
from microclust_core.data.hashes import Hashes
from microclust_core.data.results.rankings import Listed
from microclust_core.engine.consolidation import SourceGraph
from microclust_core.engine.ranking.projection import cosines, projected
from microclust_core.engine.ranking.reasons import cosines_within
from microclust_core.engine.ranking.walks import REACH, Best, Trail, Walked, rank
from microclust_core.engine.runtime import Workers

# A hub shares partners with everyone, so it gives up a little.
_HUB_POWER = 0.1
_SMALL = 50_000
"""A graph with fewer vertices gets more effort for each."""
_ODDS, _PARTS = (-2.6, 3.8, 1.4), 2**16
"""A logistic fit to thinned copies of ten real graphs. `benchmarks.answers` checks it on others."""
_WALKERS_A_SPAN, _BANDS = 500, 80


class Ranker:
    def __init__(self, source: SourceGraph, home: Counts, seeds: Hashes, workers: Workers) -> None:
        """`home` is -1 for a vertex without a place. `seeds` are hashes of the keys."""
        # A home goes by its vertices, since its number differs once it has been to Neo4j and back.
        names = np.zeros(home.max(initial=0) + 2, np.uint64)
        np.add.at(names, home, seeds)
        self._order = order = np.lexsort((seeds, names[home], -source.rows.lengths()))
        self._number = order.argsort().astype(np.uint32)
        self._named, self._is_sided = np.append(order, -1), len(source.is_item) > 0
        rows, affinities = _renumbered(source, order, self._number)
        degree = (source.degree[order] / source.unit).clip(1)
        side = 1 + source.is_item[order] if self._is_sided else 0 * degree
        self._records = np.zeros((len(order), 8), np.float32)
        self._records[:, 4:].T[:] = 1 / degree, degree**-0.5, degree**-_HUB_POWER, side
        home = home[order] + 1
        placed = np.flatnonzero(home)
        groups = Rows(
            starts_of(np.bincount(home[placed], minlength=1)),
            placed[home[placed].argsort(kind="stable")].astype(np.uint32),
        )
        effort = _SMALL // max(int(np.count_nonzero(source.degree)), 1)
        vectors = projected(rows, affinities, seeds[order], workers)
        self._graph = Walked(
            rows, affinities, 1 / source.unit, effort, home.astype(np.uint32), groups, vectors
        )
        self._spare: SimpleQueue[Trail] = SimpleQueue()

    def rank(self, vertices: Counts, count: int, workers: Workers) -> tuple[Listed, Listed]:
        """The first `count` peers and likely links of each of these vertices."""
        turn = self._number[vertices].argsort()
        walkers, shape = self._number[vertices][turn], (len(vertices), count)
        nobody = np.full(shape, len(self._order), np.uint32)
        found = [Best(nobody.copy(), np.zeros(shape, np.float32)) for _ in range(2)]

        def walk(start: int) -> None:
            scratch, stop = self._scratch(), min(start + _WALKERS_A_SPAN, len(walkers))
            rank(self._graph, scratch, walkers, found[0], found[1], start, stop)
            self._spare.put(scratch)

        workers.map(walk, range(0, len(walkers), _WALKERS_A_SPAN))
        back = turn.argsort()
        peers, links = (
            Listed(self._named.take(others.take(back, 0)), scores.take(back, 0))
            for others, scores in found
        )
        return peers, links

    def confidence(self, groups: Rows, workers: Workers) -> Reals:
        """For each vertex of each group, the share of its mates that it would keep.

        That is if a tenth of the edges were missing. It is high where the mates' surroundings are
        its own, and where its partners agree with theirs, as they do far from a border.
        """
        rows, vectors, own = self._graph.rows, self._graph.vectors, self._number[groups.items]
        mates = calm = cosines_within(vectors, Rows(groups.starts, own), workers)
        if not self._is_sided:
            degree = rows.lengths().clip(1)
            along = np.rint(_PARTS * cosines(vectors, rows.owners(), rows.items, workers))
            agreement = rows.sums(along.astype(np.int64)) // degree
            calm = (rows.sums(agreement[rows.items]) / degree / _PARTS)[own]
        return np.asarray(expit(_ODDS[0] + _ODDS[1] * mates + _ODDS[2] * calm))

    def _scratch(self) -> Trail:
        """It is as large as the graph, and so is kept for the next walk."""
        with suppress(Empty):
            return self._spare.get_nowait()
        reached, chosen, bits = np.empty((3, REACH + 1), np.uint32)
        counts = np.empty(_BANDS, np.uint32)
        return Trail(self._records.copy(), reached, bits.view(np.float32), bits, chosen, counts)


def _renumbered(source: SourceGraph, order: Counts, number: np.ndarray) -> tuple[Rows, np.ndarray]:
    """The graph is symmetric, so turning it over sorts each row."""
    rows, count = source.rows, source.rows.row_count
    places, starts = rows.places(order), starts_of(rows.lengths()[order])
    values = source.affinities[places] if len(source.affinities) else np.ones(len(places), np.uint8)
    turned = csr_array(
        (values, number[rows.items[places]].view(np.int32), starts), (count, count)
    ).tocsc()
    return Rows(starts, turned.indices.astype(np.uint32)), turned.data[: len(source.affinities)]
