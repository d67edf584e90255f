"""Tell a matrix from a table of edges by its first rows, and find its names."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from itertools import zip_longest
from typing import NamedTuple, TypeAlias

import numpy as np

from microclust_core.data import column_names
from microclust_core.files.columns.numbers import MISSING
from microclust_core.files.opening.layout import Layout
from microclust_core.files.sniffing.grid import HEAD_ROWS, MOST_TITLE_ROWS, IsHeader, Row
from microclust_core.files.sniffing.lists import names_a_series

MARKS = {
    **dict.fromkeys(("x", "true", "yes", "wahr", "vrai", "\u2713", "\u2714"), "1"),
    **dict.fromkeys(("false", "no", "falsch", "faux"), "0"),
}
"""What stands for an edge, or for none, in place of a number."""

_NUMERAL = re.compile(r"[-+]?[.,]?\d[\d.,'\s]*(e[-+]?\d+)?%?|[-+]?inf", re.IGNORECASE)
_ZERO = re.compile(r"[0.,]*(e\+0+)?|false", re.IGNORECASE)
_MISSING = re.compile(MISSING)
_SPARSE = 0.2
_HEADER_ROWS = 5
_STRAY = 0.07


class Frame(NamedTuple):
    """Where the values of a matrix are."""

    start: int
    """How many rows are titles."""
    margin: int
    """How many empty columns are on the left."""
    columns: list[str] | None
    """Their names, from a header."""
    labelled: bool
    """Whether each row starts with its name."""
    width: int


_Found: TypeAlias = tuple[list[str] | None, bool, int]
"""The last three fields of a `Frame`."""


class _Block:
    """The first of the cells that would be a matrix's values. What is no number is NaN."""

    def __init__(self, rows: Sequence[list[str]], width: int) -> None:
        self.cells = [row[: min(width, HEAD_ROWS)] for row in rows]
        self.width, self.height = width, len(rows)
        self.fits = bool(rows) and 2 * sum(len(row) > width for row in rows) < len(rows)

    @cached_property
    def values(self) -> np.ndarray:
        number = {cell: _value(cell) for cell in {cell for row in self.cells for cell in row}}
        values = np.zeros((self.height, min(self.width, HEAD_ROWS)))
        for at, row in enumerate(self.cells):
            values[at, : len(row)] = [number[cell] for cell in row]
        return values

    @property
    def numeric(self) -> bool:
        """A stray cell is for the reader to refuse. A column of text belongs to a table."""
        if not self.fits or not any(map(any, self.cells)):
            return False
        faults = np.isnan(self.values)
        filled = sum(sum(map(bool, row)) for row in self.cells)
        return bool(faults.sum() <= _STRAY * filled and faults.mean(axis=0).max() <= 0.5)

    @property
    def binary(self) -> bool:
        return bool(np.isin(self.values, (0, 1)).all())

    @property
    def sparse(self) -> bool:
        """Zeros are common, and in most columns."""
        zero = self.values == 0
        return bool(zero.size and zero.mean() >= _SPARSE and zero.any(axis=0).mean() > 0.6)

    @property
    def square(self) -> bool:
        return self.height == self.width or self.width > self.height >= HEAD_ROWS - MOST_TITLE_ROWS

    @property
    def hollow(self) -> bool:
        return not self.values.diagonal().any()

    @property
    def symmetric(self) -> bool:
        corner = self.values[: (size := min(self.values.shape)), :size]
        return bool(np.allclose(corner, corner.T))

    @property
    def full(self) -> bool:
        return all(len(row) == min(self.width, HEAD_ROWS) and all(row) for row in self.cells)

    def is_adjacency(self) -> bool:
        """Three edges with their weights are square too, so a small matrix must show more."""
        if not self.square or self.width < 3:
            return False
        if self.width == 3:
            level = len(set(self.values.diagonal())) == 1
            return self.binary or (self.symmetric and level) or (self.hollow and self._mostly_zero)
        return self.hollow or self.symmetric or self.sparse

    @property
    def _mostly_zero(self) -> bool:
        return bool((self.values == 0).sum() > self.width + 1)

    def lists(self, vertices: set[str]) -> bool:
        """Whether the cells are rather vertices, as in an adjacency list."""
        known = {name.removesuffix(".0") for name in vertices}
        rows = [[cell.removesuffix(".0") for cell in row if cell] for row in self.cells]
        if any(len(set(row)) < len(row) for row in rows):
            return False
        cells = [cell for row in rows for cell in row]
        mostly = sum(map(known.__contains__, cells)) > 0.6 * len(cells)
        return mostly and not (self.numeric and self.hollow and self.square) and len(set(cells)) > 1


