"""The digests of a target, from its arrays and with no Python for each cluster."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from microclust_core.model.arrays import Counts, Flags, starts_of
from microclust_core.model.digests import ID, Buckets, Described, Digests, Entries, bucket_names
from microclust_core.model.hashes import Hashes, hash_of, hashes_of, mixed, sums_between
from microclust_core.model.hierarchy import NO_PLACE
from microclust_core.model.lookup import places_among
from microclust_core.model.plan import Plan
from microclust_core.refresh.target import Target, Tier

_NONE = np.empty(0, np.uint64)


class Hashed:
    """Whatever is published must sway a digest here, or a change of it would be passed over."""

    def __init__(self, target: Target) -> None:
        assert target.result.marks is not None
        self.target, self._vertices = target, target.result.marks
        self.names = bucket_names(self._vertices)
        """The bucket of each vertex."""

    @cached_property
    def clusters(self) -> Hashes:
        """For each place."""
        target, result = self.target, self.target.result
        shown = self._vertices
        if target.source.display or target.source.two_sided:
            shown = mixed(shown, hashes_of(result.displays))
        digests = np.concatenate([_of_tier(tier, shown) for tier in target.tiers])
        if result.hierarchy and len(near := target.near.items):
            places = result.hierarchy.places
            evidence = places.strength[near], places.ties[near], self._vertices[places.via[near]]
            digests += sums_between(target.near.starts, mixed(self._vertices[near], *evidence))
        return digests

    @cached_property
    def polished(self) -> Buckets:
        """An edge belongs to the vertex at which it starts."""
        _, smaller, larger, observed = self.target.polished
        lengths = np.bincount(smaller)
        owners = np.flatnonzero(lengths)
        ends = mixed(self._vertices[larger] + observed)
        sums = sums_between(starts_of(lengths[owners]), ends)
        return self._buckets(owners, mixed(self._vertices[owners], sums))

    def labels(self, ids: NDArray[np.object_], foreign: Counts | None = None) -> Buckets:
        """A vertex with a `foreign` value gets a digest that no target has, and is read again."""
        homes = self.target.homes
        if homes is None:
            return self._buckets(np.empty(0, np.int64), _NONE)
        owners = np.flatnonzero(homes != NO_PLACE)
        digests = mixed(self._vertices[owners], hashes_of(ids)[homes[owners]])
        if foreign is not None:
            owners = np.concatenate([owners, foreign])
            digests = np.concatenate([digests, self._vertices[foreign]])
        return self._buckets(owners, digests)

    @cached_property
    def described(self) -> Described:
        result = self.target.result
        if not self.target.source.describe:
            return Described(_NONE)
        known = result.columns, result.displays, result.is_item, *result.neighbours
        return Described(np.array([hash_of(self._vertices, self.clusters, *known)], np.uint64))

    def after(self, plan: Plan) -> Digests | None:
        """What holds once the plan is applied. None if someone gave a cluster an id of theirs."""
        names = plan.ids.tolist()
        if {*map(type, names)} - {str} or {*map(len, names)} - {ID.itemsize}:
            return None
        if not (text := "".join(names)).isascii():
            return None
        ids, order = np.frombuffer(text.encode(), ID), self.clusters.argsort()
        parents = np.append(ids, b"")[self.target.parents]
        accounts = plan.account_digests[order]
        entries = Entries(self.clusters[order], ids[order], parents[order], accounts)
        foreign = None
        if plan.labels_foreign:
            foreign = places_among(self.target.result.keys, plan.labels_foreign)
            foreign = foreign[foreign >= 0]
        return Digests(entries, self.polished, self.labels(plan.ids, foreign), self.described)

    def differing(self, kept: Buckets, wanted: Buckets) -> Flags:
        """The vertices in the buckets that are not the same in both."""
        if np.array_equal(kept.names, wanted.names) and np.array_equal(
            kept.digests, wanted.digests
        ):
            return np.zeros(len(self.names), np.bool_)
        names = np.concatenate([_lacking(kept, wanted), _lacking(wanted, kept)])
        return is_among(self.names, names)

    def _buckets(self, owners: Counts, digests: Hashes) -> Buckets:
        order = self.names[owners].argsort()
        names = self.names[owners[order]]
        firsts = np.flatnonzero(np.diff(names.astype(np.int64), prepend=-1))
        return Buckets(names[firsts], sums_between(np.append(firsts, len(names)), digests[order]))


def is_among(hashes: NDArray[np.unsignedinteger], others: NDArray[np.unsignedinteger]) -> Flags:
    from pandas import Index

    return np.asarray(Index(hashes).isin(others))


def _lacking(buckets: Buckets, others: Buckets) -> NDArray[np.uint32]:
    """The names of the buckets that `others` does not have with the same digest."""
    if not len(others.names):
        return buckets.names
    at = others.names.searchsorted(buckets.names).clip(max=len(others.names) - 1)
    differs: Flags = (others.names[at] != buckets.names) | (others.digests[at] != buckets.digests)
    return buckets.names[differs]


def _of_tier(tier: Tier, shown: Hashes) -> Hashes:
    rows, *evidence = tier.memberships
    sums = sums_between(rows.starts, mixed(shown[rows.items], *evidence, tier.is_guest))
    return mixed(sums[tier.rows], -1 if tier.level is None else tier.level)
