"""Read a table of nodes."""

from dataclasses import dataclass
from pathlib import Path

import pyarrow as pa

from microclust_core.files.layout import DETECT, Layout
from microclust_core.files.tables import read_table


@dataclass(frozen=True)
class NodeTable:
    """The nodes of a file, one a row. Keys are distinct text, exactly as typed, and never null."""

    keys: pa.ChunkedArray
    properties: pa.Table
    """The other columns, typed where that loses nothing. An empty cell is null."""

    def __len__(self) -> int:
        return len(self.keys)


def read_nodes(path: str | Path, key: str | None, *, layout: Layout = DETECT) -> NodeTable:
    """Read the nodes in `path`, whose column `key` identifies them."""
    table = read_table(path, layout)
    key = key or table.column_names[0]
    return NodeTable(table[key], table.drop_columns([key]))
