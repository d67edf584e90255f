"""Score clusters against known groups."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from microclust_core.analysis.judging.truth import average_f1_of
from microclust_core.data.arrays import Rows, starts_of
from microclust_core.data.errors import InputError


def average_f1(found: Any, known: Any, *, min_size: int = 3) -> float:
    """How well two families of sets match, from 0 to 1.

    Each set gets its best F1 with any set of the other family. The score is the mean of the two
    families' averages, so missed groups and false clusters both cost. Sets with fewer than
    `min_size` members are left out. Either argument may be a `Clustering`, its clusters, or any
    collection of collections of keys.

    >>> average_f1([[1, 2, 3]], [[1, 2, 3], [4, 5, 6]])
    0.75
    """
    number: dict[Hashable, int] = {}
    first, second = (numbered(family, number, min_size) for family in (found, known))
    return average_f1_of(first, second, len(number))


def numbered(family: Any, number: dict[Hashable, int], min_size: int) -> Rows:
    """A family of sets as rows, with new keys added to `number`."""
    rows = []
    for group in getattr(family, "clusters", family):
        members = getattr(group, "members", group)
        if isinstance(members, str | bytes) or not isinstance(members, Iterable):
            raise InputError(
                f"A group must be a collection of keys, not {members!r}. "
                "Pass one list or set for each group, rather than one label for each vertex."
            )
        row = {number.setdefault(key, len(number)) for key in members}
        if len(row) >= min_size:
            rows.append(row)
    items = np.fromiter((member for row in rows for member in row), np.uint32)
    return Rows(starts_of(np.array([len(row) for row in rows], np.int64)), items)
