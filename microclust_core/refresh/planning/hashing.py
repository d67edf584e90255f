"""The digests of a result, from its arrays and with no Python for each cluster."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from microclust_core.data.arrays import Counts, Flags, Keys
from microclust_core.data.hashes import Hashes, hash_of, hashed_text, hashes_of, mixed, sums_between
from microclust_core.data.results.cluster import StoredCluster
from microclust_core.data.results.members import text_of_keys
from microclust_core.data.results.memberships import Memberships
from microclust_core.data.results.result import CLUSTER, Result
from microclust_core.data.runs.digests import ID, Buckets, Digests, Entries, Whole, bucket_names
from microclust_core.data.runs.plan import Plan
from microclust_core.data.tables import Table
from microclust_core.job.job import Job
from microclust_core.outputs import Declaration, NodeKey, NodeKeys
from microclust_core.refresh.planning.wanted import guest_flags

_NONE = np.empty(0, np.uint64)


def output_hash(job: Job) -> str:
    return f"{hash_of(job.output.model_dump(), job.has_groups):016x}"


def node_digests(clusters: Iterable[StoredCluster]) -> Hashes:
    """Of their own properties, without the id and the profile."""
    # The first member tells integers from their texts.
    return hashes_of(
        [
            hashed_text((*each[1:4], each.members[:1], *each[5:-2])) + text_of_keys(each.members)
            for each in clusters
        ]
    )


class Hashed:
    """A declared output is hashed with all its columns, so no change of it can be passed over.

    What was read from Neo4j gets the same `links` and `buckets` as the result that it came from.
    """

    def __init__(self, wanted: Result, job: Job) -> None:
        assert wanted.nodes.fingerprints is not None
        self.wanted, self.job = wanted, job
        self.names = bucket_names(wanted.nodes.fingerprints)
        """The bucket of each vertex."""
        self._vertices = np.append(wanted.nodes.fingerprints, np.uint64(0))  # The last is for -1.
        self._between_nodes: dict[Declaration, Buckets] = {}

    @cached_property
    def clusters(self) -> Hashes:
        """For each row, of all that the result alone decides."""
        wanted, source, shown = self.wanted, self.job.source, self._vertices[:-1]
        if source.display or source.two_sided:
            shown = mixed(shown, hashes_of(wanted.nodes.displays or []))
        digests = self._leading_to.copy()
        for level in (each for each in wanted.levels if wanted.span(each)):
            (rows, *evidence), span = wanted.at(level), wanted.span(level)
            guests = None if level == CLUSTER else guest_flags(wanted, level)
            sums = sums_between(rows.starts, mixed(shown[rows.items], *evidence, guests))
            digests[span.start : span.stop] += mixed(sums, level)
        for row, mark in wanted.marks.items():
            digests[row] ^= np.uint64(hash_of(mark))
        return digests

    def links(self, memberships: Memberships) -> Hashes:
        """For each row, of the relationships that lead to it. The first rows have `memberships`."""
        rows, ties, weights, is_item, confidence = memberships
        evidence = (_numbers(each, len(ties)) for each in (ties, weights, confidence))
        sides = np.zeros(len(ties), np.bool_) if is_item is None else is_item
        digests = self._leading_to.copy()
        own = mixed(self._vertices[rows.items], sides, *evidence)
        digests[: rows.row_count] += sums_between(rows.starts, own)
        return digests

    def buckets(self, declared: Declaration, ids: Keys, foreign: Counts | None = None) -> Buckets:
        """Of an output whose rows belong to their `node`.

        A vertex with a `foreign` value gets a digest that no result has, and so is read again.
        """
        vertices, table = self._vertices, self.wanted.tables.get(declared.name)
        if table is None:
            return self._bucketed(np.empty(0, np.int64), _NONE)
        if not declared.is_relationship:
            owners, others = table["node"], table["node"][:0] if foreign is None else foreign
            digests = mixed(vertices[owners], hashes_of(ids)[table["cluster"]])
            return self._bucketed(np.append(owners, others), np.append(digests, vertices[others]))
        if declared not in self._between_nodes:
            sums = np.zeros(len(vertices), np.uint64)
            np.add.at(sums, table["node"], self._rows(declared, "other"))
            owners = np.flatnonzero(np.bincount(table["node"]))
            digests = mixed(vertices[owners], sums[owners])
            self._between_nodes[declared] = self._bucketed(owners, digests)
        return self._between_nodes[declared]

    def after(self, plan: Plan, inputs: str | None = None) -> Digests | None:
        """What holds once the plan is applied. None if someone gave a cluster an id of theirs."""
        names, wanted, job = plan.ids.tolist(), self.wanted, self.job
        if {*map(type, names)} - {str} or {*map(len, names)} - {ID.itemsize}:
            return None
        if not (text := "".join(names)).isascii():
            return None
        ids = np.frombuffer(text.encode(), ID)
        entries = Table(plan.digests, digests=self.clusters, ids=ids)
        entries["parents"] = np.append(ids, b"")[wanted.clusters["parent"]]
        entries["links"] = self.links(wanted.linked(job.source.items_are_members))
        foreign = {name: each.foreign for name, each in plan.differences.items()}
        buckets = {
            each.name: self.buckets(each, plan.ids, foreign.get(each.name))
            for each in job.output.declared
            if each.owner == "node"
        }
        whole = Whole(_NONE, _NONE)
        # Someone else's value is looked at every night, which takes a result.
        if inputs and not any(map(len, foreign.values())):
            properties = (each.name for each in job.output.tables if not each.is_relationship)
            values = sum(wanted.tables[name].row_count for name in properties)
            whole = Whole(*np.array([[int(inputs, 16)], [values]], np.uint64))
        return Digests(Entries(**entries.take(self.clusters.argsort())), buckets, whole)

    def differing(self, kept: Buckets, wanted: Buckets) -> Flags:
        """The vertices in the buckets that are not the same in both."""
        if all(np.array_equal(kept[at], wanted[at]) for at in (0, 1)):
            return np.zeros(len(self.names), np.bool_)
        names = np.concatenate([_lacking(kept, wanted), _lacking(wanted, kept)])
        return np.asarray(pd.Index(self.names).isin(names))

    @cached_property
    def _leading_to(self) -> Hashes:
        """For each row, of the declared outputs that end at it."""
        digests = np.zeros(self.wanted.row_count, np.uint64)
        for declared in (each for each in self.job.output.tables if each.owner == "cluster"):
            clusters = self.wanted.tables[declared.name]["cluster"]
            np.add.at(digests, clusters, self._rows(declared, "node"))
        return digests

    def _rows(self, declared: Declaration, end: str) -> Hashes:
        """Of each row's columns, and the vertex at one end. A null counts as no column does."""
        table = self.wanted.tables[declared.name]
        digests = mixed(self._vertices[table[end]])
        for place, (name, kind) in enumerate(declared.columns.items()):
            if name in table:
                values = self._bits(kind, table[name])
                digests += mixed(self._vertices[table[end]] + values, place) * (values != 0)
        return mixed(digests)

    def _bits(self, kind: type, column: NDArray[Any]) -> Hashes:
        """Zero for a null."""
        if kind is NodeKey:
            return np.asarray(self._vertices[column])
        if kind is NodeKeys:
            factors = mixed(np.arange(column.shape[1])) | np.uint64(1)
            return np.asarray(self._vertices[column] @ factors)
        if kind in (str, list):
            texts = column if kind is str else ["\n".join(each or ()) for each in column.tolist()]
            places, distinct = pd.factorize(np.asarray(texts, object))
            bits: Hashes = np.append(hashes_of(distinct) * distinct.astype(np.bool_), np.uint64(0))
            return np.asarray(bits[places])
        return _numbers(column, len(column))

    def _bucketed(self, owners: Counts, digests: Hashes) -> Buckets:
        order = self.names[owners].argsort()
        names = self.names[owners[order]]
        firsts = np.flatnonzero(np.diff(names.astype(np.int64), prepend=-1))
        return Buckets(names[firsts], sums_between(np.append(firsts, len(names)), digests[order]))


def _numbers(column: NDArray[Any] | None, count: int) -> Hashes:
    """The same bits for a number of any type, and zero for a null."""
    if column is None:
        return np.zeros(count, np.uint64)
    values = column.astype(np.float64)
    return np.asarray(np.where(np.isnan(values), np.uint64(0), ~values.view(np.uint64)))


def _lacking(buckets: Buckets, others: Buckets) -> NDArray[np.uint32]:
    """The names of the buckets that `others` does not have with the same digest."""
    if not len(others.names):
        return buckets.names
    at = others.names.searchsorted(buckets.names).clip(max=len(others.names) - 1)
    differs: Flags = (others.names[at] != buckets.names) | (others.digests[at] != buckets.digests)
    return buckets.names[differs]
