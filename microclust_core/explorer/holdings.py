"""What each vertex has: its described values, and its items or edges in each signal."""

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from microclust_core.data.arrays import Counts, Rows, starts_of
from microclust_core.data.cells import ITEMS, SIGNAL, Cell, text_of
from microclust_core.data.results.result import Result
from microclust_core.data.tables import objects

MAX_HELD_BYTES = 4_000_000
"""About what all holdings together may add to the page, before it is compressed."""
_LONGEST_TEXT = 200


class _Holding(NamedTuple):
    name: str
    kind: Literal["values", "items", "edges"]
    rows: Rows
    """For each vertex, places in `texts`, or for edges the other vertices."""
    texts: list[str] | None


def packed_holdings(
    result: Result, rank: Counts, *, is_published: bool
) -> tuple[list[dict[str, Any]], dict[str, Any]]:
    """The facts and the arrays. If not all fit, the vertices of the lowest `rank` have theirs."""
    holdings, order = list(_holdings(result, is_published)), rank.argsort()
    costs = sum(map(_costs, holdings), np.zeros(len(rank)))
    fits = (costs[order].cumsum() <= MAX_HELD_BYTES)[order.argsort()]
    members = result.memberships.members().rows
    facts, arrays = [], dict[str, Any](hasHoldings=fits)
    for at, (name, kind, rows, texts) in enumerate(holdings):
        if kind == "values":
            arrays[f"held{at}Known"] = members.sums(rows.lengths()[members.items] > 0) > 0
        rows = rows.where(fits[rows.owners()])
        items: Any = rows.items
        if texts is not None:
            used, items = np.unique(items, return_inverse=True)
            texts = [_cut(texts[each]) for each in used.tolist()]
        arrays |= {f"held{at}Counts": rows.lengths(), f"held{at}": items}
        facts.append({"name": name, "kind": kind, "texts": texts})
    return facts, arrays


def _holdings(result: Result, is_published: bool) -> Iterator[_Holding]:
    columns, records = result.nodes.columns or {}, result.graph.records
    for name, cells in columns.items():
        if name == ITEMS:
            yield _Holding("items", "items", *_numbered(cells))
        elif not name.startswith(SIGNAL):
            yield _Holding(name, "values", *_numbered(cells))
    for name, (rows, _), items, *_ in result.graph.signals:
        texts = None if items is None else list(items)
        yield _Holding(name, "edges" if items is None else "items", rows, texts)
    # A job reads its records' items as numbers, and their names only as a column.
    if records and not is_published:
        yield _Holding("items", "items", records.rows, list(map(str, records.items)))


def _numbered(cells: Iterable[Cell]) -> tuple[Rows, list[str]]:
    lists = [e if isinstance(e, list) else [] if e is None else [text_of(e)] for e in cells]
    places, texts = pd.factorize(objects(chain.from_iterable(lists)))
    return Rows(starts_of(np.fromiter(map(len, lists), np.int64)), places), list(texts)


def _costs(holding: _Holding) -> Any:
    """Of each vertex: two bytes for an entry, and its share of the entry's text."""
    _, _, rows, texts = holding
    each = np.full(len(rows.items), 2.0)
    if texts:
        lengths = np.fromiter(map(len, texts), np.int64).clip(max=_LONGEST_TEXT)
        each += lengths[rows.items] / np.bincount(rows.items)[rows.items]
    return np.bincount(rows.owners(), each, rows.row_count)


def _cut(text: str) -> str:
    return text if len(text) <= _LONGEST_TEXT else f"{text[:_LONGEST_TEXT]}…"