def find_frame(head: list[Row], is_header: IsHeader, layout: Layout) -> Frame | None:
    forced, header = layout.graph_form == "matrix", layout.header
    rows = [row.filled_part for row in head]
    if all(row[0].endswith(":") for row in rows):
        return None
    widest = max(map(len, rows), default=0)
    for start, first in enumerate(rows[:MOST_TITLE_ROWS]):
        margin = min(next(at for at, cell in enumerate(row) if cell) for row in rows[start:])
        top, *body = (row[margin:] for row in rows[start:])
        filled, width = sum(map(bool, first)), widest - margin
        is_title = filled < width - 1 and (filled <= 2 or not any(map(_is_numeral, top[1:3])))
        is_title &= layout.skip_lines is None
        widths = Counter(len(row.cells) for row in head[start + 1 :])
        regular = max(widths.values(), default=0) > 0.8 * widths.total()
        found = _of_same_names(top, body, header)
        if not found and body and ((forced and not is_title) or (regular and not is_header(top))):
            found = _of_any_names(top, body, header, forced and not is_title)
        if found:
            return Frame(start, margin, *found)
        if not is_title or is_header(first):
            break
    return None


def names_of_a_matrix(head: list[Row]) -> Row | None:
    """A row of names that also head the rows of numbers below it, though no frame fits them."""
    for at, row in enumerate(head[:_HEADER_ROWS]):
        names = {cell for cell in row.cells if cell and math.isnan(_value(cell))}
        body = [each.cells for each in head[at + 1 :]]
        if len(names) < 3 or not body:
            continue
        enough = max(3, 0.6 * min(len(names), len(body)))
        for column in zip_longest(*body):
            named = [cell for cell in column if cell in names]
            if len(named) == len(set(named)) >= enough and _are_numbers(body):
                return row
    return None


def has_rows_of_numbers(head: list[Row]) -> bool:
    """Whether numbers repeat within most rows, as the items of a basket would not."""
    rows = [list(filter(None, row.cells[:HEAD_ROWS])) for row in head]
    repeating = [row for row in rows if len(row) - len(set(row)) >= max(2, len(row) / 3)]
    return 2 * len(repeating) > len(rows) and _are_numbers(repeating)


def _are_numbers(rows: list[list[str]]) -> bool:
    cells = [cell for row in rows for cell in row[:HEAD_ROWS] if cell]
    return sum(not math.isnan(_value(cell)) for cell in cells) >= 0.5 * len(cells)


def _as_named(top: list[str], body: list[list[str]]) -> tuple[str, list[str], _Block] | None:
    """The corner, the columns' names and the values, if rows and columns may both have names."""
    labels, rest = [row[0] for row in body], [row[1:] for row in body]
    distinct = all(labels) and len(set(labels)) >= len(labels) - (len(labels) > 3)
    # R, and any writer that parts cells by spaces, leaves out the corner.
    may_lack = top[0] and (len(top) > 2 or not _is_numeral(top[0]))
    cornerless = may_lack and all(len(row) == len(top) + 1 for row in body)
    names = top if cornerless else top[1:]
    corner, block = "" if cornerless else top[0], _Block(rest, len(names))
    may_be_named = distinct and len(names) > 1 and all(names) and block.fits
    return (corner, names, block) if may_be_named else None


def _of_same_names(top: list[str], body: list[list[str]], header: bool | None) -> _Found | None:
    if named := _as_named(top, body):
        corner, names, block = named
        if _has_same_names(
            "name" if header and corner else corner, names, [row[0] for row in body], block
        ):
            return names, True, len(names)
    return None


def _of_any_names(
    top: list[str], body: list[list[str]], header: bool | None, forced: bool
) -> _Found | None:
    labels = [row[0] for row in body]
    whole, below = _Block([top, *body], len(top)), _Block(body, len(top))
    if body and not any(labels) and top[0]:
        return None  # The rows have lost their names.
    # Among many rows, one of names would pass for a few stray cells.
    may_be_bare = not header and _are_numbers([top])
    if may_be_bare and whole.numeric and whole.full and whole.is_adjacency():
        return None, False, len(top)
    if header is False:
        return _without_header(top, body, whole, forced)
    may_be_names = all(top) and len(set(top)) == len(top)
    is_names = may_be_names and (header or _is_header(top, below))
    has_ids = _starts_with_ids(labels, _Block([row[1:] for row in body], len(top) - 1))
    if may_be_names and below.numeric and below.is_adjacency() and not below.lists({*top, *labels}):
        plain = below.hollow and (below.symmetric or (below.sparse and below.width > 3))
        if plain or (is_names and not has_ids):
            return top, False, len(top)
    if named := _as_named(top, body):
        corner, names, block = named
        is_matrix = block.numeric and (header or _is_header(names, block, corner))
        if is_matrix and (forced or _has_other_names(top, labels, block)):
            return names, True, len(names)
    if is_names and below.numeric and not has_ids and (forced or _is_one_hot(top, below)):
        return top, False, len(top)
    return _without_header(top, body, whole, forced) if may_be_bare else None


