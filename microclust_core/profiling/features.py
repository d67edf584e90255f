"""Turn a property's values into features that a vertex has or lacks."""

import math
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from operator import neg
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from microclust_core.data.arrays import Counts, Flags, Keys, Reals, Rows
from microclust_core.data.cells import Cell, text_of
from microclust_core.data.hashes import Hashes, hashes_of, mixed, sums_between
from microclust_core.data.lookup import looked_up
from microclust_core.data.pairs import rows_of_pairs
from microclust_core.data.tables import objects
from microclust_core.profiling.words import words_of

Kind = Literal["value", "item", "band", "word", "partner", "signal"]

_LONGEST_VALUE, _WORDS_OF_A_LABEL = 120, 8
_FEW_NUMBERS = 5
# From the lowest to the highest quantile, for a number and for a date.
_BANDS = (
    (0, 0.1, "very low", "very early"),
    (0, 1 / 3, "low", "early"),
    (1 / 3, 2 / 3, "medium", "midway"),
    (2 / 3, 1, "high", "late"),
    (0.9, 1, "very high", "very late"),
)


class Feature(NamedTuple):
    kind: Kind
    name: str
    """What identifies it from night to night."""
    value: str
    """As a profile shows it."""
    words: str
    """As a title does."""
    opposite: Flags | None = None
    """Of a band at one end: the vertices that are beyond the median on the other side."""


class Features(NamedTuple):
    """The fields of many features, as columns: every vertex may be one, as a partner."""

    kinds: NDArray[np.str_]
    names: Keys
    values: Keys
    words: Keys
    opposites: Mapping[int, Flags]


@dataclass(frozen=True)
class Column:
    name: str
    held: Rows
    """The features of each vertex."""
    features: Features
    known: Flags
    cells: Sequence[Cell] = ()
    """Empty for partners and items, which no member is expected to have."""
    _holders: dict[int, frozenset[int]] = field(default_factory=dict)

    @cached_property
    def matrix(self) -> Any:
        return matrix_of(self.held, len(self.features.names))

    @cached_property
    def holder_counts(self) -> Counts:
        return np.bincount(self.held.items, minlength=len(self.features.names))

    def holders(self, feature: int) -> frozenset[int]:
        if feature not in self._holders:
            self._holders[feature] = frozenset(self._by_feature.row(feature).tolist())
        return self._holders[feature]

    @cached_property
    def feature_digests(self) -> Hashes:
        """Of all that a profile says of each feature."""
        kinds, _, values, words, _ = self.features
        texts = [values] if words is values else [values, words]
        return mixed(self._names, *map(hashes_of, texts), kinds == "word", kinds == "band")

    @cached_property
    def vertex_digests(self) -> Hashes:
        """Of all that a profile can say of each vertex."""
        held = sums_between(self.held.starts, self._names[self.held.items])
        places, distinct = _distinct(self.cells)
        texts = hashes_of(list(map(text_of, distinct)))[places] if self.cells else None
        return mixed(held, self.known, texts, *self.features.opposites.values())

    @cached_property
    def _names(self) -> Hashes:
        return mixed(hashes_of(self.features.names), hashes_of([self.name]))

    @cached_property
    def _by_feature(self) -> Rows:
        matrix = self.matrix.tocsc()
        return Rows(matrix.indptr, matrix.indices)


def matrix_of(rows: Rows, width: int) -> Any:
    kind = np.int32 if max(width, len(rows.items)) < 2**31 else np.int64
    places = rows.items.astype(kind), rows.starts.astype(kind)
    return csr_array((np.ones(len(rows.items), np.int32), *places), (rows.row_count, width))


def column_of(name: str, cells: Sequence[Cell]) -> Column:
    """Each cell counts by its own type, so a property may mix them."""
    of_vertices, distinct = _distinct(cells)
    column = _of_distinct(name, distinct, np.bincount(of_vertices).tolist())
    return Column(
        name, column.held.take(of_vertices), column.features, column.known[of_vertices], cells
    )


def _distinct(cells: Sequence[Cell]) -> tuple[Counts, Sequence[Cell]]:
    """The place of each cell among the distinct ones, if all are texts, or else among all."""
    if not set(map(type, cells)) <= {str, type(None)}:
        return np.arange(len(cells)), cells
    places = {cell: place for place, cell in enumerate(dict.fromkeys(cells))}
    return looked_up(places, cells), list(places)


