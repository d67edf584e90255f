"""Turn the rows that were read for a partition into arrays, and check them on the way."""

from collections import Counter
from dataclasses import replace
from functools import cached_property
from itertools import chain, compress
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from microclust_core.data.arrays import FEW, Counts, Keys, Links, Reals, Vertices, no_rows
from microclust_core.data.errors import InputError, did_you_mean
from microclust_core.data.graphs.distances import closeness, sign_of_distances
from microclust_core.data.graphs.edges import NumberedEdges
from microclust_core.data.graphs.records import frequency_bounds, number_records
from microclust_core.data.graphs.vectors import checked_vectors, sign_of_places
from microclust_core.data.graphs.weights import checked_weights
from microclust_core.data.hashes import hashes_of, mixed
from microclust_core.data.keys import number_keys
from microclust_core.data.lookup import places_among
from microclust_core.data.results.result import Nodes
from microclust_core.data.runs.extract import SourceNodes
from microclust_core.data.runs.run import Partition
from microclust_core.store.database.sessions import Row, joined
from microclust_core.store.jobs import JobStore
from microclust_core.store.reading.checks.items import checked_lists
from microclust_core.store.reading.checks.keys import KeyChecks
from microclust_core.store.reading.findings import Findings
from microclust_core.store.reading.signals import walked

Lists = list[list[Any]]


def no_nodes() -> SourceNodes:
    return SourceNodes(keys=np.empty(0, object), nodes=Nodes([]), links=no_rows(0))


