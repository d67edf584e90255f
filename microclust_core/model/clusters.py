"""A sequence of clusters."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, overload

from microclust_core.model.arrays import Keys
from microclust_core.model.cluster import Cluster, Memberships, in_context
from microclust_core.model.notebook import clusters_html
from microclust_core.model.profile import Account

_AT_ONCE = 1_000


class Clusters(Sequence[Cluster]):
    """Clusters, largest first. They are held as arrays, and become objects as they are read."""

    _accounts: Sequence[Account] = ()
    _draw: Callable[[Cluster], str] | None = None

    def __init__(
        self, keys: Keys, memberships: Memberships, accounts: Sequence[Account] = ()
    ) -> None:
        self._keys = keys
        self._memberships = memberships
        self._accounts = accounts

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_draw"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "_members" in state:  # as version 0.1.0 pickled it
            state["_memberships"] = Memberships(state.pop("_members"), state.pop("_ties").items)
        vars(self).update(state)

    def __len__(self) -> int:
        return self._memberships.rows.row_count

    def __iter__(self) -> Iterator[Cluster]:
        for start in range(0, len(self), _AT_ONCE):
            yield from self._run(start, min(start + _AT_ONCE, len(self)))

    def _run(self, start: int, stop: int) -> Iterator[Cluster]:
        clusters = self._memberships.run(start, stop).clusters(self._keys)
        for at, cluster in enumerate(clusters, start):
            yield in_context(cluster, self._accounts[at] if self._accounts else None, self._draw)

    @overload
    def __getitem__(self, index: int) -> Cluster: ...
    @overload
    def __getitem__(self, index: slice) -> list[Cluster]: ...
    def __getitem__(self, index: int | slice) -> Cluster | list[Cluster]:
        if isinstance(index, slice):
            return [self[place] for place in range(len(self))[index]]
        place = range(len(self))[index]
        return next(self._run(place, place + 1))

    def __eq__(self, other: object) -> bool:
        return list(self) == list(other) if isinstance(other, Sequence) else NotImplemented

    def __repr__(self) -> str:
        return f"Clusters({len(self):,})"

    def _repr_html_(self) -> str:
        return clusters_html(self, repr(self))
