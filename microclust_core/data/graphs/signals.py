"""A signal is one way in which vertices are related, such as by their investors or by payments."""

import math
import re
from collections.abc import Hashable, Iterable, Iterator, Sequence
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from microclust_core.data.arrays import Links, Rows
from microclust_core.data.errors import InputError
from microclust_core.data.pairs import rows_of_pairs

_PLACEHOLDER = re.compile(
    r"[\W_]*(n\W?a|nan|nil|none|null|unknown|undefined|unspecified|missing|empty|tb[acd]|xxx+"
    r"|not\W?(available|applicable|known|given|set|provided|specified)|no\W?(data|value))?[\W_]*"
    r"|\W*(0\W*){3,}|\W*(9\W*){7,}|(none|no\W?e?mail|no\W?reply|unknown|n\W?a)@.*",
    re.IGNORECASE,
)


class Signal(NamedTuple):
    name: str
    links: Links
    """For each vertex its neighbours, or else its items. Each row is sorted and has no repeats."""
    items: Sequence[str] | None = None
    """What each item is called, if the links lead to items."""
    importance: float | None = None
    """None is to be chosen."""
    supporting: bool = False


def shared_in(signals: Iterable[Signal], one: int, other: int) -> Iterator[tuple[str, str | None]]:
    """Each signal with an item that both vertices have, or with None if it has their edge."""
    for name, (rows, _), items, *_ in signals:
        if items is not None:
            common = set(rows.row(one).tolist()).intersection(rows.row(other).tolist())
            yield from ((name, item) for item in sorted(items[at] for at in common))
        elif other in rows.row(one):
            yield name, None


def checked_importance(name: str, given: Any) -> float | None:
    if given is None:
        return None
    if isinstance(given, bool) or not isinstance(given, Real) or not 0 <= float(given) < math.inf:
        raise InputError(
            f"The importance of {name!r} must be a number of 0 or more, not {given!r}. "
            "The best signal has 1 by default."
        )
    return float(given)


def is_placeholder(value: Any) -> bool:
    """Whether it stands where no value is known, and so must join nobody."""
    if isinstance(value, str):
        return bool(_PLACEHOLDER.fullmatch(value))
    value = value.item() if isinstance(value, np.generic) else value
    return (
        value is None or (value != value) is not False
    )  # Only what is missing differs from itself.


def signal_of_items(name: str, rows: Rows, items: Sequence[Hashable]) -> Signal:
    """From rows of places in `items`, in any order and perhaps repeated."""
    real = ~np.fromiter(map(is_placeholder, items), np.bool_, len(items))[rows.items]
    shape = rows.row_count, max(len(items), 1)
    held = rows_of_pairs(rows.owners()[real], rows.items[real], shape)
    return Signal(name, Links(held), list(map(str, items)))


def values_in(cell: Any) -> Iterable[Hashable]:
    """A value is one item, and a list is several. How a text is spaced makes no difference."""
    values = cell if isinstance(cell, list | set | frozenset) else [cell]
    stripped = (" ".join(each.split()) if isinstance(each, str) else each for each in values)
    return [each for each in stripped if not is_placeholder(each)]


def crowd_size(vertex_count: int) -> int:
    """An item that more vertices have is crowded: it may strengthen a tie, but makes none.

    That is a third of a small graph. In a larger one it grows with the root of the size, since the
    pairs of one item are then no more than the vertices.
    """
    return int(min(max(vertex_count / 3, 12), max(math.sqrt(vertex_count), 30), 250))
