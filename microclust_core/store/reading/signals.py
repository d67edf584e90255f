"""Turn what was read for each signal into arrays on the source's nodes."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from microclust_core.data.arrays import Keys, Links, Rows, no_rows, starts_of
from microclust_core.data.cells import cell_of, text_of
from microclust_core.data.errors import did_you_mean
from microclust_core.data.graphs.signals import crowd_size, signal_of_items, values_in
from microclust_core.data.lookup import places_among
from microclust_core.data.pairs import adjacency_of_pairs, overlaps, rows_of_pairs
from microclust_core.data.runs.extract import ReadSignal, SourceNodes
from microclust_core.data.tables import objects
from microclust_core.job.paths import Walk
from microclust_core.job.source import Source
from microclust_core.job.source_parts import RecordSource
from microclust_core.store.database.batches import slices
from microclust_core.store.jobs import JobStore
from microclust_core.store.reading.findings import Findings
from microclust_core.store.reading.survey import Survey, judge, survey
from microclust_core.store.statements.source import Scope

_NAMED_AT_ONCE = 50_000


def walked(source: Source, lists: Sequence[Sequence[Any]]) -> dict[str, ReadSignal]:
    """`lists` has, for each node in order, a list for each of the source's walks."""
    columns = iter(
        zip(*lists, strict=True) if lists else [()] * sum(map(len, source.walks.values()))
    )
    found = {}
    for name, walks in source.walks.items():
        own: list[Any] = [next(columns) for _ in walks]
        if walks[0].property:
            own = [[_values(each) for each in own[0]]]
        (first, *others), items = _numbered(own)
        if others:
            found[name] = ReadSignal(Links(_joined(first, others[0], len(items))))
        else:
            signal = signal_of_items(name, first, items)
            found[name] = ReadSignal(signal.links, signal.items, are_nodes=not walks[0].property)
    return found


def _values(found: Iterable[Any]) -> list[str]:
    """A point is one value, though the driver gives it as a tuple."""
    values = chain.from_iterable(map(values_in, found))
    return [each if type(each) is str else _text(each) for each in values]


def _text(value: Any) -> str:
    return text_of(cell_of(value)) if isinstance(value, bool) else str(value).removesuffix(".0")


def _numbered(columns: Sequence[Sequence[Sequence[str]]]) -> tuple[list[Rows], list[str]]:
    flat = objects(chain.from_iterable(chain.from_iterable(columns)))
    numbers, items = pd.factorize(flat)
    starts = [starts_of(np.fromiter(map(len, each), np.int64, len(each))) for each in columns]
    pieces = np.split(
        numbers.astype(np.uint32), np.cumsum([each[-1] for each in starts[:-1]], dtype=int)
    )
    return list(map(Rows, starts, pieces)), items.tolist()


def _joined(left: Rows, right: Rows, middles: int) -> Rows:
    """The edges from those who reach a middle node from the left to those who do from the right."""
    sizes = [np.bincount(side.items, minlength=middles) for side in (left, right)]
    is_crowded = (np.minimum(*sizes) > 1) & (sizes[0] * sizes[1] > crowd_size(left.row_count) ** 2)
    first, second, _ = overlaps(left.where(~is_crowded[left.items]), right, middles)
    return adjacency_of_pairs(first.astype(np.uint32), second.astype(np.uint32), left.row_count)


def as_signal(source: Source, part: SourceNodes | None, keys: Keys) -> ReadSignal:
    """What was read as a source of its own, on the nodes with these keys."""
    if part is None:
        return ReadSignal(Links(no_rows(len(keys))))
    places = places_among(keys, part.keys.tolist())
    rows, there = part.links, places >= 0  # A node may have come between two reads.
    if part.vectors is not None:
        has_one = np.bincount(places[there], minlength=len(keys))
        own = Rows(starts_of(has_one), np.zeros(has_one.sum(), np.uint32))
        return ReadSignal(Links(own), vectors=part.vectors[there])
    if source.records or source.direction != "both":
        names = part.items if source.records else part.nodes.displays
        owners = places[rows.owners()]
        shape = len(keys), max(len(names or ()), 1)
        own = rows_of_pairs(owners[owners >= 0].astype(np.uint32), rows.items[owners >= 0], shape)
        return ReadSignal(
            Links(own),
            list(map(str, names or ())),
            are_nodes=bool(source.records and source.followed),
        )
    links = Links(rows, part.weights).where(there[rows.items] & there[rows.owners()])
    lengths = np.zeros(len(keys), np.int64)
    lengths[places[there]] = links.rows.lengths()[there]
    return ReadSignal(
        Links(Rows(starts_of(lengths), places[links.rows.items].astype(np.uint32)), links.weights)
    )


def with_item_names(store: JobStore, parts: Iterable[SourceNodes]) -> Iterator[SourceNodes]:
    """In place of element ids. Only what two nodes share is ever named."""
    parts, names = list(parts), dict[str, str]()
    for signal in (each for part in parts for each in part.signals.values() if each.are_nodes):
        shared = np.flatnonzero(np.bincount(signal.links.rows.items) > 1).tolist()
        names |= {signal.items[at]: signal.items[at] for at in shared if signal.items}
    handles = list(names)
    for some in slices(len(handles), _NAMED_AT_ONCE):
        (row,) = store.read("source/names_of_items", handles=handles[some])
        names |= {
            handle: name
            for handle, (name,) in zip(handles[some], row["names"], strict=True)
            if name
        }
    for part in parts:
        named = {
            name: each._replace(
                items=[names.get(item, "") for item in each.items or ()], are_nodes=False
            )
            for name, each in part.signals.items()
            if each.are_nodes
        }
        yield replace(part, signals={**part.signals, **named})


def survey_walks(store: JobStore, properties: list[str], findings: Findings) -> list[Survey]:
    """Check the properties and conditions in paths, on all nodes of a label or a type."""
    surveys = []
    for place, walk in store.job.source.placed_walks:
        if walk.property and walk.property not in properties:
            hint = did_you_mean(walk.property, properties)
            say = findings.refuse if place.startswith("source.signals") else findings.warn
            say(f"No node has the property {walk.property!r}.{hint} Correct it under {place}.")
        for noun, probe, filters in _probes(store.job.source, walk):
            job = store.job.model_copy(update={"source": probe})
            own = JobStore(store.database, job, Scope(as_of=store.scope.as_of))
            surveys.append(replace(survey(own, noun), filters=filters))
            judge(own, surveys[-1], properties, findings)
    return surveys


def _probes(source: Source, walk: Walk) -> Iterator[tuple[str, Source, Any]]:
    """Sources of one step, each with the conditions on that step. A step needs a label for this."""
    starts = [tuple(source.label), *(step.labels for step in walk.steps)]
    for start, (types, direction, labels, on_relationship, on_node) in zip(
        starts, walk.steps, strict=False
    ):
        records = RecordSource(relationships=types, direction=direction, label=labels or None)
        for noun, label, key, filters in (
            ("relationship", start, "where", on_relationship),
            ("node", labels, "where_node", on_node),
        ):
            if filters and label:
                conditions: dict[str, Any] = {
                    key: {each.property: each.condition for each in filters}
                }
                yield (
                    noun,
                    Source.model_construct(
                        label=label, key=("name",), records=records, **conditions
                    ),
                    filters,
                )
