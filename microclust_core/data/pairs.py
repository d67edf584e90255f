"""From pairs of vertices to rows, and from rows to the pairs that meet."""

from typing import Any

import numpy as np

from microclust_core.data.arrays import FEW, Counts, Rows, Vertices, starts_of


def rows_of_pairs(owners: Vertices, items: Vertices, shape: tuple[int, int]) -> Rows:
    """Group items by their owner, sorted and without repeats."""
    return _rows_of_matrix(_matrix(owners, items, shape))


def rows_by_label(labels: Counts) -> Rows:
    """The places of each label that occurs, in the labels' order. A negative one is none."""
    places = np.flatnonzero(labels >= 0)
    places = places[labels[places].argsort(kind="stable")]
    lengths = np.bincount(labels[places])
    return Rows(starts_of(lengths[lengths > 0]), places.astype(np.uint32))


def adjacency_of_pairs(sources: Vertices, targets: Vertices, vertex_count: int) -> Rows:
    """Sorted neighbours of the simple undirected graph with these edges."""
    loops = sources == targets
    if loops.any():
        sources, targets = sources[~loops], targets[~loops]
    if len(sources) <= FEW:
        owners, items = np.concatenate([sources, targets]), np.concatenate([targets, sources])
        pairs = np.unique(owners.astype(np.int64) << 32 | items)
        lengths = np.bincount(pairs >> 32, minlength=vertex_count)
        return Rows(starts_of(lengths), pairs.astype(np.uint32))
    one_way = _matrix(sources, targets, (vertex_count, vertex_count))
    return _rows_of_matrix(one_way + one_way.T)


def overlaps(first: Rows, second: Rows, universe: int) -> tuple[Counts, Counts, Counts]:
    """Each row of `first` and row of `second` that meet, and how many members they share."""
    from scipy.sparse import csr_array

    left, right = (
        csr_array((np.ones(len(items), np.int32), items, starts), (len(starts) - 1, universe))
        for starts, items in (first, second)
    )
    shared = (left @ right.T).tocoo()
    return shared.row, shared.col, shared.data


def _matrix(owners: Vertices, items: Vertices, shape: tuple[int, int]) -> Any:
    from scipy.sparse import csr_array

    places = (owners.view(np.int32), items.view(np.int32))
    return csr_array((np.ones(len(items), np.bool_), places), shape=shape)


def _rows_of_matrix(matrix: Any) -> Rows:
    matrix.sum_duplicates()
    return Rows(matrix.indptr.astype(np.int64), matrix.indices.astype(np.uint32))