class Numbering:
    def __init__(self, store: JobStore, findings: Findings, properties: list[str]) -> None:
        self._store, self._source = store, store.job.source
        self._findings, self._properties = findings, properties
        self._checks = KeyChecks(store, findings)

    def nodes_of(self, partition: Partition, chunks: list[Row]) -> SourceNodes:
        source, records = self._source, self._source.records
        keys, links = joined(chunks, "keys"), joined(chunks, "links")
        seen = _seen_in(chunks)
        if source.vectors:
            return self._with_vectors(partition, keys, seen, links)
        if source.combines:
            return self._with_walks(partition, keys, seen, links)
        if records and records.property:
            links = checked_lists(records.property, keys, links, partition, self._findings)
        # With weights, a link is a list of the key, the weight and perhaps the unit.
        ends = [[link[0] for link in some] for some in links] if source.units else links
        self._checks.check(partition, keys, ends)
        if None in keys:
            present = [key is not None for key in keys]
            keys, links, ends = (list(compress(c, present)) for c in (keys, links, ends))
            seen = seen.where(present)
        if source.two_sided:
            return self._with_items(keys, seen, links, ends)
        nodes, numbers = _in_order(keys, seen)
        if records:
            _, rows, items = number_records(dict(zip(keys, links, strict=True)))
            return replace(nodes, links=rows, items=items)
        rows, weights = self._edges(nodes.keys, numbers, links, ends).links(source.direction)
        for unit in (each for each in source.units if each.property and not each.is_distance):
            remedy = f"write `distance: {unit.property}` in place of the weight"
            if said := sign_of_distances(Links(rows, weights), unit.property, remedy):
                self._findings.warn(said, partition)
        return replace(nodes, links=rows, weights=weights)

    def _with_walks(
        self, partition: Partition, keys: list[Any], seen: "_Seen", lists: list[Lists]
    ) -> SourceNodes:
        # The second half of a one-step path is the node itself, which is no link.
        walks = [walk for own in self._source.walks.values() for walk in own]
        counted = [at for at, walk in enumerate(walks) if walk.steps or walk.property]
        self._checks.check(
            partition,
            keys,
            [
                [0] * (key is None and any(any(own[at]) for at in counted))
                for key, own in zip(keys, lists, strict=True)
            ],
        )
        present = [key is not None for key in keys]
        nodes, numbers = _in_order(list(compress(keys, present)), seen.where(present))
        lists = list(compress(lists, present))
        return replace(
            nodes, signals=walked(self._source, [lists[at] for at in np.argsort(numbers).tolist()])
        )

    def _edges(self, keys: Keys, numbers: Vertices, links: Lists, ends: Lists) -> NumberedEdges:
        owners = np.repeat(numbers, np.fromiter(map(len, ends), np.int64, len(ends)))
        others = places_among(keys, list(chain.from_iterable(ends)))
        # A node that came or went while the source was being read is not among the keys.
        known = others >= 0
        edges = NumberedEdges(keys, owners[known], others[known].astype(np.uint32))
        if not self._source.units:
            return edges
        flat = list(compress(chain.from_iterable(links), known.tolist()))
        several = len(self._source.units) > 1
        units = np.array([link[2] for link in flat] if several else [0] * len(flat), np.int64)
        weights = self._weights(edges, [link[1] for link in flat], units)
        for own in (units == at for at, each in enumerate(self._source.units) if each.is_distance):
            ends_of_own, mirrored = (
                (edges.sources[own], edges.targets[own]),
                self._source.direction == "both",
            )
            weights[own] = closeness(*ends_of_own, weights[own], None, mirrored=mirrored)
        return edges._replace(weights=weights, units=units if several else None)

    def _weights(self, edges: NumberedEdges, values: list[Any], units: Counts) -> Reals:
        faulty: list[int] = []

        def relationship(at: int) -> str:
            faulty.append(at)
            unit = self._source.units[units[at]]
            start, end = edges.keys[[edges.sources[at], edges.targets[at]]].tolist()
            kind = "edge" if self._source.query else f"{unit.type} relationship".lstrip("* ")
            return f"the {kind} from {start!r} to {end!r}, in {unit.property!r},"

        try:
            return checked_weights(values, len(values), relationship)
        except InputError as error:
            name, value = self._source.units[units[faulty[-1]]].property or "", values[faulty[-1]]
            if self._source.query or not isinstance(value, int | float | None):
                raise
            if name not in self._properties:
                hint = did_you_mean(name, self._properties)
                raise InputError(
                    f"No relationship has the weight {name!r}.{hint} Correct it."
                ) from None
            raise InputError(f"{error} `where: {{{name}: {{min: 0}}}}` leaves them out.") from None

    def _with_items(self, keys: list[Any], seen: "_Seen", links: Lists, ends: Lists) -> SourceNodes:
        """Both sides as nodes, whose keys are all text."""
        records, keys = self._source.records, list(map(str, keys))
        assert records is not None
        if records.property:
            shown = {f"{records.property}:{item}": (item, "") for item in chain.from_iterable(ends)}
            ends = [[f"{records.property}:{item}" for item in some] for some in ends]
        else:
            shown = self._item_nodes(set(chain.from_iterable(ends)), set(keys))
        holders = Counter(chain.from_iterable(map(set, ends)))
        low, high = map(records.similarity.get, ("min_frequency", "max_frequency"))
        least, most = frequency_bounds(low, high, len(keys))
        items = [item for item in shown if least <= holders[item] <= most]
        if clash := set(keys).intersection(items):
            raise InputError(f"{min(clash)!r} is the key of a record and of an item. Change one.")
        nodes, numbers = _in_order(keys + items, seen.and_then([shown[item] for item in items]))
        rows, weights = self._edges(nodes.keys, numbers[: len(keys)], links, ends).links()
        return replace(nodes, links=rows, weights=weights, is_item=numbers.argsort() >= len(keys))

    def _item_nodes(self, wanted: set[str], records: set[str]) -> dict[str, Any]:
        """The display name and the element id of each item."""
        if both := wanted & records:
            raise InputError(
                f"{min(both)!r} would be both a record and an item. Name the items' labels in "
                "source.records.label, or use relationships with direction."
            )
        displays, repeated = self._all_items
        if twice := wanted & repeated:
            raise InputError(
                f"Several nodes are the item {min(twice)!r}, but in a two-sided job each gets its "
                "own memberships. Choose a unique source.records.key, or leave it out."
            )
        return {key: displays[key] for key in wanted if key in displays}

    @cached_property
    def _all_items(self) -> tuple[dict[str, Any], set[str]]:
        rows = self._store.read("published/items")
        keys = joined(rows, "keys")
        repeated = {key for key, count in Counter(keys).items() if count > 1}
        return dict(zip(keys, zip(*_seen_in(rows), strict=True), strict=True)), repeated

    def _with_vectors(
        self, partition: Partition, keys: list[Any], seen: "_Seen", vectors: list[Any]
    ) -> SourceNodes:
        options, present = self._source.vectors, [vector is not None for vector in vectors]
        assert options is not None
        self._checks.check(partition, keys, [[0] * has for has in present])
        if any(present) and (count := present.count(False)):
            text = f"Nodes without a vector in {options.property!r} are left out: {count:,}."
            self._findings.warn(text, partition)
        keys, vectors = (list(compress(c, present)) for c in (keys, vectors))
        nodes, numbers = _in_order(keys, seen.where(present))
        in_order = [vectors[at] for at in np.argsort(numbers).tolist()]
        matrix = checked_vectors(nodes.keys, in_order, options.metric)
        if said := sign_of_places(matrix, options.metric, "write `metric: haversine`"):
            self._findings.warn(said, partition)
        return replace(nodes, vectors=matrix)


class _Seen(NamedTuple):
    """What is read of each node beside its key."""

    displays: list[Any]
    handles: list[str]

    def where(self, present: list[bool]) -> "_Seen":
        return _Seen(*(list(compress(column, present)) for column in self))

    def and_then(self, more: list[tuple[Any, str]]) -> "_Seen":
        return _Seen(*([*column, *(row[at] for row in more)] for at, column in enumerate(self)))


def _seen_in(rows: list[Row]) -> _Seen:
    return _Seen(joined(rows, "displays"), joined(rows, "handles"))


def _in_order(keys: list[Any], seen: _Seen) -> tuple[SourceNodes, Vertices]:
    """The nodes without links, and the place of each key among them."""
    ordered, (numbers,) = number_keys(keys if len(keys) <= FEW else pa.array(keys))
    order = np.argsort(numbers)
    shown = map(seen.displays.__getitem__, order.tolist())
    texts = [None if each is None else str(each) for each in shown]
    handles = np.array(seen.handles, object)[order]
    nodes = Nodes(texts, None, handles, mixed(hashes_of(ordered), hashes_of(handles)))
    return SourceNodes(keys=ordered, nodes=nodes, links=no_rows(len(ordered))), numbers
