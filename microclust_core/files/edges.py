"""Read a list of edges."""

from dataclasses import dataclass
from pathlib import Path

import pyarrow as pa

from microclust_core.files.layout import DETECT, Layout
from microclust_core.files.tables import read_table
from microclust_core.model.graph import Graph


@dataclass(frozen=True)
class EdgeTable:
    """The edges of a file, one a row. Keys are text, exactly as typed, and never null."""

    sources: pa.ChunkedArray
    targets: pa.ChunkedArray
    properties: pa.Table
    """The other columns, typed where that loses nothing. An empty cell is null."""

    def __len__(self) -> int:
        return len(self.sources)

    def graph(self) -> Graph:
        return Graph.from_edges(self.sources, self.targets)


def read_edges(
    path: str | Path,
    *,
    source: str | None = None,
    target: str | None = None,
    weight: str | None = None,
    min_weight: float | None = None,
    layout: Layout = DETECT,
) -> EdgeTable:
    """Read the edges in `path`, or in standard input if it is ``-``."""
    table = read_table(path, layout)
    ends = [source or table.column_names[0], target or table.column_names[1]]
    return EdgeTable(table[ends[0]], table[ends[1]], table.drop_columns(ends))
