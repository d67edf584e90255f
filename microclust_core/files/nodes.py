"""Read a table of nodes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import pyarrow as pa

from microclust_core.files.columns.keys import as_text, check_distinct, with_keys
from microclust_core.files.columns.properties import typed_properties
from microclust_core.files.columns.table import Table
from microclust_core.files.formats.format import Wanted
from microclust_core.files.formats.registry import open_file, read_table
from microclust_core.files.opening.layout import DETECT, Layout
from microclust_core.model import column_names as names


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
    table, index = _read_keyed(path, key, layout)
    return NodeTable(table.columns[index], typed_properties(table, [index]))


def read_labels(
    path: str | Path, key: str | None, display: str, *, layout: Layout = DETECT
) -> dict[str, str]:
    """The text of the column `display` for each key of a table of nodes."""
    table, index = _read_keyed(path, key, layout, display)
    labels = as_text(table, table.find(display, "--display")).to_pylist()
    pairs = zip(table.columns[index].to_pylist(), labels, strict=True)
    return {key: label for key, label in pairs if label}


def _read_keyed(
    path: str | Path, key: str | None, layout: Layout, display: str | None = None
) -> tuple[Table, int]:
    def is_header(cells: Sequence[str]) -> bool:
        given = (names.column_named(cells, name) for name in (key, display) if name)
        return any(at is not None for at in (*given, names.of_kind(cells, "ID")))

    # The layout is mostly given for the edges. Nodes need names for their columns in any case.
    layout = replace(layout, header=True)
    file = open_file(path, layout)
    table = read_table(file, layout, Wanted("node", is_header))
    index = 0 if file.format == "graphml" else _find_key(table, key)
    table = with_keys(table, [index], layout)
    check_distinct(table, index, "Keep one row for each node.")
    return table, index


def _find_key(table: Table, key: str | None) -> int:
    marked = names.of_kind(table.names, "ID")
    if marked is not None:
        return marked
    if key is not None:
        return table.find(key, "--key")
    return names.first_named(table.names, names.KEYS) or 0
