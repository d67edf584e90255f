"""Read text that is no table, but has a record on each line: a basket of items, or prose."""

import logging
from typing import Any

import pyarrow as pa

from microclust_core.data.errors import InputError
from microclust_core.files.columns.table import FileTable
from microclust_core.files.opening.content import Content
from microclust_core.files.opening.layout import Layout
from microclust_core.files.sniffing.delimiters import basket_lines
from microclust_core.files.sniffing.grid import HEAD_ROWS, Row, warn_of_title
from microclust_core.files.sniffing.lines import PLAIN_COMMENT, numbered_lines
from microclust_core.files.sniffing.matrices import has_rows_of_numbers
from microclust_core.files.sniffing.titles import count_title_rows, warn_of_a_doubtful_title

_log = logging.getLogger(__name__)


def _below_the_title(origin: str, rows: list[Row], layout: Layout) -> list[Row]:
    if layout.skip_lines is not None or not rows:
        return rows
    if titles := count_title_rows(rows[:HEAD_ROWS]):
        warn_of_title(origin, rows, titles)
    else:
        warn_of_a_doubtful_title(origin, rows[:HEAD_ROWS])
    return rows[titles:]


def read_lines(content: Content, layout: Layout, form: str) -> FileTable:
    """A table of each line's number and its `items` or its `text`."""
    if form == "text":
        lines = numbered_lines(content, layout.skip_lines or 0)
        marks = ("#", "%") if layout.comments else ()
        texts = {n: text for n, line in lines if (text := line.strip()) and text[0] not in marks}
        columns: dict[str, list[Any]] = {"line": list(texts), "text": list(texts.values())}
    else:
        rows = basket_lines(content, layout)
        kept = _below_the_title(content.origin, list(rows), layout)
        if has_rows_of_numbers(kept[:HEAD_ROWS]):
            _log.warning(
                "%s: took each row for a basket, though the same numbers repeat in it. If it is a "
                "matrix, pass --graph-form matrix.",
                content.origin,
            )
        baskets = dict(kept)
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
    return FileTable(content.origin, pa.table(columns), lambda row: f"line {columns['line'][row]}")
