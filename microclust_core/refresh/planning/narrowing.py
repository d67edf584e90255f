"""Decide from a partition's digests what to read of it, and plan from that. No database is needed.

Two parts are read: what differs from the wanted result, and tonight's share of the rest, which
should be just as wanted. If not, someone has edited the output, and no digest can be trusted.
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, cast

import numpy as np

from microclust_core.data.arrays import Counts, Flags, Keys
from microclust_core.data.results.result import CLUSTER, Result
from microclust_core.data.runs.digests import Kept, Share
from microclust_core.data.runs.plan import Edit, Plan
from microclust_core.data.runs.run import Partition
from microclust_core.data.tables import Table
from microclust_core.outputs import Declaration, Shape
from microclust_core.refresh.planning.difference import difference_of
from microclust_core.refresh.planning.edits import compared
from microclust_core.refresh.planning.hashing import Hashed
from microclust_core.refresh.planning.plan import Ended, Trusted, make_plan
from microclust_core.refresh.planning.titles import profile_digest
from microclust_core.refresh.planning.wanted import spelt_out


class Asked(NamedTuple):
    """The vertices whose rows of one output are read."""

    differing: Flags
    asked: Flags
    """Those, and the ones in tonight's share."""


class Narrowed:
    def __init__(
        self, hashed: Hashed, kept: Kept, share: float, tables: Sequence[Declaration]
    ) -> None:
        """`tables` are the outputs that the job writes, or has written."""
        self._hashed, self._job, self._kept = hashed, hashed.job, kept.digests
        self.wanted, self.share = hashed.wanted, Share(kept.verified_to, share)
        entries = kept.digests.clusters
        _, found, rows = np.intersect1d(entries.digests, hashed.clusters, return_indices=True)
        order = rows.argsort()
        found, rows = found[order], rows[order]
        self.ids = entries.ids.astype(str).astype(object)
        """Of all that is published."""
        same = np.array_equal(kept.digests.described.digests, hashed.described.digests)
        known = self.ids[found], entries.parents[found], entries.profiles[found]
        self.trusted = Trusted(rows, *known, same_subjects=same)
        self._is_sampled = self.share.holds(entries.digests[found])
        self.differing_ids: list[str] = np.delete(self.ids, found).tolist()
        between = (each for each in tables if each.shape is Shape.NODE_TO_NODE)
        self.between_nodes = {each: self.asked_of(each, self.ids) for each in between}

    def asked_of(self, declared: Declaration, ids: Keys) -> Asked:
        """For a property, `ids` must be those of the plan, since its values name them."""
        hashed, kept = self._hashed, self._kept.buckets[declared.name]
        differing = hashed.differing(kept, hashed.buckets(declared, ids))
        in_share = self.share.holds(hashed.names)
        if declared.is_relationship:
            # One at a vertex that should have none shows in the count, or is missing elsewhere.
            in_share &= np.bincount(self._nodes_of(declared), minlength=len(in_share)) > 0
        return Asked(differing, differing | in_share)

    @property
    def part_to_read(self) -> float:
        """The largest of its share of the clusters, and of the relationships between nodes."""
        asked = (choice.asked[self._nodes_of(each)] for each, choice in self.between_nodes.items())
        clusters = len(self.ids_to_read()) / max(len(self.ids), 1)
        return max([clusters, *(float(each.mean()) for each in asked if len(each))])

    def ids_to_read(self) -> list[str]:
        return [*self.differing_ids, *self.trusted.ids[self._is_sampled].tolist()]

    def starts_to_read(self, declared: Declaration) -> list[str]:
        handles = self.wanted.nodes.handles
        assert handles is not None
        return list(filter(None, handles[self.between_nodes[declared].asked].tolist()))

    def likely_vertices(self) -> Counts:
        """Those that the rows to be read should be about."""
        wanted, is_likely = self.wanted, np.zeros(len(self.wanted.keys), np.bool_)
        is_likely[wanted.memberships.rows.take(self.trusted.rows[self._is_sampled]).items] = True
        for declared, (_, asked) in self.between_nodes.items():
            if table := wanted.tables.get(declared.name):
                is_likely[table["other"][asked[table["node"]]]] = is_likely[asked] = True
        return np.flatnonzero(is_likely)

    def plan(
        self,
        found: Result,
        generation: int,
        partition: Partition,
        titled_by: Mapping[str, Any],
        ended: Ended = lambda _: {},
    ) -> Plan | None:
        """As yet without properties. None if the share is damaged."""
        if not self._is_sound(found):
            return None
        trusted = self.trusted._replace(titled_by=titled_by)
        plan = make_plan(self._job, found, self.wanted, generation, partition, trusted, ended=ended)
        tables = self.between_nodes.items()
        sound = all(self.add(plan, each, found.tables[each.name], own) for each, own in tables)
        return plan if sound else None

    def add(self, plan: Plan, declared: Declaration, found: Table, choice: Asked) -> bool:
        """Give the plan one output's difference. Return whether that spares the share."""
        difference = difference_of(declared, self.wanted, found, plan.ids, choice.asked)
        plan.differences[declared.name] = difference
        return bool(np.append(choice.differing, True)[difference.changed].all())

    def expected_counts(self, found: Result) -> dict[str, int]:
        """What the database has, if all that was not read is as wanted."""
        wanted, unread = self.wanted, np.zeros(self.wanted.row_count, np.bool_)
        unread[self.trusted.rows[~self._is_sampled]] = True
        sizes = wanted.linked(self._job.source.items_are_members).rows.lengths()
        clusters = int((found.clusters["level"] == CLUSTER).sum() + unread[: len(sizes)].sum())
        parents = self.trusted.parents[~self._is_sampled] != b""
        counts = {
            "clusters": clusters,
            "groups": found.row_count + int(unread.sum()) - clusters,
            "memberships": len(found.memberships.ties) + int(sizes[unread[: len(sizes)]].sum()),
            "parts": sum(len(each.parents) for each in found.stored) + int(parents.sum()),
        }
        for declared in self._job.output.declared:
            if (rows := found.tables.get(declared.name)) is not None:
                choice = self.between_nodes.get(declared)
                asked = choice.asked if choice else ~unread
                counts[declared.name] = self.expected_rows(declared, rows, asked)
        return counts

    def expected_rows(self, declared: Declaration, found: Table, asked: Flags) -> int:
        """Tenants are read together, so `found` may have rows that only another has asked for."""
        own, read = self.wanted.tables.get(declared.name), found.row_count
        if declared.owner == "node":
            read = int(np.append(asked, not declared.is_relationship)[found["node"]].sum())
        return read + (int((~asked[own[declared.owner]]).sum()) if own else 0)

    def _is_sound(self, found: Result) -> bool:
        """Whether the clusters and groups of the share are as the last run left them."""
        stored, sample = {each.id: each for each in found.stored}, list[Edit]()
        rows, names, parents, digests = (e[self._is_sampled] for e in cast(Any, self.trusted[:4]))
        spelt = spelt_out(self.wanted, rows, self._job.source)
        for edit, name, parent, digest in zip(spelt, names, parents, digests.tolist(), strict=True):
            if name not in stored or profile_digest(stored[name].profile) != digest:
                return False
            above = (parent.decode(),) if parent else ()
            cluster = edit.cluster._replace(id=name, parents=above, profile=stored[name].profile)
            sample.append(edit._replace(cluster=cluster))
        ids = np.empty(self.wanted.row_count, object)
        ids[rows] = names
        return not compared(found, self.wanted, sample, ids, self._job)[0]

    def _nodes_of(self, declared: Declaration) -> Counts:
        table = self.wanted.tables.get(declared.name)
        return table["node"] if table else np.empty(0, np.int64)
