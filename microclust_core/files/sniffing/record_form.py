"""Tell a table of records from text that has a record on each line."""

from itertools import islice

from microclust_core.files.opening.content import Content
from microclust_core.files.opening.layout import Layout
from microclust_core.files.sniffing.delimiters import basket_lines
from microclust_core.files.sniffing.grid import HEAD_ROWS, MOST_TITLE_ROWS, IsHeader, usual_width
from microclust_core.files.sniffing.lines import numbered_lines
from microclust_core.model.errors import InputError

_LONGEST_NAME = 40
_FEW_ROWS = 5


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
    head = list(islice(basket_lines(content, layout), HEAD_ROWS))
    if head and layout.header is None:
        width = usual_width(head)
        regular = sum(len(row.cells) == width for row in head) > len(head) / 2
        if regular and any(is_header(row.cells) for row in head[:MOST_TITLE_ROWS]):
            return None
    if form is None and len(head) > _FEW_ROWS and {len(row.cells) for row in head} == {2}:
        raise InputError(
            f"{content.origin} has two cells on every line, which may be an id and an item or a "
            "basket of two. Pass --record-form pairs or --record-form baskets."
        )
    return "baskets"
