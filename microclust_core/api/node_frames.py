"""A user's DataFrame of vertices, as the columns that describe a graph's."""

import logging
from collections.abc import Iterable
from typing import Any

import numpy as np

from microclust_core.data import column_names
from microclust_core.data.arrays import Key
from microclust_core.data.cells import Cell, Columns, cell_of, text_of
from microclust_core.data.errors import InputError, did_you_mean
from microclust_core.data.graphs.graph import GraphData

logger = logging.getLogger(__name__)


def columns_in(
    graph: GraphData, frame: Any, wanted: str | Iterable[str] | None, key: Any, display: Any
) -> tuple[Columns, dict[Key, str]]:
    """The cells of each vertex, and the display names. Without `wanted`, all other columns."""
    if frame is None:
        if (wanted, key, display) != (None, None, None):
            raise InputError(
                "columns, key and display name columns of a DataFrame. Pass that as the first "
                "argument."
            )
        return {}, {}
    frame = _as_frame(frame)
    key = _key_column(frame) if key is None else key
    if wanted is None:
        wanted = [name for name in frame.columns if name not in (key, display)]
    names = [wanted] if isinstance(wanted, str) else list(dict.fromkeys(wanted))
    for name in (*names, *(each for each in (key, display) if each is not None)):
        _check_column(frame, name)
    rows = _rows_of(graph, frame.index if key is None else frame[key], key)

    def cells(name: Any) -> list[Cell]:
        values = [*map(cell_of, frame[name].tolist()), None]
        return [values[row] for row in rows]

    shown = zip(graph.keys.tolist(), () if display is None else cells(display), strict=False)
    columns = {str(name): cells(name) for name in names}
    for name in (name for name, some in columns.items() if all(c is None for c in some)):
        logger.warning("No vertex has a value in the column %r.", name)
    return columns, {k: text_of(c) for k, c in shown if c is not None}


def _as_frame(given: Any) -> Any:
    from pandas import DataFrame, Series

    if isinstance(given, Series):
        return given.to_frame("value" if given.name is None else given.name)
    if not isinstance(given, DataFrame) and hasattr(given, "to_pandas"):
        return given.to_pandas()
    if not isinstance(given, DataFrame):
        raise InputError(
            f"describe takes a DataFrame with a row for each vertex, not a {type(given).__name__}."
        )
    return given


def _key_column(frame: Any) -> Any:
    """None is the index, which serves unless it only counts the rows."""
    counts_rows = frame.index.name is None and frame.index.dtype.kind == "i"
    at = column_names.first_named(list(map(str, frame.columns)), column_names.KEYS)
    return frame.columns[at] if counts_rows and at is not None else None


def _check_column(frame: Any, name: Any) -> None:
    names = list(frame.columns)
    if names.count(name) > 1:
        raise InputError(f"The DataFrame has several columns named {name!r}. Keep one.")
    if name not in names:
        hint = did_you_mean(name, map(str, names), f"It has {names!r:.200}.")
        raise InputError(f"The DataFrame has no column {name!r}.{hint}")


def _rows_of(graph: GraphData, keys: Any, name: Any) -> list[int]:
    """The row of each vertex, or -1. Keys are compared as text, so 7 finds "7"."""
    where = "The DataFrame's index" if name is None else f"The column {name!r}"
    texts = [k if isinstance(k, str) else text_of(cell_of(k)) for k in keys.tolist()]
    row_of = {text: row for row, text in enumerate(texts)}
    if twice := next((t for row, t in enumerate(texts) if t and row_of[t] != row), None):
        raise InputError(f"{where} has the key {twice!r} twice. Keep one row for each vertex.")
    rows = np.array([row_of.get(str(key), -1) for key in graph.keys.tolist()], np.int64)
    if (is_item := graph.is_item) is not None:
        rows[is_item] = -1
    if len(rows) and rows.max() < 0:
        raise InputError(
            f"{where} has no key of the graph, such as {graph.keys[:1].tolist()[0]!r}. "
            "Name the column of keys, as in key='ticker'."
        )
    return list(rows.tolist())
