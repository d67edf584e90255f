"""Cut a list of sets into runs whose halo, the rows of all their members, fits in one task."""

import numpy as np

from microclust_core.data.arrays import Counts, Flags, Rows
from microclust_core.engine.kernels import at, kernel, signed
from microclust_core.engine.runtime import Span


def runs_within(sets: Rows, starts: Counts, room: int) -> list[Span]:
    """`starts` are those of the graph's rows. A set that is too large alone is a run by itself."""
    runs, start, seen = [], 0, np.zeros(len(starts) - 1, np.bool_)
    while start < sets.row_count:
        runs.append((start, _end_of_run(sets, starts, room, seen, start)))
        start = runs[-1][1]
    return runs


def members_of(sets: Rows, count: int) -> Counts:
    """Each once, in order."""
    seen = np.zeros(count, np.bool_)
    seen[sets.items] = True
    return np.flatnonzero(seen)


@kernel
def _end_of_run(sets: Rows, starts: Counts, room: int, seen: Flags, start: int) -> int:
    """A hub counts once in a run, however many of its sets hold it."""
    volume, stop = signed(0), start
    while stop < len(sets.starts) - 1 and volume <= room:
        for place in range(sets.starts[stop], sets.starts[stop + 1]):
            member = sets.items[at(place)]
            volume += 0 if seen[member] else starts[at(member + 1)] - starts[member]
            seen[member] = True
        stop += 1
    for place in range(sets.starts[start], sets.starts[stop]):
        seen[sets.items[at(place)]] = False
    return max(stop - (volume > room), start + 1)
