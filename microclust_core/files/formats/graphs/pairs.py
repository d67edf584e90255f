"""What matrices and adjacency lists have in common: they may hold each edge at both its ends."""

from collections.abc import Iterable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from microclust_core.data.graphs.weights import SAME_WEIGHT
from microclust_core.files.columns.table import FileTable, Listing
from microclust_core.files.formats.format import Wanted


def each_edge_once(table: FileTable, wanted: Wanted) -> FileTable:
    """If every edge has its mirror image, that must not double its weight."""
    if wanted.directed or wanted.sided or not len(table):
        return table
    ends = pa.chunked_array(table.columns[0].chunks + table.columns[1].chunks)
    numbers = pc.index_in(ends, pc.unique(ends)).to_numpy().astype(np.int64)
    sources, targets = np.split(numbers, 2)
    forth, back = sources << 32 | targets, targets << 32 | sources
    by_forth, by_back = np.argsort(forth, kind="stable"), np.argsort(back, kind="stable")
    if not np.array_equal(forth[by_forth], back[by_back]):
        return table
    for column in table.columns.columns[2:]:
        if not _are_equal(column.take(by_forth), column.take(by_back)):
            return table
    return table.where(pa.chunked_array([sources <= targets]))


def _are_equal(first: pa.ChunkedArray, second: pa.ChunkedArray) -> bool:
    if pa.types.is_floating(first.type):
        return np.allclose(first.to_numpy(), second.to_numpy(), SAME_WEIGHT, 0, equal_nan=True)
    return bool(first.equals(second))


def listing_of(origin: str, form: str, vertices: Iterable[str]) -> Listing:
    keys = pa.table({"id": pa.array(dict.fromkeys(filter(None, vertices)), pa.string())})
    return Listing(form, FileTable(origin, keys, lambda row: f"vertex {row + 1}"))
