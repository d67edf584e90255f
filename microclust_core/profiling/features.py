"""Turn a property's values into features that a vertex has or lacks."""

import math
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date
from typing import Any, Literal, NamedTuple

import numpy as np

from microclust_core.data.arrays import Flags, Reals, Rows
from microclust_core.data.cells import Cell, text_of
from microclust_core.data.pairs import rows_of_pairs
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


class Column(NamedTuple):
    name: str
    held: Rows
    """The features of each vertex."""
    features: Sequence[Feature]
    known: Flags
    cells: Sequence[Cell] = ()
    """Empty for partners and items, which no member is expected to have."""


def column_of(name: str, cells: Sequence[Cell]) -> Column:
    """Each cell counts by its own type, so a property may mix them."""
    holders: dict[Feature, list[int]] = defaultdict(list)
    by_type: dict[type, dict[int, Any]] = defaultdict(dict)
    for vertex, cell in enumerate(cells):
        if cell is not None:
            by_type[float if type(cell) is int else type(cell)][vertex] = cell

    def add(
        kind: Kind, values: dict[int, Iterable[str]], words: Callable[[str], str] = str
    ) -> None:
        for own, text, vertices in _by_value(values):
            holders[Feature(kind, own, text, words(text))] += vertices

    texts, numbers = by_type[str], by_type[float]
    add("value", {v: [text] for v, text in texts.items() if len(text) <= _LONGEST_VALUE})
    if _is_prose(list(texts.values())):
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
    return Column(name, held, [feature for feature, _ in features], known, cells)


def _by_value(values: dict[int, Iterable[str]]) -> Iterator[tuple[str, str, list[int]]]:
    """Each value that repeats, its commonest spelling, and the vertices that have it in any."""
    spellings, by_name = defaultdict(list), defaultdict(list)
    for vertex, texts in values.items():
        for text in texts:
            spellings[text].append(vertex)
    for text in spellings:
        by_name[unicodedata.normalize("NFKC", text).casefold().removesuffix(".")].append(text)
    for name, texts in by_name.items():
        if len(vertices := [vertex for text in texts for vertex in spellings[text]]) > 1:
            yield name, min(texts, key=lambda text: (-len(spellings[text]), text)), vertices


def _is_prose(texts: list[str]) -> bool:
    """Unlike a category's, its values seldom repeat, or are long."""
    long = sum(len(t) > _LONGEST_VALUE or t.count(" ") >= _WORDS_OF_A_LABEL for t in texts)
    return 2 * len(set(texts)) > len(texts) or 2 * long > len(texts)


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
