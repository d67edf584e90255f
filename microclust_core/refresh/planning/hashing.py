"""The digests of a result, from its arrays and with no Python for each cluster."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from microclust_core.data.arrays import Counts, Flags, Keys
from microclust_core.data.hashes import Hashes, bits_of, hash_of, hashes_of, mixed, sums_between
from microclust_core.data.results.result import CLUSTER, Result
from microclust_core.data.runs.digests import ID, Buckets, Described, Digests, Entries, bucket_names
from microclust_core.data.runs.plan import Plan
from microclust_core.job.job import Job
from microclust_core.outputs import Declaration, NodeKey, NodeKeys
from microclust_core.refresh.planning.wanted import guest_flags

_NONE = np.empty(0, np.uint64)


class Hashed:
    """A declared output is hashed with all its columns, so no change of it can be passed over."""

    def __init__(self, wanted: Result, job: Job) -> None:
        assert wanted.nodes.fingerprints is not None
        self.wanted, self.job, self._vertices = wanted, job, wanted.nodes.fingerprints
        self.names = bucket_names(self._vertices)
        """The bucket of each vertex."""
        self._between_nodes: dict[Declaration, Buckets] = {}

    @cached_property
    def clusters(self) -> Hashes:
        """For each row, with all that leads to it."""
        wanted, source, shown = self.wanted, self.job.source, self._vertices
        if source.display or source.two_sided:
            shown = mixed(shown, hashes_of(wanted.nodes.displays or []))
        digests = np.empty(wanted.row_count, np.uint64)
        for level in (each for each in wanted.levels if wanted.span(each)):
            (rows, *evidence), span = wanted.at(level), wanted.span(level)
            guests = None if level == CLUSTER else guest_flags(wanted, level)
            sums = sums_between(rows.starts, mixed(shown[rows.items], *evidence, guests))
            digests[span.start : span.stop] = mixed(sums, level)
        for declared in (each for each in self.job.output.tables if each.owner == "cluster"):
            table = wanted.tables[declared.name]
            own = mixed(self._vertices[table["node"]], *self._values(declared))
            np.add.at(digests, table["cluster"], own)
        for row, mark in wanted.marks.items():
            digests[row] ^= np.uint64(hash_of(mark))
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
            first, *rest = self._values(declared) or [np.zeros(1, np.uint64)]
            sums = np.zeros(len(vertices), np.uint64)
            np.add.at(sums, table["node"], mixed(vertices[table["other"]] + bits_of(first), *rest))
            owners = np.flatnonzero(np.bincount(table["node"]))
            digests = mixed(vertices[owners], sums[owners])
            self._between_nodes[declared] = self._bucketed(owners, digests)
        return self._between_nodes[declared]

    @cached_property
    def described(self) -> Described:
        if not self.job.source.describe:
            return Described(_NONE)
        nodes, graph = self.wanted.nodes, self.wanted.graph
        known = nodes.columns, nodes.displays, graph.is_item, *graph.rows
        titles = [each.id for each in self.wanted.decisions if each.kind == "title"]
        digest = hash_of(self._vertices, self.clusters, *known, *titles)
        return Described(np.array([digest], np.uint64))

    def after(self, plan: Plan) -> Digests | None:
        """What holds once the plan is applied. None if someone gave a cluster an id of theirs."""
        names = plan.ids.tolist()
        if {*map(type, names)} - {str} or {*map(len, names)} - {ID.itemsize}:
            return None
        if not (text := "".join(names)).isascii():
            return None
        ids, order = np.frombuffer(text.encode(), ID), self.clusters.argsort()
        parents = np.append(ids, b"")[self.wanted.clusters["parent"]]
        profiles = plan.profile_digests[order]
        entries = Entries(self.clusters[order], ids[order], parents[order], profiles)
        foreign = {name: each.foreign for name, each in plan.differences.items()}
        buckets = {
            each.name: self.buckets(each, plan.ids, foreign.get(each.name))
            for each in self.job.output.declared
            if each.owner == "node"
        }
        return Digests(entries, buckets, self.described)

    def differing(self, kept: Buckets, wanted: Buckets) -> Flags:
        """The vertices in the buckets that are not the same in both."""
        if all(np.array_equal(kept[at], wanted[at]) for at in (0, 1)):
            return np.zeros(len(self.names), np.bool_)
        names = np.concatenate([_lacking(kept, wanted), _lacking(wanted, kept)])
        return np.asarray(pd.Index(self.names).isin(names))

    def _values(self, declared: Declaration) -> list[NDArray[Any]]:
        table = self.wanted.tables[declared.name]
        as_numbers: dict[type, Any] = {
            NodeKey: self._vertices.take,
            NodeKeys: lambda rows: mixed(*np.append(self._vertices, _NONE.sum())[rows].T),
            str: hashes_of,
            list: lambda rows: hashes_of(list(map("\n".join, rows))),
        }
        columns = (pair for pair in declared.columns.items() if pair[0] in table)
        return [as_numbers.get(kind, np.asarray)(table[name]) for name, kind in columns]

    def _bucketed(self, owners: Counts, digests: Hashes) -> Buckets:
        order = self.names[owners].argsort()
        names = self.names[owners[order]]
        firsts = np.flatnonzero(np.diff(names.astype(np.int64), prepend=-1))
        return Buckets(names[firsts], sums_between(np.append(firsts, len(names)), digests[order]))


def _lacking(buckets: Buckets, others: Buckets) -> NDArray[np.uint32]:
    """The names of the buckets that `others` does not have with the same digest."""
    if not len(others.names):
        return buckets.names
    at = others.names.searchsorted(buckets.names).clip(max=len(others.names) - 1)
    differs: Flags = (others.names[at] != buckets.names) | (others.digests[at] != buckets.digests)
    return buckets.names[differs]
