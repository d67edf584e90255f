"""Read signals: each from a file of its own, or each from a column of one table."""

import logging
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import Any, NamedTuple

import pyarrow.compute as pc

from microclust_core.data import column_names as names
from microclust_core.data.errors import InputError
from microclust_core.data.graphs.aligning import GivenSignal, records_of
from microclust_core.files.columns.cells import is_list, trimmed
from microclust_core.files.columns.keys import as_text, with_joined_keys, with_keys
from microclust_core.files.columns.table import FileTable
from microclust_core.files.edges import EdgeTable, read_edges
from microclust_core.files.formats.format import Wanted
from microclust_core.files.formats.registry import File, read_table
from microclust_core.files.opening.layout import Layout
from microclust_core.files.sniffing.delimiters import basket_lines
from microclust_core.files.sniffing.grid import HEAD_ROWS

_log = logging.getLogger(__name__)

_SHARED_BY_CHANCE = 0.05


class ItemColumns(NamedTuple):
    signals: dict[str, GivenSignal]
    labels: dict[Any, str]


def read_signal_files(paths: Mapping[str, str], layout: Layout) -> dict[str, GivenSignal]:
    """Each file has edges between the vertices, or else pairs of a vertex and an item."""
    tables = {name: read_edges(path, layout=layout, signal=name) for name, path in paths.items()}
    ends = {
        name: [set(pc.unique(end).to_pylist()) for end in (e.sources, e.targets)]
        for name, e in tables.items()
    }
    signals: dict[str, GivenSignal] = {}
    for name, table in tables.items():
        first, second = ends[name]
        if not _has_items(table, first, second):
            signals[name] = table.graph()
            continue
        # The vertices are in the column that the other files know better.
        elsewhere = set[str]().union(
            *(end for other in ends.keys() - {name} for end in ends[other])
        )
        turned = len(second & elsewhere) > 2 * len(first & elsewhere)
        columns = (table.sources.to_pylist(), table.targets.to_pylist())[:: -1 if turned else 1]
        _log.info("In %s, %r holds the items", table.origin, table.end_names[not turned])
        signals[name] = records_of(zip(*columns, strict=True))
    return signals


def _has_items(table: EdgeTable, first: set[str], second: set[str]) -> bool:
    if table.two_kinds or table.may_be_two_kinds:
        return True
    shared = len(first & second) / min(len(first), len(second))
    return shared <= _SHARED_BY_CHANCE and not (len(table) == len(first) == len(second))


def read_item_columns(
    file: File, layout: Layout, items: Sequence[str], key: str | None, display: str | None
) -> ItemColumns | None:
    """A signal for each column of items. None unless the table has several such columns."""
    is_one = len(items) == 1 and "," not in items[0]
    if is_one or not (items or _has_id_and_values(file, layout)):
        return None
    layout = replace(layout, header=True, graph_form="edge-list")
    wanted = Wanted("record", lambda cells: names.names_given(cells, key, *items))
    table = with_joined_keys(read_table(file, layout, wanted), layout, key=key)
    if len(items) == 1 and items[0] in table.names:
        return None
    key_at = table.find(key, "--key") if key else names.first_named(table.names, names.KEYS) or 0
    shown = None if display is None else table.find(display, "--display")
    chosen = [table.find(name.strip(), "--items") for each in items for name in each.split(",")]
    chosen = chosen or [at for at in range(len(table.names)) if at not in (key_at, shown)]
    table = with_keys(table, [key_at], layout)
    keys = table.columns[key_at].to_pylist()
    signals: dict[str, GivenSignal] = {
        table.names[at]: records_of(zip(keys, _cells(table, at), strict=True)) for at in chosen
    }
    labels = zip(keys, () if shown is None else as_text(table, shown).to_pylist(), strict=False)
    return ItemColumns(signals, {key: text for key, text in labels if text})


def _cells(table: FileTable, at: int) -> list[Any]:
    """A text is one value, unless semicolons or bars part several."""
    if is_list(column := table.columns[at]):
        return list(column.to_pylist())
    return [text and re.split("[;|]", text) for text in trimmed(as_text(table, at)).to_pylist()]


def _has_id_and_values(file: File, layout: Layout) -> bool:
    """As under `account_id,phone,email`, which names no one column of items."""
    if file.format != "csv" or layout.header is False:
        return False
    with suppress(InputError, ValueError):
        header, *rows = (row.cells for row in islice(basket_lines(file.content, layout), HEAD_ROWS))
        is_keyed = re.search(r"(?i:^|[\W_])(?i:id|key)$|[a-z]Id$", header[0]) and len(
            {row[0] for row in rows}
        ) == len(rows)
        has_items = names.first_named(header, (*names.ITEMS, *names.TEXTS)) is not None
        return bool(
            is_keyed
            and len(header) > 2
            and not has_items
            and all(len(row) <= len(header) for row in rows)
        )
    return False
