"""Find a title above rows of any length, where no header shows the start of the data."""

import logging
from collections import Counter
from collections.abc import Sequence

from microclust_core.files.sniffing.grid import Row, shape_of

_log = logging.getLogger(__name__)

_LEAST_BODY = 2
_LONGEST_PREAMBLE = 6


def count_title_rows(head: Sequence[Row]) -> int:
    """A title's words are mostly in no other row, and it looks unlike the rows or stands apart."""
    rows = [list(filter(None, row.cells)) for row in head]
    counts = Counter(cell for row in rows for cell in set(row))
    strange = [[cell for cell in row if counts[cell] == 1] for row in rows[:_LONGEST_PREAMBLE]]
    most = min(len(strange), len(rows) - _LEAST_BODY)
    for gap in range(1, most + 1):
        if _stands_apart(head, gap) and all(map(_is_mostly_new, strange[:gap], rows)):
            return gap
    # The rows of a title of several lines may look like each other, so the longest is tried first.
    for count in range(most, 0, -1):
        above = list(zip(strange[:count], rows, strict=False))
        if all(_is_mostly_new(*each) for each in above):
            body = _Body(rows[count:])
            if all(body.is_unlike(*each) for each in above):
                return count
    return 0


def _is_mostly_new(new: list[str], row: list[str]) -> bool:
    """A title that was split into its words may name some of the items."""
    return new == row or (2 * len(new) > len(row) and not any(" " in cell for cell in row))


class _Body:
    def __init__(self, rows: list[list[str]]) -> None:
        cells = {cell for row in rows for cell in row}
        self.styles, self.shapes = set(map(_style, cells)), set(map(shape_of, cells))
        self.none_alone = len(rows) > _LEAST_BODY and min(map(len, rows)) > 1

    def is_unlike(self, new: list[str], row: list[str]) -> bool:
        if self.none_alone and len(row) == 1 and shape_of(row[0]) not in self.shapes:
            return True
        return not self.styles.issuperset(map(_style, new))


def warn_of_a_doubtful_title(origin: str, head: Sequence[Row]) -> None:
    """Of a first row that has nothing in common with the others, which all have."""
    counts = Counter(cell for row in head for cell in set(row.cells) if cell)
    apart = [all(counts[cell] <= 1 for cell in row.cells) for row in head]
    if len(head) <= _LEAST_BODY or not apart[0] or sum(apart) > max(1, len(head) // 20):
        return
    shapes = {shape_of(cell) for row in head[1:] for cell in row.cells}
    if not shapes.issuperset(map(shape_of, head[0].cells)):
        _log.warning(
            "%s: cannot tell whether line %d (%r) is a title, and took it for data. "
            "--skip-lines %d leaves it out, and --skip-lines 0 keeps it.",
            *(origin, head[0].number, " ".join(head[0].cells).strip()[:60], head[0].number),
        )


def _stands_apart(head: Sequence[Row], at: int) -> bool:
    """Whether the only blank or comment line among the rows is above this one."""
    gaps = [n for n in range(1, len(head)) if head[n].number > head[n - 1].number + 1]
    return gaps[-1:] == [at] and len(head) - at > at


def _style(cell: str) -> tuple[bool, ...]:
    has_digits = any(map(str.isdigit, cell))
    if has_digits and not any(map(str.isalpha, cell)):
        return (cell.isdecimal(),)
    capitals, small = cell != cell.lower(), cell != cell.upper()
    return capitals, small, has_digits, ":" in cell, cell.count(" ") > 1
