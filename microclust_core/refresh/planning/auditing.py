"""Compare tonight's share of the output with the digests that the last run left of it.

This needs no result. If they differ, someone has edited the output, and no digest can be trusted.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np

from microclust_core.data.arrays import Flags, Keys
from microclust_core.data.lookup import looked_up, places_among
from microclust_core.data.results.method import Method
from microclust_core.data.results.result import Nodes, Result
from microclust_core.data.runs.digests import Entries, Kept, Share, bucket_names
from microclust_core.data.runs.run import Partition
from microclust_core.data.tables import Table
from microclust_core.job.job import Job
from microclust_core.outputs import Declaration, NodeKey, NodeKeys
from microclust_core.refresh.planning.hashing import Hashed, node_digests
from microclust_core.refresh.planning.titles import profile_digests
from microclust_core.store.jobs import JobStore
from microclust_core.store.publishing.reader import OutputReader

_USUAL_SHARE = 0.02
_ALWAYS_COMPARED = 2_500
"""So many relationships and labels take no time to read."""
MOST_TO_PICK = 0.5
"""Beyond this share of an output, one scan of all is faster than looking each part up."""


def nightly_share(job: Job, size: int) -> float | None:
    """How much to compare of so many relationships and labels. None for all, with no digests."""
    share = job.publishing.verify_share
    if share is None:
        share = max(_USUAL_SHARE, _ALWAYS_COMPARED / max(size, 1))
    return share if share < MOST_TO_PICK else None


class Sample:
    """Tonight's share of one partition. Only the `trusted` clusters and groups are in it."""

    def __init__(
        self, keys: Keys, nodes: Nodes, kept: Kept, size: float, trusted: Flags | bool = True
    ) -> None:
        assert nodes.fingerprints is not None
        self.keys, self._nodes, self.kept = keys, nodes, kept.digests
        self.share, entries = Share(kept.verified_to, size), kept.digests.clusters
        is_sampled = self.share.holds(entries.digests) & trusted
        self._entries = Entries._make(each[is_sampled] for each in entries)
        self.ids: list[str] = self._entries.ids.astype(str).tolist()
        self._vertices = self.share.holds(bucket_names(nodes.fingerprints))

    @property
    def handles(self) -> list[str]:
        assert self._nodes.handles is not None
        return list(filter(None, self._nodes.handles[self._vertices].tolist()))

    @cached_property
    def all_ids(self) -> Keys:
        """Of all that is published."""
        return self.kept.clusters.ids.astype(str).astype(object)

    def is_sound(self, job: Job, found: Result, differing: Mapping[str, Flags]) -> bool:
        """By output, `differing` has the vertices that the plan reads and mends in any case."""
        rows = {each.id: row for row, each in enumerate(found.stored)}
        order = looked_up(rows, self.ids)
        if len(found.stored) != len(order) or (order < 0).any() or len(found.keys) > len(self.keys):
            return False
        try:
            tables = {e.name: _numbered(e, found, rows) for e in job.output.tables}
            hashed = Hashed(replace(found, nodes=self._nodes, tables=tables), job)
            links = hashed.links(found.memberships)[order]
            buckets = {
                e.name: hashed.buckets(e, tables[e.name].get("id", self.keys[:0]))
                for e in job.output.tables
                if e.owner == "node"
            }
        except (TypeError, ValueError):
            return False  # Someone has stored a value of another type.
        stored, kept = [found.stored[row] for row in order.tolist()], self._entries
        return (
            np.array_equal(links, kept.links)
            and np.array_equal(node_digests(stored), kept.nodes)
            and np.array_equal(profile_digests(each.profile for each in stored), kept.profiles)
            and [each.parents for each in stored]
            == [(each,) if each else () for each in kept.parents.astype(str).tolist()]
            and not any(
                hashed.differing(self.kept.buckets[name], own)[
                    self._vertices & ~differing.get(name, np.False_)
                ].any()
                for name, own in buckets.items()
            )
        )


class Audit:
    """Sets the server to read the samples at once."""

    def __init__(self, store: JobStore, samples: Mapping[Partition, Sample]) -> None:
        self._job, self._samples = store.job, samples
        ids = list(chain.from_iterable(each.ids for each in samples.values()))
        starts = list(chain.from_iterable(each.handles for each in samples.values()))
        at_nodes = {"starts": starts, "ids": list[str]()}
        tables = {
            each: {"ids": ids} if each.owner == "cluster" else at_nodes
            for each in store.job.output.tables
        }
        self._reader = OutputReader(store.within(samples), tables, ids=ids)
        self._reader.owners = self.owners = {
            name: at for at, each in samples.items() for name in each.all_ids.tolist()
        }

    def is_sound(self, at: Partition, method: Method, differing: Mapping[str, Flags]) -> bool:
        sample = self._samples[at]
        return sample.is_sound(self._job, self._reader.result(at, sample.keys, method), differing)


def _numbered(declared: Declaration, found: Result, rows: Mapping[str, int]) -> Table:
    """The stored rows of an output, with vertices in place of keys as in a result."""
    table, keys = Table(found.tables[declared.name]), found.keys
    if declared.owner == "cluster":
        table["cluster"] = looked_up(rows, table["id"])
    else:
        # Tenants are read together, so a row may start at a node of another.
        table = table.take(table["node"] >= 0)
        table["cluster"] = np.arange(table.row_count)
    for name, kind in declared.columns.items():
        values: list[Any] = table[name].tolist()
        if kind is NodeKey:
            table[name] = places_among(keys, values)
        elif kind is NodeKeys:
            lengths = np.array([len(each or ()) for each in values], np.int64)
            is_filled = np.arange(lengths.max(initial=0)) < lengths[:, None]
            table[name] = np.full(is_filled.shape, -1)
            table[name][is_filled] = places_among(keys, list(chain(*filter(None, values))))
    return table
