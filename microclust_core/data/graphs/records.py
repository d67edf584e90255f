"""Records, which are sets of items, as arrays."""

import logging
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Mapping
from fractions import Fraction
from itertools import chain, count
from math import ceil, floor
from numbers import Integral, Real
from typing import Any, NamedTuple, TypeAlias, cast

import numpy as np

from microclust_core.data.arrays import Flags, Keys, Links, Rows, starts_of
from microclust_core.data.errors import InputError
from microclust_core.data.keys import number_keys, side_by_side
from microclust_core.data.pairs import adjacency_of_pairs, rows_of_pairs
from microclust_core.data.plurals import counted

logger = logging.getLogger(__name__)

GivenRecords: TypeAlias = Mapping[Any, Iterable[Hashable]] | Iterable[Iterable[Hashable]]

NOT_A_SET = (
    "Records are compared as sets, by the items that are exactly equal, so a vector of "
    "measurements such as an embedding gives meaningless clusters. Cluster those as vectors."
)


class Records(NamedTuple):
    keys: Keys
    rows: Rows
    """The items of each record, as positions in `items`, in any order and perhaps repeated."""
    items: list[Hashable]


def number_records(records: GivenRecords) -> Records:
    """Records from a mapping of keys to items, or from a sequence, whose keys are positions."""
    if isinstance(records, str | bytes) or hasattr(records, "columns"):
        raise InputError(
            f"Records cannot be a {type(records).__name__}. Pass a mapping from each key to its "
            "items, such as frame.groupby('id')['item'].apply(list)."
        )
    pairs = list(records.items() if hasattr(records, "items") else enumerate(records))
    keys, (places,) = number_keys([key for key, _ in pairs])
    sets = [_items_of(*pairs[at]) for at in np.argsort(places, kind="stable").tolist()]
    lengths = np.fromiter(map(len, sets), np.int64, len(sets))
    number: defaultdict[Hashable, int] = defaultdict(count().__next__)
    try:
        flat = np.fromiter(map(number.__getitem__, chain(*sets)), np.uint32, int(lengths.sum()))
    except TypeError as error:
        raise InputError(f"An item must be a str, a number or a tuple ({error}).") from None
    # NaN is the one value that differs from itself.
    if any(item is None or (item != item) is not False for item in map(_plain, number)):
        raise InputError("An item is missing (None or NaN). Drop those from the records.")
    if fraction := next((item for item in number if _is_fraction(item)), None):
        logger.warning("The records hold numbers such as %g. %s", fraction, NOT_A_SET)
    # A Series may give one key several rows, which then make one record.
    starts = starts_of(lengths)[starts_of(np.bincount(places, minlength=len(keys)))]
    return Records(keys, Rows(starts, flat), list(number))


def with_their_items(records: Records, bounds: tuple[int, int]) -> tuple[Keys, Flags, Links]:
    """The keys, sides and links of the two-sided graph of the items within the frequencies."""
    try:
        items, (places,) = number_keys(records.items)
    except InputError as error:
        raise InputError(f"The items of two-sided records are keys too. {error}") from None
    shape = len(records.keys), len(items)
    rows = rows_of_pairs(records.rows.owners(), places[records.rows.items], shape)
    frequency = np.bincount(rows.items, minlength=len(items))[rows.items]
    rows = rows.where((bounds[0] <= frequency) & (frequency <= bounds[1]))
    keys, is_item = side_by_side(records.keys, items)
    far = rows.items + np.uint32(shape[0])
    return keys, is_item, Links(adjacency_of_pairs(rows.owners(), far, len(keys)))


def _is_fraction(item: Hashable) -> bool:
    return isinstance(item, float | np.floating) and not item.is_integer()


def _plain(item: Hashable) -> Any:
    return item.item() if isinstance(item, np.generic) else item


def _items_of(key: object, items: Any) -> Collection[Hashable]:
    if type(items) in (list, set, tuple, frozenset):  # the abstract classes are slow to test
        return cast(Collection[Hashable], items)
    if isinstance(items, str | bytes) or not isinstance(items, Iterable):
        raise InputError(
            f"The record {key!r} must be a collection of items, not {items!r:.40}. "
            "Pass a list or a set; for a text, text.split()."
        )
    return items if isinstance(items, Collection) else list(items)


def frequency_bounds(low: float | None, high: float | None, records: int) -> tuple[int, int]:
    """The fewest and the most records that an item may be in. An int counts; a float is a share."""

    def in_records(name: str, bound: Any) -> Fraction:
        if isinstance(bound, Real) and not isinstance(bound, bool):
            if isinstance(bound, Integral) and int(bound) >= 0:
                return Fraction(int(bound))
            if 0 <= float(bound) <= 1:
                return Fraction(str(bound)) * records
        raise InputError(
            f"{name} must be a count of records, such as 10, or a share from 0 to 1, "
            f"such as 0.01, not {bound!r}."
        )

    least = 0 if low is None else ceil(in_records("min_frequency", low))
    most = records if high is None else floor(in_records("max_frequency", high))
    if records and max(least, 2) > most and (low, high) != (None, None):
        raise InputError(
            f"No shared item can be in at least {least:,} and at most {most:,} of "
            f"{counted(records, 'record')}. Lower min_frequency or raise max_frequency."
        )
    return least, most
