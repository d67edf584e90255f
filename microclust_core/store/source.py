"""Read a job's source in bulk."""

import logging
from difflib import get_close_matches
from itertools import chain, compress
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from microclust_core.model.arrays import Key, Keys, Rows, Vertices, adjacency_of_pairs
from microclust_core.model.errors import InputError
from microclust_core.model.job import Job, Range
from microclust_core.model.keys import number_keys
from microclust_core.model.places import places_among
from microclust_core.model.records import number_records
from microclust_core.store.custom_query import read_pairs
from microclust_core.store.faults import StatementError
from microclust_core.store.jobs import JobStore
from microclust_core.store.published import joined
from microclust_core.store.source_keys import check_keys

logger = logging.getLogger(__name__)

_NUMBERS = ("INTEGER", "FLOAT")
_DAYS = ("DATE", "ZONED DATETIME", "LOCAL DATETIME", "STRING")


class SourceNodes(NamedTuple):
    """In the order of their keys. A node's links are its neighbours, or a record's items."""

    keys: Keys
    displays: list[str | None]
    links: Rows


def read_source(store: JobStore, last_time: Job | None = None) -> SourceNodes:
    """Read the source. `last_time` is the job as it was last published, if it ever was."""
    source = store.job.source
    _check_names(store, last_time)
    try:
        for name, wanted in source.where.items():
            _check_filtered_values(store, name, wanted)
        pairs = read_pairs(store) if source.query else {}
        kind = "nodes" if source.query else "records" if source.records else "edges"
        chunks = store.read(f"source/{kind}")
    except StatementError as error:
        raise InputError(f"Cannot read the source of job {store.job.name!r}. {error}") from error
    keys, displays, links = (joined(chunks, column) for column in ("keys", "displays", "links"))
    if source.records and source.records.property:
        links = _checked_lists(keys, links, source.records.property)
    check_keys(store, keys, links)
    if source.query:
        links = _links_of_pairs(store, keys, pairs)
    if None in keys:
        present = [key is not None for key in keys]
        keys, displays, links = (list(compress(c, present)) for c in (keys, displays, links))
    ordered, (numbers,) = number_keys(pa.array(keys))
    if source.records:
        rows = number_records(dict(zip(keys, links, strict=True))).rows
    else:
        rows = _neighbours(ordered, numbers, links)
    return SourceNodes(ordered, _displays(store, displays, np.argsort(numbers).tolist()), rows)


def _neighbours(keys: Keys, numbers: Vertices, links: list[list[Any]]) -> Rows:
    owners = np.repeat(numbers, np.fromiter(map(len, links), np.int64, len(links)))
    others = places_among(keys, list(chain.from_iterable(links)))
    # A node that came or went while the source was being read is not among the keys.
    known = others >= 0
    return adjacency_of_pairs(owners[known], others[known].astype(np.uint32), len(keys))


def _check_names(store: JobStore, last_time: Job | None) -> None:
    """A name that was never seen is a typing error. One that has fallen empty is for the checks."""
    (in_use,) = store.read("source/names")
    source, before = store.job.source, last_time.source if last_time else None
    for noun, names, present, known in (
        ("label", source.labels, in_use["labels"], before.labels if before else ()),
        ("relationship type", source.types, in_use["types"], before.types if before else ()),
    ):
        for name in names:
            if name in present:
                continue
            if name not in known:
                raise InputError(f"The database has no {noun} {name!r}. {_suggest(name, present)}")
            logger.warning("Nothing has the %s %r any longer.", noun, name)


def _suggest(name: str, present: list[str]) -> str:
    by_case = {other.casefold(): other for other in present}
    if near := get_close_matches(name.casefold(), by_case, n=1):
        return f"Did you mean {by_case[near[0]]!r}?"
    if not present:
        return "It has none at all: load the graph first, or check NEO4J_DATABASE."
    return f"It has {', '.join(sorted(present)[:10])}{', ...' if len(present) > 10 else '.'}"


def _check_filtered_values(store: JobStore, name: str, wanted: Range) -> None:
    rows = store.read("source/filtered_values", types=list(store.job.source.types), property=name)
    examples = {row["type"].removesuffix(" NOT NULL"): row["example"] for row in rows}
    if list(examples) == ["NULL"]:
        raise InputError(
            f"No source relationship has the property {name!r}. Correct it under source.where."
        )
    usable, noun = (_DAYS, "dates") if wanted.holds_dates else (_NUMBERS, "numbers")
    for kind, example in examples.items():
        if kind == "NULL":
            logger.warning("Source relationships without the property %r are left out.", name)
        elif kind not in usable:
            raise InputError(
                f"source.where compares {name!r} with {noun}, but it holds values such as "
                f"{example!r} ({kind}). Convert them, or use source.query."
            )


def _checked_lists(keys: list[Any], values: list[Any], name: str) -> list[list[Any]]:
    if values and values.count(None) == len(values):
        raise InputError(
            f"No source node has the property {name!r}. Correct it under source.records."
        )
    for key, value in zip(keys, values, strict=True):
        if value is not None and not isinstance(value, list):
            raise InputError(
                f"The property {name!r} must hold a list of items, but {key!r} has {value!r:.60}. "
                "Split it into a list first."
            )
    return [value or [] for value in values]


def _links_of_pairs(
    store: JobStore, keys: list[Any], pairs: dict[Key, list[Key]]
) -> list[list[Key]]:
    """Hang the query's pairs on the source nodes, and tell of keys that no such node has."""
    returned = {*pairs, *chain.from_iterable(pairs.values())}
    strangers = returned.difference(keys)
    if strangers:
        source = store.job.source
        examples = ", ".join(sorted(map(repr, strangers))[:3])
        fault = (
            f"{len(strangers):,} of the keys that source.query returns, such as {examples}, are "
            f"not the {source.key} of any {' or '.join(source.label)} node."
        )
        if strangers == returned:
            raise InputError(f"{fault} Return that property as source and target.")
        logger.warning("%s Their edges are left out.", fault)
    return [[other for other in pairs.get(key, ()) if other not in strangers] for key in keys]


def _displays(store: JobStore, values: list[Any], order: list[int]) -> list[str | None]:
    name = store.job.source.display
    if name and values and values.count(None) == len(values):
        logger.warning("No source node has the display property %r, so keys are shown.", name)
    return [None if values[at] is None else str(values[at]) for at in order]