def _of_distinct(name: str, cells: Sequence[Cell], repeats: list[int]) -> Column:
    """As if each cell were one vertex's, though a text counts as often as it `repeats`."""
    holders: dict[Feature, list[int]] = defaultdict(list)
    by_type: dict[type, dict[int, Any]] = defaultdict(dict)
    for vertex, cell in enumerate(cells):
        if cell is not None:
            by_type[float if type(cell) is int else type(cell)][vertex] = cell

    def add(
        kind: Kind, values: dict[int, Iterable[str]], words: Callable[[str], str] = str
    ) -> None:
        for own, text, vertices in _by_value(values, repeats):
            holders[Feature(kind, own, text, words(text))] += vertices

    texts, numbers = by_type[str], by_type[float]
    add("value", {v: [text] for v, text in texts.items() if len(text) <= _LONGEST_VALUE})
    if _is_prose(texts, repeats):
        add("word", {vertex: words_of(text) for vertex, text in texts.items()})
    add("item", {vertex: set(map(text_of, items)) for vertex, items in by_type[list].items()})
    flags = {vertex: [text_of(flag)] for vertex, flag in by_type[bool].items()}
    add("value", dict(flags), lambda text: name if text == "true" else f"not {name}")
    distinct = set(numbers.values())
    if len(distinct) <= _FEW_NUMBERS or _are_codes(distinct, len(numbers)):
        add("value", {v: [text_of(n)] for v, n in numbers.items()}, lambda text: f"{name} {text}")
    features = [(feature, holders[feature]) for feature in sorted(holders)]
    if len(distinct) > _FEW_NUMBERS:
        features += _bands(name, numbers, len(cells), of_dates=False)
    if days := {vertex: day.toordinal() for vertex, day in by_type[date].items()}:
        features += _bands(name, days, len(cells), of_dates=True)
    vertices = np.array([vertex for _, some in features for vertex in some], np.uint32)
    places = np.repeat(np.arange(len(features), dtype=np.uint32), [len(s) for _, s in features])
    held = rows_of_pairs(vertices, places, (len(cells), len(features)))
    known = np.array([cell is not None for cell in cells], np.bool_)
    kinds, *fields = (objects(each[at] for each, _ in features) for at in range(4))
    sides = {at: e.opposite for at, (e, _) in enumerate(features) if e.opposite is not None}
    return Column(name, held, Features._make([kinds.astype(str), *fields, sides]), known, cells)


def _by_value(
    values: dict[int, Iterable[str]], repeats: list[int]
) -> Iterator[tuple[str, str, list[int]]]:
    """Each value that repeats, its commonest spelling, and the vertices that have it in any."""
    spellings, by_name = defaultdict(list), defaultdict(list)
    for vertex, texts in values.items():
        for text in texts:
            spellings[text].append(vertex)
    for text in spellings:
        by_name[unicodedata.normalize("NFKC", text).casefold().removesuffix(".")].append(text)
    for name, texts in by_name.items():
        counts = [sum(map(repeats.__getitem__, spellings[text])) for text in texts]
        if sum(counts) > 1:
            _, commonest = min(zip(map(neg, counts), texts, strict=True))
            yield name, commonest, [vertex for text in texts for vertex in spellings[text]]


def _is_prose(texts: dict[int, str], repeats: list[int]) -> bool:
    """Unlike a category's, its values seldom repeat, or are long."""
    long = sum(
        repeats[at]
        for at, text in texts.items()
        if len(text) > _LONGEST_VALUE or text.count(" ") >= _WORDS_OF_A_LABEL
    )
    return 2 * max(len(set(texts.values())), long) > sum(map(repeats.__getitem__, texts))


def _are_codes(distinct: set[float], count: int) -> bool:
    return 2 * len(distinct) <= count and all(number == int(number) for number in distinct)


def _bands(
    name: str, numbers: dict[int, float], count: int, *, of_dates: bool
) -> Iterable[tuple[Feature, list[int]]]:
    values: Reals = np.full(count, np.nan)
    values[list(numbers)] = list(map(float, numbers.values()))
    ordered = np.sort(values)[: len(numbers)]
    median = ordered[len(ordered) // 2]

    def shown(value: float) -> str:
        return date.fromordinal(int(value)).isoformat() if of_dates else text_of(float(value))

    for start, end, *names in _BANDS:
        first = min(math.floor(start * len(ordered)), len(ordered) - 1)
        low, high = ordered[first], ordered[max(math.ceil(end * len(ordered)) - 1, first)]
        span = f"{shown(low)} to {shown(high)}"
        span = f"up to {shown(high)}" if not start else f"from {shown(low)}" if end == 1 else span
        opposite = values > median if not start else values < median if end == 1 else None
        band = names[of_dates]
        words = f"{name} {band}" if of_dates else f"{band} {name}"
        feature = Feature("band", band, f"{band}, {span}", words, opposite)
        yield feature, np.flatnonzero((low <= values) & (values <= high)).tolist()
