"""Read records, which are sets of items, in any of the forms that they come in."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import pyarrow as pa
import pyarrow.compute as pc

from microclust_core.data import column_names as names
from microclust_core.data.arrays import Key
from microclust_core.data.errors import InputError
from microclust_core.data.graphs.records import NOT_A_SET
from microclust_core.files.columns.cells import any_matches, composed, filled, is_list, trimmed
from microclust_core.files.columns.keys import as_text, check_distinct, with_joined_keys, with_keys
from microclust_core.files.columns.spelling import folded, warn_of_look_alikes
from microclust_core.files.columns.table import FileTable
from microclust_core.files.formats.baskets import read_lines
from microclust_core.files.formats.format import Wanted
from microclust_core.files.formats.registry import Given, open_file, read_table
from microclust_core.files.opening.layout import DETECT, Layout
from microclust_core.files.sniffing.record_form import line_form

FORMS = ("baskets", "pairs", "text")

_BETWEEN_WORDS = r"[^\pL\pM\pN]+"
_BETWEEN_ITEMS = r"[\t;|,]"


@dataclass(frozen=True)
class RecordTable:
    items: dict[Key, list[str]]
    """The items of each record, by its id, or by its number from 1 where the file has no ids."""
    labels: dict[Key, str]
    form: str


def read_records(
    path: Given,
    *,
    form: str | None = None,
    key: str | None = None,
    items: str | None = None,
    display: str | None = None,
    layout: Layout = DETECT,
) -> RecordTable:
    """Read the records in `path`. `key`, `items` and `display` are columns or JSON fields.

    A row holds a basket of items, one id-item pair, or a text whose words are the items.
    """
    if form not in (None, *FORMS):
        raise InputError(f"Unknown form of records {form!r}. Choose from {', '.join(FORMS)}.")

    def is_header(cells: Sequence[str]) -> bool:
        if names.names_given(cells, key, items):
            return True
        usual = (names.RECORD_KEYS, (*names.ITEMS, *names.TEXTS))
        has_usual = all(names.first_named(cells, wanted) is not None for wanted in usual)
        return has_usual or names.usual_ends(cells) is not None

    file = open_file(path, layout)
    is_table = file.format != "csv" or form == "pairs" or key or items or layout.header
    if not is_table and (bare_form := line_form(file.content, layout, form, is_header)):
        table = read_lines(file.content, layout, bare_form)
        return _records(table, bare_form, range(1, len(table) + 1), 1, display, layout)
    if key or items or form == "text":
        layout = replace(layout, graph_form=layout.graph_form or "edge-list")
    table = read_table(file, layout, Wanted("record", is_header))
    table = with_joined_keys(table, layout, key=key, items=items)
    if table.listing and not (key or items):
        key, items, form = "source", "target", "pairs"
    items_at = _find_items(table, items, form)
    form = form or _form_of(table, items_at)
    key_at = _find_key(table, key, items_at, form)
    if key_at is None:
        return _records(table, form, range(1, len(table) + 1), items_at, display, layout)
    table = with_keys(table, [key_at, items_at] if form == "pairs" else [key_at], layout)
    if form != "pairs":
        check_distinct(table, key_at, "Choose a column of distinct ids with --key.")
    else:
        warn_of_look_alikes(table.origin, pc.unique(table.columns[key_at]).to_pylist())
    return _records(table, form, table.columns[key_at].to_pylist(), items_at, display, layout)


def _records(
    table: FileTable,
    form: str,
    keys: Sequence[Key],
    items_at: int,
    display: str | None,
    layout: Layout,
) -> RecordTable:
    items: dict[Key, list[str]] = {key: [] for key in keys}
    rows, found = _rows_and_items(table, items_at, form)
    if layout.fold_keys:
        found = folded(found)
    elif form != "text":
        warn_of_look_alikes(table.origin, list(dict.fromkeys(found)))
    for row, item in zip(rows, found, strict=True):
        items[keys[row]].append(item)
    if not any(items.values()):
        raise table.needs("--items", f"has no items in {table.names[items_at]!r}")
    labels = {}
    if display is not None:
        shown = table.find(display, "--display")
        column = table.columns[shown]
        if is_list(column):
            texts = [" ".join(map(str, cell or ())) for cell in column.to_pylist()]
        else:
            texts = as_text(table, shown).to_pylist()
        labels = {key: text for key, text in zip(keys, texts, strict=True) if text}
    return RecordTable(items, labels, form)


def _rows_and_items(table: FileTable, index: int, form: str) -> tuple[Sequence[int], list[str]]:
    """Every item in a column, and the row of each."""
    column = table.columns[index]
    if form == "pairs":
        return range(len(column)), column.to_pylist()
    if not is_list(column):
        text, between = as_text(table, index), _BETWEEN_ITEMS
        if form == "text":
            text, between = pc.utf8_lower(text), _BETWEEN_WORDS
        elif not any_matches(text, between):
            between = r"\s+"
        column = pc.split_pattern_regex(text, between)
    values = pc.list_flatten(column)
    items = composed(trimmed(as_text(table, index, values)))
    if pa.types.is_floating(values.type) and any_matches(items, r"\."):
        raise InputError(
            f"{table.origin}: the column {table.names[index]!r} holds lists of floats. {NOT_A_SET} "
            "Choose another with --items or, if they are codes, write them as text."
        )
    present = filled(items)
    rows = pc.list_parent_indices(column).filter(present)
    return rows.to_pylist(), items.filter(present).to_pylist()


def _find_items(table: FileTable, items: str | None, form: str | None) -> int:
    if items is not None:
        return table.find(items, "--items")
    usual = names.TEXTS if form == "text" else (*names.ITEMS, *names.TEXTS)
    if (named := names.first_named(table.names, usual)) is not None:
        return named
    lists = [at for at, column in enumerate(table.columns) if is_list(column)]
    if len(lists) == 1 and form != "text":
        return lists[0]
    if ends := names.usual_ends(table.names):
        return ends[1]
    if len(table.names) <= 2 and not lists:
        return len(table.names) - 1
    raise table.needs("--items", "does not say which column holds the items")


def _form_of(table: FileTable, items_at: int) -> str:
    name = names.plain(table.names[items_at])
    if is_list(table.columns[items_at]) or name in names.ITEM_LISTS:
        return "baskets"
    return "text" if name in names.TEXTS else "pairs"


def _find_key(table: FileTable, key: str | None, items_at: int, form: str) -> int | None:
    if key is not None:
        if (index := table.find(key, "--key")) == items_at:
            raise table.needs("--key and --items", f"cannot have {key!r} as both ids and items")
        return index
    # In a table of pairs, "id" may number the rows. Where a row is a record, it is the record's.
    usual = names.RECORD_KEYS if form == "pairs" else ("id", *names.RECORD_KEYS)
    if (named := names.first_named(table.names, usual)) not in (None, items_at):
        return named
    if (ends := names.usual_ends(table.names)) and items_at in ends:
        return sum(ends) - items_at
    if form != "pairs":
        return None
    if len(table.names) == 2:
        return 1 - items_at
    raise table.needs("--key", "does not say which column holds the id that goes with each item")
