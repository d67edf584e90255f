"""Bound the size of a job. YAML's aliases let a few lines stand for billions of values."""

from collections.abc import Callable, Mapping
from itertools import chain
from typing import Any

from microclust_core.data.errors import InputError

_MOST_REPEATED = 1_000_000
_CHARACTERS_A_VALUE = 100


def refuse_expansion(root: Any, content: Callable[[Any], Any], origin: str) -> None:
    """Refuse a job whose shared parts repeat too much. `content` gives what a part holds."""
    sizes: dict[int, float] = {}
    repeated = 0.0

    def size_of(part: Any) -> float:
        nonlocal repeated
        held = content(part)
        if not isinstance(held, Mapping | list | tuple):
            size = 1 + (len(held) // _CHARACTERS_A_VALUE if isinstance(held, str | bytes) else 0)
            repeated += (size - 1) * (id(part) in sizes)
            return sizes.setdefault(id(part), size) if size > 1 else 1
        if id(part) in sizes:
            repeated += sizes[id(part)]
        else:
            sizes[id(part)] = float("inf")  # for a part that holds itself
            parts = chain(held, held.values()) if isinstance(held, Mapping) else held
            sizes[id(part)] = 1 + sum(map(size_of, parts))
        return sizes[id(part)]

    size_of(root)
    if repeated > _MOST_REPEATED:
        raise InputError(
            f"{origin} is too large: its aliases, such as *name, stand for more than "
            f"{_MOST_REPEATED:,} values. Write out the values that it needs."
        )
