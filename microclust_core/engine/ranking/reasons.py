"""What two vertices have in common, and how far one vertex fits a set of others."""

from typing import Any

import numpy as np

from microclust_core.data.arrays import Counts, Reals, Rows, Vertices, starts_of
from microclust_core.data.results.rankings import NAMED
from microclust_core.engine.kernels import at, first_from, kernel, signed
from microclust_core.engine.ranking.projection import LENGTH, WIDTH, Projection
from microclust_core.engine.runtime import Workers


def rarest_shared(
    sides: tuple[Rows, Rows], frequency: Counts, pairs: tuple[Counts, Counts], workers: Workers
) -> tuple[Counts, Counts]:
    """For each pair of sorted rows, how many items both have, and the rarest few, or -1."""
    counts, named = np.zeros(len(pairs[0]), np.int64), np.full((len(pairs[0]), NAMED), -1)
    lengths = [
        rows.starts[own + 1] - rows.starts[own] for rows, own in zip(sides, pairs, strict=True)
    ]
    work = starts_of(1 + np.minimum(*lengths))
    workers.side_by_side(_rarest_shared, work, sides, frequency, pairs, counts, named)
    return counts, named


def paths_of_three(rows: Rows, vertex: int, others: Counts) -> Counts:
    """Those from the vertex to each of the others that do not come back through it."""
    paths = np.zeros(len(others), np.int64)
    _count_paths(rows, vertex, others, np.zeros(rows.row_count, np.uint32), paths)
    return paths


def cosines_within(vectors: Projection, sets: Rows, workers: Workers) -> Reals:
    """For each item of each set, its mean cosine to the others in that set."""
    sums = np.empty(len(sets.items))

    def span(rows: tuple[int, int]) -> None:
        _dots_within(vectors, sets, np.empty(WIDTH, np.int64), sums, *rows)

    workers.map(span, workers.spans(sets.starts))
    sums /= np.repeat((sets.lengths() - 1).clip(1), sets.lengths()) * LENGTH**2
    return sums


@kernel
def _rarest_shared(
    sides: Any, frequency: Counts, pairs: Any, counts: Counts, named: Any, start: int, stop: int
) -> None:
    for pair in range(start, stop):
        short, long = (
            sides[0].items[sides[0].starts[pairs[0][pair]] : sides[0].starts[pairs[0][pair] + 1]],
            sides[1].items[sides[1].starts[pairs[1][pair]] : sides[1].starts[pairs[1][pair] + 1]],
        )
        if len(short) > len(long):
            short, long = long, short
        place, best = 0, named[pair]
        for item in short:
            if place < len(long) and long[at(place)] < item:
                place = first_from(long, place, len(long), signed(item))
            if place < len(long) and long[at(place)] == item:
                slot, place = min(counts[pair], NAMED), place + 1
                counts[pair] += 1
                while slot and frequency[best[slot - 1]] > frequency[item]:
                    best[min(slot, NAMED - 1)] = best[slot - 1]
                    slot -= 1
                if slot < NAMED:
                    best[slot] = item


@kernel
def _count_paths(rows: Rows, vertex: int, others: Counts, ways: Vertices, paths: Counts) -> None:
    starts, items = rows
    for partner in items[starts[vertex] : starts[vertex + 1]]:
        for second in items[starts[partner] : starts[at(partner + 1)]]:
            ways[second] += second != vertex
    for slot in range(len(others)):
        for second in items[starts[others[slot]] : starts[others[slot] + 1]]:
            paths[slot] += ways[second]


@kernel
def _dots_within(
    vectors: Any, sets: Rows, whole: Counts, sums: Reals, start: int, stop: int
) -> None:
    for row in range(start, stop):
        for column in range(WIDTH):
            whole[column] = 0
        for vertex in sets.items[sets.starts[row] : sets.starts[row + 1]]:
            for column in range(WIDTH):
                whole[column] += vectors[vertex, column]
        for place in range(sets.starts[row], sets.starts[row + 1]):
            own, total = vectors[sets.items[at(place)]], 0
            for column in range(WIDTH):
                total += own[column] * (whole[column] - own[column])
            sums[place] = total