def _has_same_names(corner: str, names: list[str], labels: list[str], block: _Block) -> bool:
    shared = len(set(names).intersection(labels))
    if shared < 2 or 2 * shared <= min(len(names), len(labels)) or block.lists({*names, *labels}):
        return False
    if _is_numeral(corner):
        # The first row of a symmetric matrix is its first column too.
        counting = names[:HEAD_ROWS] == list(map(str, range(1, len(names) + 1)))[:HEAD_ROWS]
        return counting and len(names) > 3 and block.numeric and block.binary
    if all(map(_is_numeral, labels)) and shared < len(labels):
        return False
    return block.numeric or (not corner and shared == len(labels) and any(map(any, block.cells)))


def _is_header(names: list[str], below: _Block, corner: str | None = None) -> bool:
    """Names that are numbers rise, or stand beside an empty corner."""
    if corner is not None and _is_numeral(corner):
        return False
    some = names[:HEAD_ROWS]
    if corner == "" or 2 * sum(not _is_numeral(name) for name in some) > len(some):
        return True
    numbers = [_value(name) for name in names]
    rising = all(name.isdecimal() for name in names) and numbers == sorted(set(numbers))
    return rising and len(names) > 2 and below.numeric and below.sparse


def _has_other_names(top: list[str], labels: list[str], block: _Block) -> bool:
    """Whether it is rather a matrix of two sides than edges, numbered, with other numbers."""
    if block.lists(set(labels)):
        return False
    named = not all(map(_is_numeral, labels))
    keyed = column_names.plain(top[0]) in ("", *column_names.KEYS, *column_names.RECORD_KEYS)
    if block.binary and (keyed or block.width > 2 or (named and block.height > 2)):
        return named or block.height > 2
    seconds = {row[0] for row in block.cells if row} - {"", "0"}
    meets_the_first = 2 * len(seconds.intersection(labels)) > len(seconds)
    if (top[0] and block.width < 4 and meets_the_first) or (not named and _has_ends(top, block)):
        return False
    if column_names.named_ends(top) and not names_a_series(top[1:]):
        return False
    weighted = column_names.first_named(top, column_names.LIKELY_WEIGHTS) is not None
    if weighted or len(column_names.possible_ends(top)) - (not top[0]) <= 2:
        return named and block.sparse and not weighted
    return named or block.sparse or not top[0]


def _has_ends(top: list[str], block: _Block) -> bool:
    """Whether rows that start with a number may be edges, with or without a row number."""
    first, second = block.values[:, 0], block.values[:, 1]
    if (block.values[:, :2] % 1).any():
        return False
    numbers_edges = (first != second).all() and block.width < 6
    unlike_the_rest = (first == 0).mean() < _SPARSE and first.max() > block.values[:, 1].max()
    return bool(numbers_edges or (top[0] and (block.width < 3 or unlike_the_rest)))


def _is_one_hot(names: list[str], below: _Block) -> bool:
    return len(names) > 2 and (below.binary or _has_no_ends(below))


def _has_no_ends(block: _Block) -> bool:
    """In a list of edges, the first two cells would not often both be zero."""
    zeros = sum(all(_ZERO.fullmatch(cell) for cell in row[:2]) for row in block.cells)
    return block.sparse and zeros >= 0.1 * block.height


def _without_header(
    top: list[str], body: list[list[str]], whole: _Block, forced: bool
) -> _Found | None:
    labels = [row[0] for row in (top, *body)]
    block = _Block([row[1:] for row in (top, *body)], len(top) - 1)
    if whole.numeric and whole.full and not _starts_with_ids(labels, block):
        plain = whole.width > 2 and whole.height > 2 and (whole.binary or _has_no_ends(whole))
        wide = whole.square and whole.width > 6 and not whole.lists({row[0] for row in body})
        return (None, False, len(top)) if forced or plain or wide else None
    if len(set(labels)) < len(labels) or not (block.numeric and block.full):
        return None
    plain = block.width > 2 and (block.binary or block.is_adjacency() or _has_no_ends(block))
    return (None, True, block.width) if forced or (plain and not block.lists(set(labels))) else None


def _starts_with_ids(first: list[str], rest: _Block) -> bool:
    distinct = len(set(first)) == len(first) > 2 and all(map(str.isdecimal, first))
    return distinct and (rest.sparse or (rest.square and rest.hollow))


def _is_numeral(cell: str) -> bool:
    return bool(_NUMERAL.fullmatch(cell))


def _value(cell: str) -> float:
    """Roughly. The reader settles the decimal mark, from all cells."""
    cell = MARKS.get(cell.lower(), cell)
    if not _is_numeral(cell):
        return 0.0 if _MISSING.match(cell) else math.nan
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return float(re.sub(r"\D", "", cell))
