"""A short vector for each vertex, whose cosines say how far two vertices' surroundings overlap.

Each vertex starts from signs that its key decides, and takes the sum of its neighbours' vectors a
few times over, as in FastRP (Chen et al. 2019). All sums are of integers, so no order matters.
"""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from microclust_core.data.arrays import Reals, Rows, Vertices
from microclust_core.data.hashes import Hashes, mixed
from microclust_core.engine.consolidation import Affinities, affinity_at
from microclust_core.engine.kernels import at, kernel, prefetch, signed, subkernel
from microclust_core.engine.runtime import Workers

Projection: TypeAlias = NDArray[np.int8]

WIDTH = 128
LENGTH = 360
"""Of each vector. Few of its numbers would then pass the 127 that a byte holds."""
_STEPS, _COMMON = 4, 0.8


def projected(rows: Rows, affinities: Affinities, seeds: Hashes, workers: Workers) -> Projection:
    """The first step is left out of the sum, since it sees only the partners themselves."""
    bits = np.column_stack([mixed(seeds, word) for word in range(WIDTH // 64)]).astype("<u8")
    now = np.unpackbits(bits.view(np.uint8), axis=1).view(np.int8) * np.int8(2) - np.int8(1)
    total, then = np.zeros(now.shape, np.int16), np.empty_like(now)
    # What all vertices have in common says little about any two, so most of it is taken away.
    common, linked = np.zeros(WIDTH, np.float32), int(np.count_nonzero(rows.lengths())) or 1

    def step(span: tuple[int, int]) -> Any:
        sums = np.zeros((2, WIDTH), np.int32), np.zeros(WIDTH, np.int64)
        _add_neighbours(rows, affinities, now, then, *sums, *span)
        return sums[1]

    spans = workers.spans(rows.starts + np.arange(len(rows.starts)))
    for number in range(_STEPS):
        common[:] = _COMMON * sum(workers.map(step, spans)) / linked
        now, then = then, now
        if number:
            total += now
            total -= np.rint(common).astype(np.int16)
    workers.map(lambda span: _rescale(total, now, *span), spans)
    return now


def cosines(vectors: Projection, first: Vertices, second: Vertices, workers: Workers) -> Reals:
    found = np.empty(len(first))
    workers.side_by_side(_cosines, np.arange(len(first) + 1), vectors, first, second, found)
    return found


@subkernel
def cosine(vectors: Any, one: int, other: int) -> float:
    total = np.int32(0)
    for column in range(WIDTH):
        total = np.int32(total + np.int16(vectors[one, column]) * np.int16(vectors[other, column]))
    return min(float(total) / LENGTH**2, 1.0)


@kernel
def _cosines(vectors: Any, first: Any, second: Any, found: Reals, start: int, stop: int) -> None:
    for pair in range(start, stop):
        found[pair] = cosine(vectors, first[pair], second[pair])


@kernel
def _add_neighbours(
    rows: Rows, affinities: Any, old: Any, new: Any, sums: Any, common: Any, start: int, stop: int
) -> None:
    last, flat = len(rows.items) - 1, old.reshape(-1)
    for vertex in range(start, stop):
        for column in range(WIDTH):
            sums[0, column] = 0
        for place in range(rows.starts[vertex], rows.starts[vertex + 1]):
            ahead = WIDTH * signed(rows.items[at(min(place + 6, last))])
            prefetch(flat, ahead)
            prefetch(flat, ahead + WIDTH // 2)
            other, affinity = rows.items[at(place)], np.int16(affinity_at(affinities, place))
            for column in range(WIDTH):
                sums[0, column] += np.int16(affinity * old[other, column])
        _store(sums[0], new[vertex])
        for column in range(WIDTH):
            common[column] += new[vertex, column]


@kernel
def _rescale(sums: Any, vectors: Any, start: int, stop: int) -> None:
    for vertex in range(start, stop):
        _store(sums[vertex], vectors[vertex])


@subkernel
def _store(sums: Any, vector: Any) -> None:
    squares = 1
    for column in range(WIDTH):
        squares += signed(np.int32(sums[column])) * signed(np.int32(sums[column]))
    scale, most = np.float32(LENGTH / np.sqrt(squares)), np.float32(127)
    for column in range(WIDTH):
        vector[column] = np.int32(np.rint(min(max(np.float32(sums[column]) * scale, -most), most)))
