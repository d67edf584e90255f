"""Read adjacency lists: a vertex and its neighbours on one row, in one cell, or on several rows."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import chain, islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from microclust_core.data.errors import InputError
from microclust_core.files.columns.described import items_in_brackets
from microclust_core.files.columns.table import FileTable
from microclust_core.files.columns.weights import NETWORKX_WEIGHT
from microclust_core.files.formats.format import Wanted
from microclust_core.files.formats.graphs.pairs import each_edge_once, listing_of
from microclust_core.files.sniffing.grid import Row

FORM = "an adjacency list"
_WITH_WEIGHT = re.compile(r"^(?P<target>.+)[:(](?P<weight>[0-9.]+)\)?$")
_WIDENED = re.compile(r"-?\d+\.0")


def edges_of_lists(origin: str, rows: Sequence[Row], wanted: Wanted, unit: str) -> FileTable:
    lists = [list(filter(None, row.cells[1:])) for row in rows]
    owners = np.repeat(np.arange(len(rows)), list(map(len, lists)))
    heads = [row.cells[0] for row in rows]
    if "" in heads:
        raise InputError(
            f"{origin}, {unit} {rows[heads.index('')].number}: the neighbours have no vertex in "
            "front of them. Mend the row."
        )
    columns = {
        "source": pa.array(heads, pa.string()).take(owners),
        "target": pa.array(chain.from_iterable(lists), pa.string()),
    }
    if has_weights([row.cells for row in rows]):
        parts = pc.extract_regex(columns["target"], _WITH_WEIGHT.pattern)
        columns |= {name: parts.field(name) for name in ("target", "weight")}
    table = FileTable(
        origin,
        pa.table(columns),
        lambda at: f"{unit} {rows[owners[at]].number}",
        typed=False,
        listing=listing_of(origin, FORM, heads),
    )
    return each_edge_once(table, wanted)


def has_weights(rows: Sequence[list[str]]) -> bool:
    """Whether each neighbour is written with its weight, as in ``B:2`` or ``B(2)``."""
    heads, met = {row[0] for row in rows}, False
    for cell in (cell for row in rows for cell in row[1:] if cell):
        if cell in heads or not (found := _WITH_WEIGHT.match(cell)):
            return False
        met = met or found["target"] in heads
    return met


def spread(rows: Iterable[Row], *, packed: bool) -> list[Row]:
    """With a cell for each neighbour. If `packed`, the second cell holds them all."""
    rows = [Row(row.number, row.filled_part) for row in rows]
    if 3 * sum(": " in f"{row.cells[0]} " for row in rows) > 2 * len(rows):
        parted = [Row(n, [*_at_colon(cells[0]), *cells[1:]]) for n, cells in rows]
        # Unless the colon is part of the names.
        if not any(": " in cell for row in rows for cell in row.cells[1:]):
            rows = parted
    if packed:
        mark = _separator([row.cells for row in rows])
        rows = [Row(n, [c[0], *_unpacked(c[1], mark), *c[2:]] if c[1:] else c) for n, c in rows]
    return rows


def narrowed(rows: Sequence[Row]) -> list[Row]:
    """Gaps make pandas write whole numbers as floats."""
    if not all(row.cells[0].isdecimal() for row in rows):
        return list(rows)
    return [Row(n, [c[:-2] if _WIDENED.fullmatch(c) else c for c in cells]) for n, cells in rows]


def is_packed(rows: Sequence[list[str]]) -> bool:
    """Whether the second of two cells holds a list of vertices, and not one with a long name."""
    if max(map(len, rows), default=0) != 2:
        return False
    heads, seconds = {row[0] for row in rows}, [row[1] for row in rows if len(row) == 2]
    if all(cell[0] == "[" and cell[-1] == "]" for cell in seconds):
        return heads.isdisjoint(seconds)
    if (mark := _separator(rows)) is None:
        return False
    several = [cell for cell in seconds if mark in cell]
    if len(heads) < len(rows) or 4 * len(several) < len(seconds):
        return False
    pieces = [piece for cell in several for piece in _unpacked(cell, mark)]
    known = heads.union(seconds)
    return sum(map(known.__contains__, pieces)) > 0.6 * len(pieces)


def _separator(rows: Sequence[list[str]]) -> str | None:
    """Of the marks in the second cells, the first that is not in a name."""
    heads, seconds = {row[0] for row in rows}, [row[1] for row in rows if len(row) > 1]
    for mark in ";|, ":
        several = [cell for cell in seconds if mark in cell]
        if several and not any(mark in head for head in heads):
            return mark
    return None


def _unpacked(cell: str, mark: str | None) -> list[str]:
    bracketed = cell.startswith("[") and cell.endswith("]")
    items = items_in_brackets(cell) if bracketed else cell.split(mark) if mark else [cell]
    return list(filter(None, map(str.strip, items)))


def _at_colon(cell: str) -> list[str]:
    head, _, first = f"{cell} ".partition(": ")
    return list(filter(None, map(str.strip, (head, first)))) or [cell]


def is_multiline(head: Sequence[Row]) -> bool:
    """As NetworkX writes it: a vertex with its degree, then a row for each neighbour."""
    at, edges = 0, 0
    while at < len(head):
        *name, degree = head[at].cells
        if not name or not re.fullmatch("[0-9]{1,9}", degree):
            return False
        below = head[at + 1 : at + 1 + int(degree)]
        if not all(row.cells[-1].endswith("}") for row in below):
            return False
        at, edges = at + 1 + int(degree), edges + len(below)
    return edges > 0


def edges_of_multiline(origin: str, rows: Iterable[Row], wanted: Wanted) -> FileTable:
    heads, edges = [], []
    for number, (*name, degree) in (remaining := iter(rows)):
        is_count = name and re.fullmatch("[0-9]{1,9}", degree)
        below = list(islice(remaining, int(degree))) if is_count else []
        if not is_count or len(below) < int(degree):
            raise InputError(
                f"{origin}, line {number}: expected a vertex and how many lines of neighbours "
                "follow. If the file is damaged or cut short, export it again."
            )
        heads.append(" ".join(name))
        edges += [(row.number, heads[-1], *_neighbour(row.cells)) for row in below]
    return weighted_edges(origin, heads, edges, wanted)


def _neighbour(cells: list[str]) -> tuple[str, str]:
    """Its name and its weight. A delimiter may have split the name or the attributes."""
    at = next((at for at, cell in enumerate(cells) if cell.startswith("{")), len(cells))
    weight = NETWORKX_WEIGHT.match(", ".join(cells[at:]))
    return " ".join(cells[:at]), weight[1] if weight else ""


def weighted_edges(
    origin: str, heads: list[str], edges: Sequence[tuple[int | str, ...]], wanted: Wanted
) -> FileTable:
    """Each edge is its line's number, its ends, and its weight or an empty text."""
    names = ("source", "target", "weight")[: 2 + any(edge[3] for edge in edges)]
    columns = {name: pa.array([e[at] for e in edges], "string") for at, name in enumerate(names, 1)}
    table = FileTable(origin, pa.table(columns), lambda row: f"line {edges[row][0]}", typed=False)
    return replace(each_edge_once(table, wanted), listing=listing_of(origin, FORM, heads))
