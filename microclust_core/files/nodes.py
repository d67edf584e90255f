"""Read a table of nodes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import pyarrow as pa

from microclust_core.data import column_names as names
from microclust_core.data.cells import Cell
from microclust_core.files.columns.described import cells_in
from microclust_core.files.columns.keys import as_text, check_distinct, with_joined_keys, with_keys
from microclust_core.files.columns.properties import typed_properties
from microclust_core.files.columns.table import FileTable
from microclust_core.files.formats.format import Wanted
from microclust_core.files.formats.registry import open_file, read_table
from microclust_core.files.opening.layout import DETECT, Layout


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


class DescribedNodes(NamedTuple):
    """All have a value for each row of a table of nodes."""

    keys: list[str]
    labels: list[str]
    columns: dict[str, list[Cell]]


def read_described(
    path: str | Path,
    key: str | None,
    display: str | None,
    wanted: Sequence[str] = (),
    *,
    layout: Layout = DETECT,
) -> DescribedNodes:
    """The `display` column is by default one such as `name`, or none if others are `wanted`."""
    shown = [display] if display else names.DISPLAYS[:2]
    table, index = _read_keyed(path, key, layout, *shown, *wanted)
    labels = [""] * len(table.columns[index])
    # Beside columns that describe, a label or a title may well be one of them.
    usual = names.DISPLAYS[:1] if wanted else names.DISPLAYS
    own = [name for name in table.names if not name.startswith(":")]
    display = display or next((n for n in usual if names.column_named(own, n) is not None), None)
    if display or not wanted:
        labels = as_text(table, table.find(display or "name", "--display")).to_pylist()
    columns: dict[str, list[Cell]] = {}
    for at in (table.find(name, "--describe") for name in _each_name(table, wanted)):
        typed = typed_properties(table, set(range(len(table.names))) - {at})
        columns |= {
            name: cells_in(typed[name].to_pylist(), f"{table.origin}: {name!r}")
            for name in typed.column_names
        }
    return DescribedNodes(table.columns[index].to_pylist(), labels, columns)


def _each_name(table: FileTable, wanted: Sequence[str]) -> Iterator[str]:
    """Commas part several, unless a column has them in its name."""
    for name in wanted:
        yield from [name] if name in table.names else map(str.strip, name.split(","))


def _read_keyed(
    path: str | Path, key: str | None, layout: Layout, *wanted: str
) -> tuple[FileTable, int]:
    def is_header(cells: Sequence[str]) -> bool:
        if key is None and "name" in wanted and names.usual_ends(cells):
            return False  # A workbook's edges may have labels too.
        return names.names_given(cells, key, *wanted) or names.of_kind(cells, "ID") is not None

    # The layout is mostly given for the edges. Nodes need names for their columns in any case.
    layout = replace(layout, header=True)
    table = read_table(open_file(path, layout), layout, Wanted("node", is_header, key=key))
    if "," in (layout.node_key or ""):
        key = layout.node_key
    table = with_joined_keys(table, layout, key=key)
    index = 0 if table.listing else _find_key(table, key)
    table = with_keys(table, [index], layout)
    check_distinct(table, index, "Keep one row for each node.")
    return table, index


def _find_key(table: FileTable, key: str | None) -> int:
    marked = names.of_kind(table.names, "ID")
    if marked is not None:
        return marked
    if key is not None:
        return table.find(key, "--key")
    if names.plain(table.names[0]) == "vertex":
        return 0  # NodeXL has an ID too, which its edges do not use.
    return names.first_named(table.names, names.KEYS) or 0
