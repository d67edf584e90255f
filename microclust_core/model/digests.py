"""What a run remembers of the output that it left, so that the next reads only what differs.

A cluster or group has an entry of its own. Polished edges and labels belong to a node, and the
nodes whose marks have the same first 32 bits form a bucket. A table is sorted by its first column,
a hash, so equal ranges of that make the stored pages, and the share that is compared nightly.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import chain, pairwise
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from microclust_core.model.hashes import Hashes, hash_of

Page: TypeAlias = dict[str, bytes]
"""A part of each column, by the column's name. One that holds only zeros is left out."""

ID = np.dtype("S16")
_ENTRIES_A_PAGE = 2_048


class Entries(NamedTuple):
    """Of the clusters and groups."""

    digests: Hashes
    """Of all that the result alone decides."""
    ids: NDArray[np.bytes_]
    parents: NDArray[np.bytes_]
    accounts: Hashes


class Buckets(NamedTuple):
    """Those that hold anything."""

    names: NDArray[np.uint32]
    digests: Hashes


class Described(NamedTuple):
    """In a job with profiles, one digest of all that they were made from."""

    digests: Hashes


class Digests(NamedTuple):
    clusters: Entries
    polished: Buckets
    labels: Buckets
    described: Described

    def seal(self, *terms: Any) -> str:
        """Vouches for all pages together, and for the `terms` under which they were made."""
        return f"{hash_of(*terms, *chain(*self)):016x}"

    def pages(self) -> list[Page]:
        count = 1 << (max(len(table[0]) for table in self) // _ENTRIES_A_PAGE).bit_length()
        pages: list[Page] = [{} for _ in range(count)]
        for names, table in zip(_COLUMNS, self, strict=True):
            starts = positions(table[0]).searchsorted(np.arange(count + 1) / count).tolist()
            for name, column in zip(names, table, strict=True):
                if column.view(np.uint8).any() or column is table[0]:
                    stored = column.astype(names[name], copy=False)
                    for page, (start, stop) in zip(pages, pairwise(starts), strict=True):
                        page[name] = stored[start:stop].tobytes()
        return [{name: data for name, data in page.items() if data} for page in pages]


_COLUMNS: tuple[dict[str, Any], ...] = (
    {"clusters": "<u8", "ids": ID, "parents": ID, "accounts": "<u8"},
    {"polishedBuckets": "<u4", "polished": "<u8"},
    {"labelBuckets": "<u4", "labels": "<u8"},
    {"described": "<u8"},
)
COLUMN_NAMES = tuple(chain(*_COLUMNS))


def digests_in(pages: Sequence[Mapping[str, Any]]) -> Digests | None:
    """The inverse of `Digests.pages`. None if someone has made them unreadable."""

    def columns(kinds: dict[str, Any]) -> Iterator[Any]:
        found = [
            np.frombuffer(b"".join([page.get(name, b"") for page in pages]), kind)
            for name, kind in kinds.items()
        ]
        return (each if len(each) else np.zeros(len(found[0]), each.dtype) for each in found)

    with suppress(TypeError, ValueError):
        clusters, polished, labels, described = map(columns, _COLUMNS)
        tables = Entries(*clusters), Buckets(*polished), Buckets(*labels), Described(*described)
        return Digests(*tables)
    return None


def bucket_names(hashes: Hashes) -> NDArray[np.uint32]:
    return (hashes >> np.uint64(32)).astype(np.uint32)


def positions(hashes: NDArray[Any]) -> NDArray[np.float64]:
    """Where hashes or buckets' names lie, from 0 up to 1."""
    return (hashes if hashes.itemsize == 4 else bucket_names(hashes)) / 2.0**32


class Share(NamedTuple):
    """A range of positions, which may run past 1 and go on at 0."""

    start: float
    size: float

    def holds(self, hashes: NDArray[Any]) -> NDArray[np.bool_]:
        at, end = positions(hashes), self.start + self.size
        return (at >= self.start) & (at < end) | (at < end - 1)

    @property
    def end(self) -> float:
        return (self.start + self.size) % 1


class Kept(NamedTuple):
    """A partition's digests, where nothing speaks against trusting them."""

    digests: Digests
    verified_to: float
    """Where the last night's share ended."""
