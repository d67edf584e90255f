"""The ties that one signal proposes, and how strong it finds any pair.

A pair is one number, with the smaller vertex in its upper half. All sums are of integers, so that
nothing depends on how vertices or items are numbered.
"""

from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array

from microclust_core.data.arrays import Counts, Flags, Reals, Rows, Vertices, starts_of
from microclust_core.data.graphs.signals import Signal, crowd_size
from microclust_core.data.graphs.weights import differ, ranks_of
from microclust_core.data.hashes import mixed
from microclust_core.data.pairs import adjacency_of_pairs
from microclust_core.data.tables import packed_pairs
from microclust_core.engine.runtime import Workers
from microclust_core.engine.signals.sums import in_common, least_of_best

PROPOSED = 30
"""The ties that a vertex gets from its items, and then all that are as strong as the last."""
UNIT = 2**20
SOUND, DOUBT = 1.5, 1.0
"""Ties are sound if backed this many times as much as by chance, with the doubt added to both."""
_STEPS_A_NAT = 16
_PAIRS_AT_ONCE = 2_000_000


def ends_of(pairs: Counts) -> tuple[Vertices, Vertices]:
    return (pairs >> 32).astype(np.uint32), pairs.astype(np.uint32)


def places_in(ordered: Counts, pairs: Counts) -> tuple[Counts, Flags]:
    """Where each pair is among the sorted ones, and whether it is there at all."""
    places = ordered.searchsorted(pairs)
    return places, np.append(ordered, -1)[places] == pairs


class Ties:
    pairs: Counts
    """Sorted."""
    chance: float
    """The mean strength of two vertices that are drawn at random."""
    is_crowded: bool
    """Whether it has anything that is too crowded to make ties."""

    def __init__(self, signal: Signal, workers: Workers) -> None:
        self.signal, self.rows, self._workers = signal, signal.links.rows, workers
        self.count = self.rows.row_count

    def strength(self, pairs: Counts) -> Reals:
        """From 0, where nothing ties the two, to about 1."""
        raise NotImplementedError

    def backed(self) -> tuple[float, float]:
        """How far its own other evidence backs its ties, and how far it would by chance."""
        raise NotImplementedError

    def can_back_itself(self) -> bool:
        raise NotImplementedError

    @cached_property
    def neighbours(self) -> Rows:
        return adjacency_of_pairs(*ends_of(self.pairs), self.count)

    def two_steps(self, pairs: Counts) -> Reals:
        """The partners that each pair shares. One that has d partners counts as 1 / d."""
        return _two_steps(self.neighbours, pairs, self._workers)


class EdgeTies(Ties):
    """A clique that is larger than a crowd and shut in itself is a crowded item, spelt out."""

    def __init__(self, signal: Signal, workers: Workers) -> None:
        super().__init__(signal, workers)
        (rows, weights), owners = signal.links, self.rows.owners()
        once = owners < rows.items
        self._edges = packed_pairs(owners[once], rows.items[once])
        self._strengths = np.ones(len(self._edges))
        hashes = mixed(np.arange(self.count, dtype=np.uint64)).view(np.int64)
        closed, (first, second) = rows.sums(hashes[rows.items]) + hashes, ends_of(self._edges)
        crowd = crowd_size(self.count)
        proposes = (closed[first] != closed[second]) | (rows.lengths()[first] < crowd)
        if weights is not None and differ(weights):
            self._strengths = 2 * ranks_of(weights[once])
            least = least_of_best(rows.starts, weights, PROPOSED, workers)
            proposes = self._telling(weights[once] >= np.minimum(least[first], least[second]))
        self.pairs = self._edges[proposes & (not signal.supporting)]
        self.is_crowded = not proposes.all()
        self.chance = 2 * len(self._edges) / max(self.count, 1) ** 2

    def strength(self, pairs: Counts) -> Reals:
        places, found = places_in(self._edges, pairs)
        return np.where(found, np.append(self._strengths, 0)[places], 0.0)

    def backed(self) -> tuple[float, float]:
        return self._backing(self.neighbours, self.pairs)

    def can_back_itself(self) -> bool:
        """Not where nearly all are joined, as in a single ring: chance would give the same."""
        return self.backed()[1] < len(self.pairs) / 3

    def _backing(self, neighbours: Rows, pairs: Counts) -> tuple[float, float]:
        degrees, (first, second) = neighbours.lengths(), ends_of(pairs)
        by_chance = (degrees[first] - 1) * (degrees[second] - 1) / max(2 * len(pairs), 1)
        return total(_two_steps(neighbours, pairs, self._workers)), total(by_chance.clip(max=1))

    def _telling(self, proposes: Flags) -> Flags:
        """Where only the weights show any structure, the heavier half, quarter or eighth does."""

        def excess(chosen: Flags) -> float:
            pairs = self._edges[chosen]
            found, expected = self._backing(adjacency_of_pairs(*ends_of(pairs), self.count), pairs)
            return (found - expected) * (found + DOUBT >= SOUND * (expected + DOUBT))

        if excess(proposes):
            return proposes
        cuts = np.quantile(self._strengths[proposes], [1 / 2, 3 / 4, 7 / 8])
        return max([proposes, *(proposes & (self._strengths > cut) for cut in cuts)], key=excess)


