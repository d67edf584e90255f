"""Join the clusters of vectors that are only patches of one cloud.

Polishing cuts a large cloud into patches, whose borders mean nothing. They are joined where that
gives a cloud with a gap around it. Where it does not, as among texts on related topics, they stay.
Each step decides all its moves at once, and makes none on a tie, so no order matters.
"""

from typing import Any

import numpy as np

from microclust_core.data.arrays import Counts, Flags, Links, Reals, Rows, stacked
from microclust_core.data.pairs import rows_of_pairs
from microclust_core.engine.consolidation.ties import count_ties
from microclust_core.engine.runtime import Workers

_NONE = -1
_VOTES = 4
# A vector needs this share of its edges' weight in a patch, and at last in its cloud.
_LEAST_FIRST_VOTE, _LEAST_VOTE = 0.25, 0.4
# In a large graph, chance expects no edge between two patches. A few are still no reason to join.
_LEAST_BORDER = 0.01
# A cloud has a gap around it if what leaves it is at most this share of what would by chance.
_MOST_LEAVING = 0.12
# Even random vectors have neighbours in common. A cluster holds this share of its edges' weight.
_LEAST_HELD = 0.4
# A small cluster is complete if no more than this share of its members' nearest lie outside.
_LARGEST_COMPLETE, _MOST_STRAYING = 24, 0.05
# Weights are added in whole parts, which needs no order.
_PARTS = 1_000


def join_patches(patches: Rows, near: Links, min_size: int, workers: Workers) -> Rows:
    """The clouds, and the clusters that lie in none. `near` is the graph of the vectors."""
    count = near.rows.row_count
    if not patches.row_count or near.weights is None:
        return patches
    voters, edges = _matrix(near.rows, count), _matrix(near.rows, count)
    voters.data = np.ceil(_PARTS * near.weights).astype(np.int64)
    first = _settled(voters, _matrix(patches, count).T, _LEAST_FIRST_VOTE, workers)
    complete = _are_complete(patches, near.rows, near.weights, workers)
    staying = (first != _NONE) & complete[first]
    home = np.where(staying, _NONE, first)
    while (joined := _joined(edges, home)) is not None:
        workers.checkpoint()
        home = joined
    home = _settled(voters, _memberships(np.where(staying, first, home)), _LEAST_VOTE, workers)
    memberships = _memberships(home)
    inner = (memberships.T @ voters @ memberships).diagonal()
    weight = voters.sum(axis=1)
    volume = weight @ memberships
    is_cloud = volume - inner <= _MOST_LEAVING * volume * (1 - volume / weight.sum())
    is_cloud &= ~complete[: len(is_cloud)] & (memberships.sum(axis=0) >= min_size)
    in_cloud = (home != _NONE) & is_cloud[home]
    placed = np.flatnonzero(in_cloud).astype(np.uint32)
    clouds = rows_of_pairs(home[placed].astype(np.uint32), placed, (len(is_cloud), count))
    outside = complete | (2 * patches.sums(in_cloud[patches.items]) < patches.lengths())
    members = _matrix(patches, count)
    held = (members @ voters).multiply(members).sum(axis=1)
    outside &= complete | (held >= _LEAST_HELD * (members @ weight))
    return stacked([clouds.take(np.flatnonzero(is_cloud)), patches.take(np.flatnonzero(outside))])


def _are_complete(patches: Rows, rows: Rows, weights: Reals, workers: Workers) -> Flags:
    """The nearest, for a cluster of n, are the edges whose two ranks add up to n or less."""
    sizes, rank_sums = patches.lengths(), np.rint(2 / weights).clip(0, 255).astype(np.uint8)
    complete = np.zeros(patches.row_count, np.bool_)
    for size in np.unique(sizes[sizes <= _LARGEST_COMPLETE]):
        some = patches.take(which := np.flatnonzero(sizes == size))
        nearest = (rank_sums <= size).view(np.uint8)
        inside = some.sums(count_ties(rows, some, workers, nearest))
        everyone = some.sums(rows.sums(nearest)[some.items])
        complete[which] = (inside > 0) & (inside >= (1 - _MOST_STRAYING) * everyone)
    return complete


def _settled(voters: Any, memberships: Any, least: float, workers: Workers) -> Counts:
    """Each vertex's cluster: the one with most of its edges' weight, and at `least` that share."""
    enough = least * voters.sum(axis=1)
    for _ in range(_VOTES):
        workers.checkpoint()
        # Its own place counts for a trifle, which settles most ties.
        home, votes = _clear_best(voters @ memberships + memberships)
        home[votes < enough] = _NONE
        memberships = _memberships(home)
    return home


def _joined(edges: Any, home: Counts) -> Counts | None:
    """With the pairs joined that are each other's strongest link, and stronger than by chance."""
    memberships = _memberships(home)
    links = (memberships.T @ edges @ memberships).tocoo()
    volume = links.sum(axis=1).astype(np.float64)
    one, other = volume[links.row], volume[links.col]
    strength = links.data * volume.sum() / (one * other)
    fit = (links.row != links.col) & (links.data >= _LEAST_BORDER * np.minimum(one, other))
    links.data = np.where(fit & (strength > 1), strength, 0)
    best, own = _clear_best(links)[0], np.arange(len(volume))
    mutual = (best != _NONE) & (best[best] == own)
    if not mutual.any():
        return None
    return np.where(home == _NONE, _NONE, np.where(mutual, np.minimum(own, best), own)[home])


def _clear_best(matrix: Any) -> tuple[Counts, Any]:
    """The column of each row's greatest value, unless that is 0 or there twice, and the value."""
    entries, count = matrix.tocoo(), matrix.shape[0]
    most = np.zeros(count, entries.data.dtype)
    np.maximum.at(most, entries.row, entries.data)
    tops = (entries.data == most[entries.row]) & (entries.data > 0)
    best = np.full(count, _NONE)
    best[entries.row[tops]] = entries.col[tops]
    best[np.bincount(entries.row[tops], minlength=count) > 1] = _NONE
    return best, most


def _memberships(home: Counts) -> Any:
    placed = home != _NONE
    rows = Rows(np.append(0, np.cumsum(placed)), home[placed].astype(np.uint32))
    return _matrix(rows, max(int(home.max()) + 1, 1))


def _matrix(rows: Rows, width: int) -> Any:
    from scipy.sparse import csr_array

    ones = np.ones(len(rows.items), np.int64)
    return csr_array((ones, rows.items.view(np.int32), rows.starts), (rows.row_count, width))
