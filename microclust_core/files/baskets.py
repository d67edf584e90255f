"""Read text that is no table, but has a record on each line: a basket of items, or prose."""

import logging
from itertools import islice
from typing import Any

import pyarrow as pa

from microclust_core.files.content import Content
from microclust_core.files.delimiters import basket_lines
from microclust_core.files.grid import HEAD_ROWS, MOST_TITLE_ROWS, IsHeader, usual_width
from microclust_core.files.layout import Layout
from microclust_core.files.lines import PLAIN_COMMENT, numbered_lines
from microclust_core.files.table import Table
from microclust_core.model.errors import InputError

_log = logging.getLogger(__name__)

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


def read_lines(content: Content, layout: Layout, form: str) -> Table:
    """A table of each line's number and its `items` or its `text`."""
    if form == "text":
        lines = numbered_lines(content, layout.skip_lines or 0)
        marks = ("#", "%") if layout.comments else ()
        texts = {n: text for n, line in lines if (text := line.strip()) and text[0] not in marks}
        columns: dict[str, list[Any]] = {"line": list(texts), "text": list(texts.values())}
    else:
        baskets = dict(rows := basket_lines(content, layout))
        columns = {"line": list(baskets), "items": list(baskets.values())}
        tags = [n for n, line in rows.marked.items() if not PLAIN_COMMENT.match(line)]
        if layout.comments is None and (lost := [n for n in tags if n not in baskets]):
            _log.warning(
                "%s: took line %d and others that start with # or %% for comments (%d in all). "
                "--comments or --no-comments settles it.",
                *(content.origin, lost[0], len(lost)),
            )
    if not columns["line"]:
        raise InputError(f"{content.origin} has no records, only skipped or comment lines.")
    return Table(content.origin, pa.table(columns), lambda row: f"line {columns['line'][row]}")
