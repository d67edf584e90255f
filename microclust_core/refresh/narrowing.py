"""Decide from a partition's digests what to read of it, and plan from that. No database is needed.

Two parts are read: what differs from the target, and tonight's share of the rest, which should be
just as the target has it. If not, someone has edited the output, and no digest can be trusted.
"""

from collections.abc import Iterable
from dataclasses import replace
from itertools import chain, compress
from typing import Any

import numpy as np

from microclust_core.model.arrays import Flags, Key
from microclust_core.model.digests import Kept, Share
from microclust_core.model.hierarchy import NO_PLACE
from microclust_core.model.plan import Label, Plan, Published
from microclust_core.model.run import Partition
from microclust_core.refresh.hashing import Hashed
from microclust_core.refresh.plan import Trusted, account_digest, edit_of, make_plan
from microclust_core.refresh.relabelling import relabelled


class Narrowed:
    def __init__(self, hashed: Hashed, kept: Kept, share: float) -> None:
        self._hashed, self._target, self._kept = hashed, hashed.target, kept.digests
        self.share = Share(kept.verified_to, share)
        entries = kept.digests.clusters
        _, found, places = np.intersect1d(entries.digests, hashed.clusters, return_indices=True)
        order = places.argsort()
        found, places = found[order], places[order]
        self.ids = entries.ids.astype(str).astype(object)
        """Of all that is published."""
        same = np.array_equal(kept.digests.described.digests, hashed.described.digests)
        known = self.ids[found], entries.parents[found], entries.accounts[found]
        self.trusted = Trusted(places, *known, same_subjects=same)
        self._sampled = np.flatnonzero(self.share.holds(entries.digests[found]))
        self.differing_ids: list[str] = np.delete(self.ids, found).tolist()
        self._in_share = self.share.holds(hashed.names)
        self._differing = hashed.differing(kept.digests.polished, hashed.polished)
        # An edge at a vertex that should have none shows in the count, or is missing elsewhere.
        has_edges = np.zeros(len(hashed.names), np.bool_)
        has_edges[self._target.polished.smaller] = True
        self._starts = self._differing | self._in_share & has_edges
        self._labelled = np.zeros(0, np.bool_)
        self._relabelled = np.zeros(0, np.bool_)

    @property
    def part_to_read(self) -> float:
        """The larger of its share of the clusters, and of the polished edges."""
        starts = self._starts[self._target.polished.smaller]
        clusters = (len(self.differing_ids) + len(self._sampled)) / max(len(self.ids), 1)
        return max(clusters, float(starts.mean()) if len(starts) else 0.0)

    def ids_to_read(self) -> list[str]:
        return [*self.differing_ids, *self.trusted.ids[self._sampled].tolist()]

    def starts_to_read(self) -> list[str]:
        handles = self._target.result.handles
        assert handles is not None
        return list(filter(None, handles[self._starts].tolist()))

    def without_share(self, published: Published) -> Published | None:
        """Only the clusters that differ, and the edges asked for. None if the share is damaged."""
        found = {each.id: each for each in chain(published.clusters, published.groups)}
        columns: list[Any] = [column[self._sampled] for column in self.trusted[:4]]
        places, ids, parents, accounts = columns
        for group, name, parent, digest in zip(
            self._target.groups(places), ids, parents, accounts.tolist(), strict=True
        ):
            account = published.accounts.get(name, {})
            wanted = group._replace(parent=parent.decode() or None, account=account)
            if name not in found or edit_of(found[name], wanted, account):
                return None
            if account_digest(account) != digest:
                return None
        differing, starts = set(self.differing_ids), set(self._keys(self._starts))
        # Tenants are read together, and another may have asked for the same item.
        asked = [type(key) in (str, int) and key in starts for key in published.polished_starts]
        return replace(
            published,
            clusters=[each for each in published.clusters if each.id in differing],
            groups=[each for each in published.groups if each.id in differing],
            accounts={k: published.accounts[k] for k in differing if k in published.accounts},
            polished_starts=list(compress(published.polished_starts, asked)),
            polished_ends=list(compress(published.polished_ends, asked)),
            polished_observed=list(compress(published.polished_observed, asked)),
            polished_handles=list(compress(published.polished_handles, asked)),
        )

    def expected_counts(self, published: Published) -> dict[str, int]:
        """What the database has, if all that was not read is as the target has it."""
        target, places = self._target, self.trusted.places
        read = [*published.clusters, *published.groups]
        clusters = places[places < len(target.sizes)]
        unread = ~self._starts[target.polished.smaller]
        return {
            "clusters": len(published.clusters) + len(clusters),
            "groups": len(published.groups) + len(places) - len(clusters),
            "memberships": sum(len(e.linked) for e in read) + int(target.sizes[clusters].sum()),
            "near": sum(len(e.near) for e in read) + int(target.near.lengths()[places].sum()),
            "parts": sum(len(e.parents) for e in read) + int((self.trusted.parents != b"").sum()),
            "polished": len(published.polished_handles) + int(unread.sum()),
        }

    def plan(self, job: str, published: Published, partition: Partition) -> Plan | None:
        """As yet without labels. None if the share of the polished edges is damaged."""
        target = replace(self._target, polished=self._target.polished.from_some(self._starts))
        plan = make_plan(job, published, target, partition, self.trusted)
        removed = set(plan.polished_to_remove)
        starts = compress(
            published.polished_starts, map(removed.__contains__, published.polished_handles)
        )
        touched = chain(starts, plan.polished_to_add.smaller.tolist())
        return None if self._any_in_share(touched, self._differing) else plan

    def labels_to_read(self, plan: Plan) -> list[Key]:
        """Only a plan has the ids that the labels name."""
        self._relabelled = self._hashed.differing(self._kept.labels, self._hashed.labels(plan.ids))
        self._labelled = self._relabelled | self._in_share
        return self._keys(self._labelled)

    def with_labels(self, plan: Plan, labels: list[Label], total: int) -> Plan | None:
        """After `labels_to_read`. None if the share is damaged, or the `total` is not right."""
        homes, asked = self._target.homes, set(self._keys(self._labelled))
        assert homes is not None
        own = [label for label in labels if label.key in asked]
        if total != len(own) + int(((homes != NO_PLACE) & ~self._labelled).sum()):
            return None
        own += (label for label in labels if label.key is None)
        plan = relabelled(plan, own, self._target, self._labelled)
        touched = [e.key for e in plan.labels_to_set] + [e.key for e in plan.labels_to_remove]
        return None if self._any_in_share(touched, self._relabelled) else plan

    def _any_in_share(self, keys: Iterable[Key | None], differing: Flags) -> bool:
        return not set(self._keys(self._in_share & ~differing)).isdisjoint(keys)

    def _keys(self, vertices: Flags) -> list[Key]:
        return list(self._target.result.keys[vertices].tolist())
