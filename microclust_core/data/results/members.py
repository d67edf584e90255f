"""The keys of a cluster's or group's members.

Every level of groups lists nearly all vertices again, and a small change touches most large groups.
So a group's keys stay as vertices until someone reads them.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import chain
from typing import Any, TypeAlias

import numpy as np

from microclust_core.data.arrays import Key, Keys, Vertices

Members: TypeAlias = Sequence[Key]
"""A tuple, or a `Numbered` that behaves like one."""

SEPARATOR = "\x1f"
_AT_ONCE = 2_048


class Numbered(Sequence[Key]):
    """Some of the `keys`. Two that are compared have their vertices from one numbering."""

    def __init__(self, keys: Keys, vertices: Vertices) -> None:
        self._keys, self.vertices = keys, vertices

    def __len__(self) -> int:
        return len(self.vertices)

    def __getitem__(self, which: Any) -> Any:
        if isinstance(which, slice | np.ndarray):
            return self._keys[self.vertices[which]].tolist()
        return self._keys.item(self.vertices[which])

    def __iter__(self) -> Iterator[Key]:
        return chain.from_iterable(self[at : at + _AT_ONCE] for at in range(0, len(self), _AT_ONCE))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, tuple | Numbered) or len(self) != len(other):
            return False
        if isinstance(other, Numbered):
            return self.vertices.tobytes() == other.vertices.tobytes()
        return tuple(self[:]) == other

    def __hash__(self) -> int:
        return hash(tuple(self[:]))

    @cached_property
    def text(self) -> str:
        return text_of_keys(self[:])


def text_of_keys(members: Members) -> str:
    """With a `SEPARATOR` between them. A list that someone has edited may hold anything."""
    if isinstance(members, Numbered):
        return members.text
    try:
        return SEPARATOR.join(members)  # type: ignore[arg-type]
    except TypeError:
        return SEPARATOR.join(map(repr, members))
