"""Find each vector's nearest others: among all pairs, a tile at a time, or in an index.

Either way only proposes candidates. Their distances are then worked out in double precision and in
a fixed order, so that the rounding of a matrix product decides nothing.
"""

import logging
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from microclust_core.data.arrays import Reals
from microclust_core.data.errors import InputError
from microclust_core.data.graphs.vectors import Nearness, Vectors
from microclust_core.engine.kernels import kernel
from microclust_core.engine.runtime import Workers

_log = logging.getLogger(__name__)

MOST_EXACT = 100_000
TILE = 2_048
_SPARE = 8
# Single precision does for many coordinates of unit length. Few bring neighbours too close for it.
_SHORT = 32
_LINKS_IN_INDEX, _BREADTH = 24, 128

Places = NDArray[np.int64]


class Nearest(NamedTuple):
    """A row for each vector, nearest first."""

    places: Places
    distances: Reals


def nearest(vectors: Vectors, count: int, nearness: Nearness, workers: Workers) -> Nearest:
    """By Euclidean distance. `count` must be less than the number of vectors."""
    wanted = min(count + _SPARE, len(vectors) - 1)
    centred = _centred(vectors, nearness.metric)
    exact = len(vectors) <= MOST_EXACT if nearness.exact is None else nearness.exact
    places = (_among_all if exact else _in_index)(centred, wanted, workers)
    places.sort(axis=1)
    distances = np.empty(places.shape)
    work = np.arange(len(vectors) + 1) * wanted * max(vectors.shape[1] // 16, 1)
    workers.side_by_side(_measure, work, vectors, places, distances)
    order = distances.argsort(axis=1, kind="stable")[:, :count]
    return Nearest(np.take_along_axis(places, order, 1), np.take_along_axis(distances, order, 1))


def _centred(vectors: Vectors, metric: str) -> Vectors:
    """Around the origin and at about its unit, where a product loses the fewest digits."""
    centred: Vectors = vectors - vectors.mean(axis=0, dtype=np.float64).astype(vectors.dtype)
    centred /= max(centred.max(), -centred.min())
    precise = metric != "cosine" or vectors.shape[1] <= _SHORT
    return centred.astype(np.float64 if precise else np.float32, copy=False)


def _among_all(vectors: Vectors, count: int, workers: Workers) -> Places:
    halves = np.einsum("ij,ij->i", vectors, vectors) / 2
    places = np.zeros((len(vectors), count), np.int64)
    scores = np.full(places.shape, -np.inf)
    for first in range(0, len(vectors), TILE):
        rows = slice(first, first + TILE)
        if first and first % (8 * TILE) == 0:
            _log.info("Compared %s vectors", f"{first:,}")
        for column in range(0, len(vectors), TILE):
            products = vectors[rows] @ vectors[column : column + TILE].T
            work = np.arange(len(products) + 1) * products.shape[1] // 8
            arrays = products, halves, first, column, places[rows], scores[rows]
            workers.side_by_side(_keep_best, work, *arrays)
    return places


def _in_index(vectors: Vectors, count: int, workers: Workers) -> Places:
    try:
        import faiss
    except ImportError:
        raise InputError(
            f"An index for {len(vectors):,} vectors needs faiss: pip install "
            "'microclust[vectors]'. Or turn on the option exact, to compare all pairs without an "
            "index."
        ) from None
    index: Any = faiss.IndexHNSWFlat(vectors.shape[1], _LINKS_IN_INDEX)
    index.hnsw.efConstruction = _BREADTH
    index.hnsw.efSearch = max(_BREADTH, 2 * count)
    tiles = [vectors[at : at + TILE] for at in range(0, len(vectors), TILE)]
    threads = faiss.omp_get_max_threads()
    try:
        # Several threads would build another index each time.
        faiss.omp_set_num_threads(1)
        for number, tile in enumerate(tiles, 1):
            index.add(tile)
            if number % 16 == 0:
                _log.info("Indexed %s vectors", f"{index.ntotal:,}")
        faiss.omp_set_num_threads(workers.count)
        return np.concatenate([index.search(tile, count + 1)[1] for tile in tiles])
    finally:
        faiss.omp_set_num_threads(threads)


@kernel
def _keep_best(
    products: Any,
    halves: Any,
    first: int,
    column: int,
    places: Places,
    scores: Reals,
    start: int,
    stop: int,
) -> None:
    """Each row's best so far stay sorted. The larger x·y - y·y / 2, the nearer y is to x."""
    last = places.shape[1] - 1
    for row in range(start, stop):
        least = scores[row, last]
        for offset in range(products.shape[1]):
            score = products[row, offset] - halves[column + offset]
            if score > least and column + offset != first + row:
                slot = last
                while slot > 0 and scores[row, slot - 1] < score:
                    scores[row, slot] = scores[row, slot - 1]
                    places[row, slot] = places[row, slot - 1]
                    slot -= 1
                scores[row, slot], places[row, slot] = score, column + offset
                least = scores[row, last]


@kernel
def _measure(vectors: Any, places: Places, distances: Reals, start: int, stop: int) -> None:
    """An index also proposes the vector itself, and -1 where it has run out."""
    for row in range(start, stop):
        for slot in range(places.shape[1]):
            other, total = places[row, slot], 0.0
            for axis in range(vectors.shape[1]):
                total += (np.float64(vectors[row, axis]) - np.float64(vectors[other, axis])) ** 2
            distances[row, slot] = np.inf if other < 0 or other == row else np.sqrt(total)
