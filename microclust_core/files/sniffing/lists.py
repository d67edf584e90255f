"""Tell an adjacency list from baskets and from a table of edges, by what its cells have in common.

In an adjacency list no two rows start alike, and the cells after the second are vertices too.
"""

import re
from collections.abc import Sequence
from enum import Enum, auto
from functools import cached_property

from microclust_core.data import column_names
from microclust_core.files.sniffing.grid import HEAD_ROWS

NEIGHBOURS = re.compile(
    r"(out|in)?(neighbou?rs|neighbou?rlist|adj|adjacent|adjacency|adjacencylist|adjlist|targets"
    r"|friends|connections|links|linksto|successors|children|partners|contacts)"
)
"""The plain name of a column that holds several."""

_WHOLE = re.compile(r"-?\d{1,18}")
_ATTRIBUTE = re.compile(r"[-+]?[.,]?\d[\d.,:/T -]*(e[-+]?\d+)?|\{.*", re.IGNORECASE)
_MANY = 0.3


class Guess(Enum):
    EDGES = auto()
    LIKELY_EDGES = auto()
    UNCLEAR = auto()
    LIKELY_LISTS = auto()
    LISTS = auto()


def names_a_series(names: Sequence[str]) -> bool:
    """Such as ``friend1``, ``friend2`` and ``friend3``, or the numbers from pandas."""
    stems = {name.rstrip("0123456789") for name in names}
    return len(names) > 2 and len(stems) == 1 and stems != set(names)


def names_lists(header: Sequence[str]) -> bool:
    """Whether a header is that of a vertex and its neighbours."""
    if len(header) == 2:
        return bool(NEIGHBOURS.fullmatch(column_names.plain(header[1])))
    if not header[0]:
        return len(header) > 2 and list(header[1:]) == list(map(str, range(len(header) - 1)))
    numbered = names_a_series(header[1:]) and not names_a_series(header)
    return numbered and not header[1].isdecimal()


class Lists:
    """Rows without their trailing blanks, seen as a vertex and its neighbours each."""

    def __init__(self, rows: Sequence[list[str]]) -> None:
        self.rows = rows
        self.heads = {row[0] for row in rows}
        self.widths = set(map(len, rows))
        self.distinct = len(self.heads) == len(rows)
        self.ragged = len(self.widths - {1}) > 1 or (self.distinct and len(self.widths) > 1)

    @cached_property
    def neighbours(self) -> set[str]:
        return {cell for row in self.rows for cell in row[1:] if cell}

    @property
    def closed(self) -> bool:
        """Every neighbour has a row of its own."""
        return self.distinct and self.neighbours <= self.heads

    @cached_property
    def numbered(self) -> bool:
        return all(_WHOLE.fullmatch(cell) for row in self.rows for cell in row[:2])

    @cached_property
    def share_of_keys(self) -> float:
        """Of the cells after the second, those that are an end in another row."""
        ends = self.heads.union(row[1] for row in self.rows if len(row) > 1)
        extras = [
            cell in ends and cell not in row[:2] for row in self.rows for cell in row[2:] if cell
        ]
        return sum(extras) / max(len(extras), 1)

    @cached_property
    def has_attributes(self) -> bool:
        """Whether the cells after the second are of another kind, or repeat as weights do."""
        wide = [row for row in self.rows if len(row) > 2]
        if not wide:
            return False
        if any("" in row for row in wide):
            return self.numbered or self.share_of_keys < _MANY
        if not self.numbered:
            others = sum(
                any(map(_ATTRIBUTE.fullmatch, row[2:5])) and not self.heads.issuperset(row[2:])
                for row in wide
            )
            return 2 * others >= len(wide) and not self._are_numerals()
        if 2 * sum(not all(map(_WHOLE.fullmatch, row[2:5])) for row in wide) >= len(wide):
            return True
        if not self.share_of_keys and len({row[2] for row in wide}) < min(10, len(wide)):
            return True
        return len(self.widths - {1}) <= 2 and not self._count_like_keys(wide)

    def _are_numerals(self) -> bool:
        """Keys such as 1.0 or 10.2."""
        return self.share_of_keys > 0.5 and all(map(_ATTRIBUTE.fullmatch, self.heads))

    def _count_like_keys(self, wide: list[list[str]]) -> bool:
        repeats = sum(len(set(row)) < len(row) for row in wide)
        if 10 * repeats > len(wide):
            return False
        if self.widths == {3} and not self.distinct:
            # In a few rows, a weight may well differ from both ends by chance.
            rising = all(int(row[1]) < int(row[2]) for row in wide if _WHOLE.fullmatch(row[2]))
            if repeats or len(wide) < (8 if rising else 25):
                return False
        largest = max(int(cell) for row in self.rows for cell in row[:2])
        for column in list(zip(*wide, strict=False))[2:10]:
            numbers = {int(cell) for cell in column if _WHOLE.fullmatch(cell)}
            few = 2 * len(numbers) < len({row[1] for row in wide})
            if few or max(numbers, default=0) > 2 * largest + 10:
                return False
        return True

    @property
    def symmetric(self) -> bool:
        pairs = {(row[0], cell) for row in self.rows for cell in row[1:]}
        return all((second, first) in pairs for first, second in pairs)

    @cached_property
    def has_relations(self) -> bool:
        """Whether the second cell says how the first is tied to the rest, as in SIF."""
        seconds = [row[1] for row in self.rows if len(row) > 1]
        kinds = set(seconds)
        if 2 in self.widths or self.numbered or not kinds.isdisjoint(self.heads):
            return False
        later = {cell for row in self.rows for cell in row[2:]}
        return (
            2 * len(kinds) <= len(seconds) and kinds.isdisjoint(later) and bool(later & self.heads)
        )

    def verdict(self) -> Guess:
        if max(self.widths) <= 2:
            return Guess.LISTS if self.ragged and self.closed else Guess.EDGES
        if all(len(row) == 3 and row[2] in row[:2] for row in self.rows):
            return Guess.EDGES  # With one of the two ends again, such as the winner.
        if self.has_relations:
            return Guess.LIKELY_LISTS if self.ragged else Guess.EDGES
        if self.closed and self.symmetric:
            return Guess.LISTS
        if self.has_attributes:
            return Guess.EDGES
        # A third number may always be a weight, and a further one a time.
        may_be_weighted = self.numbered and max(self.widths) == 3
        if self.closed and (self.ragged or not may_be_weighted):
            sure = 1 in self.widths or not self.numbered or len(self.widths) > 2
            return Guess.LISTS if sure else Guess.LIKELY_LISTS
        keyed = self.share_of_keys >= _MANY
        mostly_heads = 2 * len(self.neighbours & self.heads) >= len(self.neighbours)
        unlike_a_table = (self.ragged or not self.numbered) and not may_be_weighted
        if self.distinct and keyed and mostly_heads and unlike_a_table:
            return Guess.LIKELY_LISTS
        if len(self.widths) > 2 or (keyed and unlike_a_table and (self.ragged or self.distinct)):
            return Guess.UNCLEAR
        # The rows of the neighbours may be further down than was looked.
        may_go_on = self.distinct and self.numbered and len(self.rows) > HEAD_ROWS
        in_doubt = keyed or self.ragged or may_go_on or self._third_is_varied()
        return Guess.LIKELY_EDGES if in_doubt else Guess.EDGES

    def _third_is_varied(self) -> bool:
        """As the items of baskets are, and the types of edges are not."""
        thirds = [row[2] for row in self.rows if len(row) > 2]
        return 2 * len(set(thirds)) > len(thirds) > 2
