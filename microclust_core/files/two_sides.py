"""Tell the two ways in which a file can hold records with their items."""

from collections.abc import Sequence
from itertools import islice

import pyarrow as pa

from microclust_core.data import column_names as names
from microclust_core.data.errors import InputError
from microclust_core.files.formats.format import Wanted
from microclust_core.files.formats.registry import FORMATS, File, read_table
from microclust_core.files.opening.layout import Layout
from microclust_core.files.sniffing.delimiters import basket_lines
from microclust_core.files.sniffing.grid import HEAD_ROWS, usual_width
from microclust_core.files.sniffing.record_form import holds_matrix

# A record, an item and a weight.
_WIDEST_EDGE = 3


def holds_baskets(file: File, layout: Layout) -> bool:
    """Whether a row is a whole record. Otherwise it is an edge, from a record to one item."""
    if layout.graph_form or FORMATS[file.format].holds_graphs:
        return False
    if file.format != "csv":
        table = read_table(file, layout, Wanted("record", _names_ends))
        lists = any(pa.types.is_nested(column.type) for column in table.columns)
        return not table.listing and (lists or file.format == "mtx" or _names_lists(table.names))
    head = list(islice(basket_lines(file.content, layout), HEAD_ROWS))
    if not head or holds_matrix(file.content, layout, _names_ends):
        return False
    width = usual_width(head)
    regular = [row.cells for row in head if len(row.cells) == width]
    if len(regular) < 0.8 * len(head) or _names_lists(regular[0]):
        return True
    named = names.named_ends(regular[0]) or names.first_named(regular[0], names.ITEMS) is not None
    if width > _WIDEST_EDGE and not (named or layout.header):
        raise InputError(
            f"{file.content.origin} has {width} cells on each line, which may be a basket or a "
            "row of a table or a matrix. Pass --records for baskets, --graph-form matrix, or "
            "else --source and --target."
        )
    return False


def _names_ends(cells: Sequence[str]) -> bool:
    return bool(names.usual_ends(cells) or names.named_sides(cells))


def _names_lists(cells: list[str]) -> bool:
    return names.first_named(cells, (*names.ITEM_LISTS, *names.TEXTS)) is not None
