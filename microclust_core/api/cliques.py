"""What `maximal_cliques` gives back."""

from collections.abc import Iterator
from itertools import pairwise

from microclust_core.data.arrays import Key, Keys, Rows

_BATCH = 10_000


class Cliques:
    """Maximal cliques, each a tuple of sorted keys. Millions fit, since they are held as arrays."""

    def __init__(self, keys: Keys, members: Rows) -> None:
        self._keys = keys
        self._members = members

    def __len__(self) -> int:
        return self._members.row_count

    def __iter__(self) -> Iterator[tuple[Key, ...]]:
        for first in range(0, len(self), _BATCH):
            starts = self._members.starts[first : first + _BATCH + 1]
            keys = self._keys[self._members.items[starts[0] : starts[-1]]].tolist()
            for start, stop in pairwise((starts - starts[0]).tolist()):
                yield tuple(keys[start:stop])

    def __repr__(self) -> str:
        return f"Cliques({len(self):,})"