class ItemTies(Ties):
    """An item counts as the log of its rarity, and a pair by the cosine of those weights.

    The cosine is scaled by the rarity of what is shared, or else one city in common would count as
    much as one founder. A long list of items is divided by its cube root, and not its square root.
    Or else a vertex with many would be closest to strangers who have just one of them.
    """

    def __init__(self, signal: Signal, workers: Workers) -> None:
        super().__init__(signal, workers)
        self._holders = holders = np.bincount(self.rows.items)
        rarity = np.log1p(self.count / holders.clip(2))
        weights = np.rint(_STEPS_A_NAT * rarity).astype(np.int64)
        self._values = weights**3
        highest = _STEPS_A_NAT * np.log1p(self.count / 2)
        lengths = self.rows.sums(weights[self.rows.items] ** 2) / highest**2
        self._norms = (highest**1.5 * np.minimum(np.sqrt(lengths), np.cbrt(lengths))).clip(1)
        self._proposes = (holders > 1) & (holders <= crowd_size(self.count))
        self.is_crowded = bool((holders > crowd_size(self.count)).any())
        self.pairs = np.empty(0, np.int64) if signal.supporting else self._strongest()
        reach = np.bincount(self.rows.items, 1 / self._norms[self.rows.owners()])
        self.chance = total(self._values * reach**2) / max(self.count, 1) ** 2

    def strength(self, pairs: Counts) -> Reals:
        first, second = ends_of(pairs)
        shared = in_common(self.rows, self._values, pairs, self._workers)
        return np.asarray(shared / (self._norms[first] * self._norms[second]))

    def backed(self) -> tuple[float, float]:
        """A tie that rests on one item is backed by each further one."""
        ones, lengths = self._proposes.astype(np.int64), self._rare.lengths()
        first, second = ends_of(self.pairs)
        further = in_common(self._rare, ones, self.pairs, self._workers) - 1
        holders = self._holders[self._proposes]
        meeting = int((holders * (holders - 1)).sum()) / max(int(holders.sum()), 1) ** 2
        return int(further.sum()), int(
            ((lengths[first] - 1) * (lengths[second] - 1)).sum()
        ) * meeting

    def can_back_itself(self) -> bool:
        """Not where each vertex has one item, such as a phone number."""
        return self.backed()[1] >= DOUBT

    @cached_property
    def _rare(self) -> Rows:
        return self.rows.where(self._proposes[self.rows.items])

    def _strongest(self) -> Counts:
        """Only the items that are not crowded are expanded into pairs, a block at a time."""
        (starts, items), shape = self._rare, (self.count, len(self._holders))
        held = csr_array((self._values[items], items.astype(np.int64), starts), shape)
        holding = (held > 0).T.tocsr().astype(np.int64)
        work = starts_of(self._rare.sums(self._holders[items]))
        cuts = work.searchsorted(np.arange(_PAIRS_AT_ONCE, work[-1], _PAIRS_AT_ONCE))

        def block(span: tuple[int, int]) -> Counts:
            met = held[slice(*span)] @ holding
            rows = Rows(met.indptr.astype(np.int64), met.indices.astype(np.uint32))
            owners = rows.owners() + np.uint32(span[0])
            scores = met.data / self._norms[rows.items] * (owners != rows.items)
            least = least_of_best(rows.starts, scores, PROPOSED, self._workers)
            kept = (scores > 0) & (scores >= np.repeat(least, rows.lengths()))
            ends = owners[kept], rows.items[kept]
            return packed_pairs(np.minimum(*ends), np.maximum(*ends))

        spans = list(pairwise([0, *cuts.tolist(), self.count]))
        return distinct(self._workers.map(block, spans))


def _two_steps(neighbours: Rows, pairs: Counts, workers: Workers) -> Reals:
    return in_common(neighbours, UNIT // neighbours.lengths().clip(1), pairs, workers) / UNIT


def distinct(pieces: list[Counts]) -> Counts:
    pairs = np.sort(np.concatenate([np.empty(0, np.int64), *pieces]))
    return pairs[np.diff(pairs, prepend=-1) > 0]


def total(values: Reals) -> float:
    """A sum that is the same in any order."""
    return int(np.rint(values * UNIT).astype(np.int64).sum()) / UNIT


def ties_of(signal: Signal, workers: Workers) -> Ties:
    return (EdgeTies if signal.items is None else ItemTies)(signal, workers)
