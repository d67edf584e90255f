"""Tell a table of records from text that has a record on each line."""

from itertools import islice

from microclust_core.data.errors import InputError
from microclust_core.files.opening.content import Content
from microclust_core.files.opening.layout import Layout
from microclust_core.files.sniffing.delimiters import basket_lines, table_lines
from microclust_core.files.sniffing.grid import (
    HEAD_ROWS,
    MOST_COLUMNS,
    MOST_TITLE_ROWS,
    IsHeader,
    usual_width,
)
from microclust_core.files.sniffing.lines import numbered_lines
from microclust_core.files.sniffing.matrices import find_frame, names_of_a_matrix
from microclust_core.files.sniffing.titles import count_title_rows

_LONGEST_NAME = 40
_FEW_ROWS = 5


def holds_matrix(content: Content, layout: Layout, is_header: IsHeader) -> bool:
    try:
        head = list(islice(table_lines(content, layout, is_header), HEAD_ROWS))
    except InputError:
        return False  # It has no one delimiter.
    return bool(find_frame(head, is_header, layout) or names_of_a_matrix(head))


def line_form(
    content: Content, layout: Layout, form: str | None, is_header: IsHeader
) -> str | None:
    """The form of a file with a record on each line, or None if it is a table with a header."""
    if form == "text":
        # Prose may hold stray quotes and any word, so only a first line of names is a header.
        _, first = next(numbered_lines(content, layout.skip_lines or 0), (0, ""))
        splits = [first.split(mark) for mark in layout.delimiter or ",\t;|"]
        named = any(is_header(c) and max(map(len, c)) <= _LONGEST_NAME for c in splits)
        return None if named and layout.header is None else form
    head = list(islice(lines := basket_lines(content, layout), HEAD_ROWS))
    if any(len(row.cells) > MOST_COLUMNS for row in head) and not layout.graph_form:
        return "baskets"
    if form is None and (layout.graph_form or holds_matrix(content, layout, is_header)):
        return None
    if head and layout.header is None:
        width = usual_width(head)
        regular = sum(len(row.cells) == width for row in head) > len(head) / 2
        # Split at spaces, a title such as "Items by customer" has the names of columns.
        top = [
            row
            for row in head[:MOST_TITLE_ROWS]
            if lines.delimiter != " " or len(row.cells) <= width
        ]
        if regular and any(is_header(row.cells) for row in top):
            return None
    if layout.skip_lines is None:
        head = head[count_title_rows(head) :]
    if form is None and len(head) > _FEW_ROWS and {len(row.cells) for row in head} == {2}:
        raise InputError(
            f"{content.origin} has two cells on every line, which may be an id and an item or a "
            "basket of two. Pass --record-form pairs or --record-form baskets."
        )
    return "baskets"
