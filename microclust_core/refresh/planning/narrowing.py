"""Decide from a partition's digests what to read of it, and plan from that. No database is needed.

Only what differs from the wanted result is read. auditing.py looks at a share of the rest.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from microclust_core.data.arrays import Counts, Flags, Keys
from microclust_core.data.results.result import CLUSTER, Result
from microclust_core.data.runs.digests import Entries, Kept
from microclust_core.data.runs.plan import Edit, Plan
from microclust_core.data.runs.run import Partition
from microclust_core.data.tables import Table
from microclust_core.outputs import Declaration, Shape
from microclust_core.refresh.planning.auditing import Sample
from microclust_core.refresh.planning.difference import difference_of
from microclust_core.refresh.planning.hashing import Hashed
from microclust_core.refresh.planning.old_groups import with_members_above
from microclust_core.refresh.planning.plan import Trusted, make_plan
from microclust_core.refresh.planning.titles import Profiler
from microclust_core.refresh.planning.wanted import spelt_out


class Narrowed:
    def __init__(
        self, hashed: Hashed, kept: Kept, share: float, tables: Sequence[Declaration]
    ) -> None:
        """`tables` are the outputs that the job writes, or has written."""
        self._hashed, self._job, self._kept = hashed, hashed.job, kept.digests
        self.wanted, entries = hashed.wanted, kept.digests.clusters
        _, found, rows = np.intersect1d(entries.digests, hashed.clusters, return_indices=True)
        order = rows.argsort()
        found, rows = found[order], rows[order]
        is_trusted = np.bincount(found, minlength=len(entries.ids)) > 0
        self.sample = Sample(self.wanted.keys, self.wanted.nodes, kept, share, is_trusted)
        ids = self.sample.all_ids
        self.trusted = Trusted(rows, ids[found], Entries._make(each[found] for each in entries))
        self._unread = np.bincount(rows, minlength=self.wanted.row_count) > 0
        self._spelt: list[Edit] | None = None
        self.differing_ids: list[str] = ids[~is_trusted].tolist()
        self._between_nodes = [each for each in tables if each.shape is Shape.NODE_TO_NODE]
        self.differing: dict[str, Flags] = {}
        """By output, the vertices whose rows are read."""
        for each in self._between_nodes:
            self.choose(each, ids)

    def choose(self, declared: Declaration, ids: Keys) -> Flags:
        """For a property, `ids` must be those of the plan, since its values name them."""
        kept, wanted = self._kept.buckets[declared.name], self._hashed.buckets(declared, ids)
        self.differing[declared.name] = self._hashed.differing(kept, wanted)
        return self.differing[declared.name]

    @property
    def part_to_read(self) -> float:
        """The largest of its share of the clusters, and of the relationships between nodes."""
        asked = (self.differing[each.name][self._nodes_of(each)] for each in self._between_nodes)
        clusters = len(self.differing_ids) / max(len(self.sample.all_ids), 1)
        return max([clusters, *(float(each.mean()) for each in asked if len(each))])

    def starts_to_read(self, declared: Declaration) -> list[str]:
        handles = self.wanted.nodes.handles
        assert handles is not None
        return list(filter(None, handles[self.differing[declared.name]].tolist()))

    @cached_property
    def profiler(self) -> Profiler:
        return Profiler(self.wanted)

    def ids_to_profile(self) -> list[str]:
        """Of the trusted clusters and groups whose profile may differ all the same."""
        rows, ids, entries = self.trusted
        return list(ids[self.profiler.digests[rows] != entries.subjects])

    def work_ahead(self, *, retitle: bool) -> None:
        """Do what needs nothing from the database, for as long as that is still reading."""
        rows, _, entries = self.trusted
        self._spelt = spelt_out(self.wanted, np.flatnonzero(~self._unread), self._job.source)
        if retitle:
            is_open = ~self._unread
            is_open[rows] = self.profiler.digests[rows] != entries.subjects
            self.profiler.look_at(is_open)

    def plan(
        self, found: Result, generation: int, partition: Partition, **known: Any
    ) -> Plan | None:
        """As yet without properties. None if the groups above do not fit together."""
        whole = with_members_above(found, self.wanted, self.trusted, self._kept.clusters)
        if whole is None:
            return None
        known |= {"trusted": self.trusted, "profiler": self.profiler, "spelt": self._spelt}
        plan = make_plan(self._job, whole, self.wanted, generation, partition, **known)
        for declared in self._between_nodes:
            self.add(plan, declared, found.tables[declared.name])
        return plan

    def add(self, plan: Plan, declared: Declaration, found: Table) -> None:
        """Give the plan one output's difference."""
        asked = self.differing[declared.name]
        plan.differences[declared.name] = difference_of(
            declared, self.wanted, found, plan.ids, asked
        )

    def expected_counts(self, found: Result) -> dict[str, int]:
        """What the database has, if all that was not read is as wanted."""
        wanted, unread = self.wanted, self._unread
        sizes = wanted.linked(self._job.source.items_are_members).rows.lengths()
        clusters = int((found.clusters["level"] == CLUSTER).sum() + unread[: len(sizes)].sum())
        parents = self.trusted.entries.parents != b""
        counts = {
            "clusters": clusters,
            "groups": found.row_count + int(unread.sum()) - clusters,
            "memberships": len(found.memberships.ties) + int(sizes[unread[: len(sizes)]].sum()),
            "parts": sum(len(each.parents) for each in found.stored) + int(parents.sum()),
        }
        for declared in self._job.output.declared:
            if (rows := found.tables.get(declared.name)) is not None:
                asked = self.differing.get(declared.name, ~unread)
                counts[declared.name] = self.expected_rows(declared, rows, asked)
        return counts

    def expected_rows(self, declared: Declaration, found: Table, asked: Flags) -> int:
        """Tenants are read together, so `found` may have rows that only another has asked for."""
        own, read = self.wanted.tables.get(declared.name), found.row_count
        if declared.owner == "node":
            read = int(np.append(asked, not declared.is_relationship)[found["node"]].sum())
        return read + (int((~asked[own[declared.owner]]).sum()) if own else 0)

    def _nodes_of(self, declared: Declaration) -> Counts:
        table = self.wanted.tables.get(declared.name)
        return table["node"] if table else np.empty(0, np.int64)
