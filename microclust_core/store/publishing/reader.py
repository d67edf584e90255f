"""Read a job's current output as results, and find the source nodes that a plan links to."""

from collections.abc import Mapping, Sequence
from concurrent.futures import Future, wait
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np

from microclust_core.data.arrays import Key, Keys, Rows, no_rows, starts_of
from microclust_core.data.graphs.graph import GraphData
from microclust_core.data.lookup import places_among
from microclust_core.data.results.cluster import StoredCluster
from microclust_core.data.results.decisions import mark_in
from microclust_core.data.results.memberships import Memberships
from microclust_core.data.results.method import Method
from microclust_core.data.results.places import NO_PLACE
from microclust_core.data.results.result import CLUSTER, Result
from microclust_core.data.results.stored_profile import PROPERTIES
from microclust_core.data.runs.run import Partition
from microclust_core.data.tables import Table, objects
from microclust_core.outputs import Declaration
from microclust_core.store.database.sessions import Row, by_partition, in_background, joined
from microclust_core.store.jobs import JobStore
from microclust_core.store.publishing.profiles import read_profiles
from microclust_core.store.publishing.properties import shared_out
from microclust_core.store.publishing.tables import read_rows, stored_table


class OutputReader:
    """Sets the server to work at once, on all statements side by side.

    `tables` has the declared outputs to read, each with the parameters that narrow it, if any.
    With `ids`, only those clusters and groups are read. A `brief` read leaves out the members of
    the groups above level 1.
    """

    def __init__(
        self,
        store: JobStore,
        tables: Mapping[Declaration, Mapping[str, list[Any]]],
        *,
        brief: bool = False,
        **ids: list[str],
    ) -> None:
        self._store = store
        self._clusters = in_background(store.read, "published/clusters", brief=brief, **ids)
        self._tables = {e: in_background(read_rows, store, e, **tables[e]) for e in tables}
        self._profiles = in_background(read_profiles, store, PROPERTIES, **ids)

    def wait(self) -> None:
        reads: list[Future[Any]] = [self._clusters, *self._tables.values(), self._profiles]
        wait(reads)

    def result(self, at: Partition, keys: Keys, method: Method) -> Result:
        """One partition's output as it is found, with whatever others have done to it since.

        Its vertices are the `keys`, and after them whatever else a membership starts at. Its rows
        are in no order, and its columns hold any values.
        """
        own, profiles = joined(self._rows[at], "clusters"), self._profiles.result()
        fields: list[Any] = list(zip(*own, strict=True))[:11] or [()] * 11
        for place in (4, 6, 7, 8, 10):
            fields[place] = _tuples(fields[place])
        fields[9] = map(mark_in, fields[9])
        stored = list(map(StoredCluster, *fields, map(profiles.get, fields[0])))
        read = self._table_rows.items()
        tables = {each.name: stored_table(each, rows[at], keys) for each, rows in read}
        linked = list(chain.from_iterable(row[11] for row in own))
        vertices = places_among(keys, linked)
        if len(strangers := np.flatnonzero(vertices < 0)):
            vertices[strangers] = len(keys) + np.arange(len(strangers))
            keys = np.concatenate([keys, objects(map(linked.__getitem__, strangers.tolist()))])
        rows = Rows(starts_of(np.array([len(row[11]) for row in own])), vertices.astype(np.uint32))
        memberships = Memberships(rows, *_evidence(own, self._store.statements.holds))
        level = np.array([CLUSTER if e.level is None else max(e.level, 0) for e in stored], int)
        clusters = Table(level=level, parent=np.full(len(stored), NO_PLACE))
        graph = GraphData(keys, no_rows(len(keys)))
        return Result(graph, method, memberships, clusters, stored=stored, tables=tables)

    @cached_property
    def owners(self) -> dict[str, Partition]:
        """The partition of each cluster and group."""
        return {row[0]: at for at, rows in self._rows.items() for row in joined(rows, "clusters")}

    @cached_property
    def _rows(self) -> dict[Partition, list[Row]]:
        return by_partition(self._clusters.result())

    @cached_property
    def _table_rows(self) -> dict[Declaration, dict[Partition, list[Row]]]:
        return {
            each: by_partition(answer.result())
            if each.is_relationship
            else shared_out(self._store, answer.result(), self.owners)
            for each, answer in self._tables.items()
        }


def _tuples(values: Sequence[Any]) -> list[tuple[Any, ...]]:
    return [tuple(e) if type(e) is list else () if e is None else (e,) for e in values]


def _evidence(clusters: list[Any], holds: Mapping[str, bool]) -> list[Any]:
    """The ties, and perhaps weights, sides and confidence. What is damaged gets the ties None."""
    has_sides, width = holds["evidence"], 3 + holds["confidence"]
    # Under a concurrent deletion, a cluster's two lists can differ in length.
    lost = [None] * width if has_sides else None
    rows = (ties if len(ties) == len(keys) else [lost] * len(keys) for *_, keys, ties in clusters)
    if not has_sides:
        return [objects(chain.from_iterable(rows))]
    ties, weights, sides, *rest = map(
        objects, list(zip(*chain(*rows), strict=True)) or [()] * width
    )
    ties[[side not in (None, "item") for side in sides]] = None
    return [ties, weights, sides == "item", *rest]


def locate(
    store: JobStore, wanted: Mapping[Partition, Mapping[Key, str | None]]
) -> dict[Partition, dict[Key, str]]:
    """The element id of each key's node, so that writing needs no index on the key.

    `wanted` has those that were read with the source. Only the ones that no longer hold are sought.
    """
    found = {at: {key: h for key, h in hints.items() if h} for at, hints in wanted.items()}
    if keys := list(chain.from_iterable(found.values())):
        owners = list(chain.from_iterable([at] * len(hints) for at, hints in found.items()))
        handles = list(chain.from_iterable(hints.values() for hints in found.values()))
        asked = {"partitionOf": owners} if store.job.source.partition_by else {}
        rows = store.read("published/confirm", keys=keys, handles=handles, **asked)
        for place in rows[0]["stale"]:
            del found[owners[place]][keys[place]]
    lost = {at: wanted[at].keys() - found[at].keys() for at in wanted}
    if sought := set(chain.from_iterable(lost.values())):
        for row in store.read("published/locate", keys=list(sought)):
            at, own = row.get("partition"), dict(zip(row["keys"], row["handles"], strict=True))
            # An item is in no partition, and so may be in any.
            is_shared = at is None and store.job.source.items_are_members
            for each in lost if is_shared else lost.keys() & {at}:
                found[each] |= {key: own[key] for key in lost[each] & own.keys()}
    return found
