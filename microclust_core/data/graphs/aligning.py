"""Put graphs and records that each have their own keys on the same vertices, as signals."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np

from microclust_core.data.arrays import Keys, Links, Rows, Vertices, starts_of
from microclust_core.data.errors import InputError, did_you_mean
from microclust_core.data.graphs.contribution import Contribution
from microclust_core.data.graphs.graph import GraphData
from microclust_core.data.graphs.records import Records, number_records
from microclust_core.data.graphs.signals import (
    Signal,
    checked_importance,
    signal_of_items,
    values_in,
)
from microclust_core.data.keys import number_keys

GivenSignal: TypeAlias = GraphData | Records


def aligned(
    given: Mapping[str, GivenSignal],
    importance: Mapping[str, Any],
    supporting: Collection[str],
) -> tuple[Keys, list[Signal]]:
    """All their keys, and the signals. Two sides, a direction and records all give items."""
    for name in (name for name in (*importance, *supporting) if name not in given):
        hint = did_you_mean(name, given, f"The signals are {', '.join(map(repr, given))}.")
        raise InputError(f"There is no signal {name!r}.{hint}")
    if all(name in supporting or importance.get(name) == 0 for name in given):
        raise InputError(
            "No signal can make a tie: a supporting one only strengthens those of others. "
            "Give at least one that is not supporting, and has an importance above 0."
        )
    parts = {name: _as_records(each) or each for name, each in given.items()}
    try:
        keys, places = number_keys(*(each.keys for each in parts.values()))
    except InputError as error:
        raise InputError(f"All signals must know a vertex by the same key. {error}") from None
    signals = [
        spread(_signal_of(name, each), own, len(keys))._replace(
            importance=checked_importance(name, importance.get(name)), supporting=name in supporting
        )
        for (name, each), own in zip(parts.items(), places, strict=True)
    ]
    return keys, signals


def as_one_signal(graph: GraphData, name: str) -> GraphData:
    """The same graph, which says that this signal gave all of it."""
    edges = graph.edge_count
    return replace(
        graph,
        contributions=[Contribution(name, graph.linked_count, edges, 1.0, "ties", edges, 1.0)],
    )


def records_of(pairs: Iterable[tuple[Any, Any]]) -> Records:
    """From keys that each come with one value or a collection of values, once or several times."""
    grouped: dict[Any, list[Any]] = {}
    for key, cell in pairs:
        is_many = isinstance(cell, Iterable) and not isinstance(cell, str | bytes)
        grouped.setdefault(key, []).extend(values_in(list(cell) if is_many else cell))
    return number_records(grouped)


def spread(signal: Signal, places: Vertices, count: int) -> Signal:
    """On `count` vertices, among which its own have these rising places."""
    (rows, weights), lengths = signal.links, np.zeros(count, np.int64)
    lengths[places] = rows.lengths()
    items = places[rows.items] if signal.items is None else rows.items
    return signal._replace(links=Links(Rows(starts_of(lengths), items), weights))


def _signal_of(name: str, given: GivenSignal) -> Signal:
    if isinstance(given, Records):
        return signal_of_items(name, given.rows, given.items)
    return Signal(name, given.links)


def _as_records(given: GivenSignal) -> Records | None:
    if isinstance(given, Records):
        return given
    if given.is_item is not None:
        own = np.flatnonzero(~given.is_item)
        return Records(given.keys[own], given.rows.take(own), given.keys.tolist())
    if given.directed:
        return Records(given.keys, given.rows, given.keys.tolist())
    return given.records
