"""What a run remembers of the output that it left, so that the next reads only what differs.

A cluster or group has an entry of its own. The rows of other outputs belong to a node, and the
nodes whose fingerprints have the same first 32 bits form a bucket. A table is sorted by its first
column, a hash, so equal ranges of that make the stored pages, and the share compared nightly.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import chain, pairwise, starmap
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from microclust_core.data.hashes import Hashes, hash_of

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
    profiles: Hashes
    """Of the title and the profile as they are stored. Zero where there is no title."""
    nodes: Hashes
    """Of the other properties that are stored."""
    links: Hashes
    """Of the relationships that lead to it."""
    subjects: Hashes
    """Of all that its profile was made from."""
    titles: Hashes
    wishes: Hashes
    """Of the title that it would have if no other cluster wanted the same."""


_ENTRY_COLUMNS = {"clusters": "<u8", "ids": ID, "parents": ID, "accounts": "<u8"}
_ENTRY_COLUMNS |= {f"cluster{name.title()}": "<u8" for name in Entries._fields[4:]}
NO_ENTRIES = Entries._make(np.empty(0, kind) for kind in _ENTRY_COLUMNS.values())


class Buckets(NamedTuple):
    """Those that hold anything."""

    names: NDArray[np.uint32]
    digests: Hashes


class Whole(NamedTuple):
    """One row, or none if the next night must cluster in any case."""

    inputs: Hashes
    """Of the source as it was read, and of the job."""
    values: Hashes
    """How many values of node properties are stored."""


class Digests(NamedTuple):
    clusters: Entries
    buckets: Mapping[str, Buckets]
    """By the name of the output."""
    whole: Whole

    def _tables(self) -> list[tuple[Any, ...]]:
        return [self.clusters, *self.buckets.values(), self.whole]

    def seal(self, *terms: Any) -> str:
        """Vouches for all pages together, and for the `terms` under which they were made."""
        return f"{hash_of(*terms, *chain(*self._tables())):016x}"

    def pages(self) -> list[Page]:
        longest = max(len(table[0]) for table in self._tables())
        count = 1 << (longest // _ENTRIES_A_PAGE).bit_length()
        pages: list[Page] = [{} for _ in range(count)]
        for names, table in zip(_columns(self.buckets), self._tables(), strict=True):
            starts = positions(table[0]).searchsorted(np.arange(count + 1) / count).tolist()
            for name, column in zip(names, table, strict=True):
                if column.view(np.uint8).any() or column is table[0]:
                    stored = column.astype(names[name], copy=False)
                    for page, (start, stop) in zip(pages, pairwise(starts), strict=True):
                        page[name] = stored[start:stop].tobytes()
        return [{name: data for name, data in page.items() if data} for page in pages]


def _columns(outputs: Iterable[str]) -> list[dict[str, Any]]:
    """The stored names and types, for each table. The digests of profiles are the "accounts"."""
    return [
        _ENTRY_COLUMNS,
        *({f"{name.removesuffix('s')}Buckets": "<u4", name: "<u8"} for name in outputs),
        {f"whole{name.title()}": "<u8" for name in Whole._fields},
    ]


def digests_in(pages: Sequence[Mapping[str, Any]], outputs: Sequence[str]) -> Digests | None:
    """The inverse of `Digests.pages`. None if someone has made them unreadable."""

    def columns(kinds: dict[str, Any]) -> Iterator[Any]:
        found = [
            np.frombuffer(b"".join([page.get(name, b"") for page in pages]), kind)
            for name, kind in kinds.items()
        ]
        return (each if len(each) else np.zeros(len(found[0]), each.dtype) for each in found)

    with suppress(TypeError, ValueError):
        clusters, *others, whole = map(columns, _columns(outputs))
        buckets = dict(zip(outputs, starmap(Buckets, others), strict=True))
        return Digests(Entries(*clusters), buckets, Whole(*whole))
    return None


def ids_in(pages: Iterable[Mapping[str, Any]]) -> set[str]:
    """Of the clusters and groups that there were when the pages were written, sealed or not."""
    columns = (
        bytes(ids) for page in pages if isinstance(ids := page.get("ids"), bytes | bytearray)
    )
    text, size = b"".join(columns).decode("latin-1"), ID.itemsize
    return {text[start : start + size] for start in range(0, len(text), size)}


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
