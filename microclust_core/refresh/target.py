"""A clustering in the terms in which it is published."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import zip_longest
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from microclust_core.model.arrays import Flags, Key, Keys, Vertices
from microclust_core.model.cluster import Cluster, Memberships, best_tied, other_side
from microclust_core.model.extract import Result
from microclust_core.model.job import Job
from microclust_core.model.plan import Group, Members, Tie
from microclust_core.model.source import Source


@dataclass(frozen=True)
class Target:
    """What should be published. The ends of the polished edges are places in `keys`."""

    groups: list[Group]
    keys: Keys
    smaller: Vertices
    larger: Vertices
    observed: Flags


def target_of(result: Result, job: Job, missing: Collection[Key] = ()) -> Target:
    """Name the clusters, and leave out the `missing` nodes, which were deleted in mid-run."""
    keys, memberships, source = result.keys, result.memberships, job.source
    smaller, larger, observed = result.smaller, result.larger, result.observed
    if not job.output.polished_type:
        smaller, larger, observed = smaller[:0], larger[:0], observed[:0]
    if missing:
        gone = pd.Index(keys).isin(missing)
        # Under a direction, ties lead to partners, and one member has none to another.
        retied = memberships if source.direction != "both" else _retied(gone, result)
        memberships = retied.where(~gone[memberships.rows.items])
        whole = ~(gone[smaller] | gone[larger])
        smaller, larger, observed = smaller[whole], larger[whole], observed[whole]
    if not source.units:
        memberships = memberships._replace(weights=None)
    # Without a missing node, two clusters can be equal, and one can be too small.
    clusters = {
        (cluster.members, cluster.items): cluster
        for cluster in memberships.clusters(np.arange(len(keys)))
        if cluster.size >= (result.run.min_size or 2)
    }
    names = _Names(keys.tolist(), result.displays)
    grouped = partial(names.group_with_extras, source) if source.extras else names.group
    return Target(list(map(grouped, clusters.values())), keys, smaller, larger, observed)


class _Names(NamedTuple):
    """Turns a cluster of vertex numbers into a group."""

    keys: list[Key]
    displays: list[str | None]

    def group(self, cluster: Cluster) -> Group:
        name = ", ".join([self._shown(at) for at in best_tied(cluster)])
        return Group(self._keys(cluster.members), cluster.ties, name, cluster.density)

    def group_with_extras(self, source: Source, cluster: Cluster) -> Group:
        group, others = self.group(cluster), other_side(cluster)
        ties = dict(_ties(cluster, None))
        if source.items_are_members:
            ties.update(_ties(others, "item"))
        linked, far = sorted(ties), best_tied(others, others.size)
        group = group._replace(
            members=self._keys(linked), ties=tuple(map(ties.__getitem__, linked))
        )
        if not source.two_sided:
            return group._replace(partners=self._keys(far))
        values = self._keys(far) if source.items_are_members else tuple(map(self._shown, far))
        return group._replace(items=values)

    def _keys(self, vertices: Iterable[Any]) -> Members:
        return tuple(map(self.keys.__getitem__, vertices))

    def _shown(self, vertex: Any) -> str:
        return self.displays[vertex] or str(self.keys[vertex])


def _ties(cluster: Cluster, side: str | None) -> Iterator[tuple[Key, Tie]]:
    for vertex, ties, weight in zip_longest(cluster.members, cluster.ties, cluster.weights):
        yield vertex, ties if weight is None and side is None else (ties, weight, side)


def _retied(gone: Flags, result: Result) -> Memberships:
    """Without the ties to those who are gone. Their weight stays in until the next run."""
    members, ties = result.memberships.rows, result.memberships.ties.copy()
    clusters = members.owners()
    for place in np.flatnonzero(gone[members.items]):
        cluster = slice(*members.starts[clusters[place] : clusters[place] + 2])
        neighbours = result.neighbours.row(members.items[place])
        ties[cluster] -= np.isin(members.items[cluster], neighbours)
    return result.memberships._replace(ties=ties)
