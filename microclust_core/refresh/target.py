"""A clustering in the terms in which it is published."""

from collections.abc import Collection
from dataclasses import dataclass
from itertools import pairwise
from typing import cast

import numpy as np
import pandas as pd

from microclust_core.model.arrays import Flags, Key, Keys, Rows, Vertices
from microclust_core.model.cluster import Cluster, best_tied
from microclust_core.model.extract import Result
from microclust_core.model.plan import Group


@dataclass(frozen=True)
class Target:
    """What should be published. The ends of the polished edges are places in `keys`."""

    groups: list[Group]
    keys: Keys
    smaller: Vertices
    larger: Vertices
    observed: Flags


def target_of(result: Result, missing: Collection[Key] = (), *, polished: bool = True) -> Target:
    """Name the clusters, and leave out the `missing` nodes, which were deleted in mid-run."""
    keys, members, ties = result.keys, result.members, result.ties
    smaller, larger, observed = result.smaller, result.larger, result.observed
    if not polished:
        smaller, larger, observed = smaller[:0], larger[:0], observed[:0]
    if missing:
        gone = pd.Index(keys).isin(missing)
        members, ties = _without(gone, members, ties, result.neighbours)
        whole = ~(gone[smaller] | gone[larger])
        smaller, larger, observed = smaller[whole], larger[whole], observed[whole]
    vertices, all_ties = tuple(members.items.tolist()), tuple(ties.tolist())
    # Without a missing node, two clusters can be equal, and one can be too small.
    clusters = {
        vertices[start:end]: all_ties[start:end]
        for start, end in pairwise(members.starts.tolist())
        if end - start >= (result.run.min_size or 2)
    }
    key_list = keys.tolist()
    groups = [_group(Cluster(*each), key_list, result.displays) for each in clusters.items()]
    return Target(groups, keys, smaller, larger, observed)


def _group(numbered: Cluster, keys: list[Key], displays: list[str | None]) -> Group:
    name = ", ".join([displays[at] or str(keys[at]) for at in map(int, best_tied(numbered))])
    members = tuple(map(keys.__getitem__, cast(tuple[int, ...], numbered.members)))
    return Group(members, numbered.ties, name, numbered.density)


def _without(gone: Flags, members: Rows, ties: Vertices, source: Rows) -> tuple[Rows, Vertices]:
    ties, leaving, clusters = ties.copy(), gone[members.items], members.owners()
    for place in np.flatnonzero(leaving):
        cluster = slice(*members.starts[clusters[place] : clusters[place] + 2])
        ties[cluster] -= np.isin(members.items[cluster], source.row(members.items[place]))
    return members.where(~leaving), ties[~leaving]
