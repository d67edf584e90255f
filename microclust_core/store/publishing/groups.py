"""Read a job's published groups, and what lies around its clusters."""

from collections import defaultdict
from itertools import chain
from typing import Any

import numpy as np

from microclust_core.model.arrays import Counts, Keys
from microclust_core.model.lookup import places_among
from microclust_core.model.plan import Near, PublishedCluster
from microclust_core.model.run import Partition
from microclust_core.store.database.sessions import Row, by_partition, joined
from microclust_core.store.jobs import JobStore


def with_groups(
    clusters: list[PublishedCluster], rows: list[Row]
) -> tuple[list[PublishedCluster], list[PublishedCluster]]:
    """The clusters with their near nodes and parents, and the groups, from published/places."""
    around: dict[str, dict[str, Any]] = {}
    groups = []
    for name, near, parents, group in joined(rows, "places"):
        around[name] = {"near": tuple(map(_near, near)), "parents": tuple(parents)}
        if group:
            *own, level, guests = group
            columns: list[Any] = [name, *own, [], []]
            groups.append(PublishedCluster(*columns)._replace(level=level, guests=tuple(guests)))
    clusters, groups = (
        [each._replace(**around.get(each.id, {})) for each in some] for some in (clusters, groups)
    )
    return clusters, groups


def _near(values: list[Any]) -> Near:
    """A list where a number or key belongs is damage, and only has to differ."""
    return Near._make(None if isinstance(value, list) else value for value in values)


def read_levels(store: JobStore) -> dict[Partition, list[Row]]:
    return by_partition(store.read("published/levels")) if store.has_groups else {}


def groups_of_nodes(keys: Keys, groups: list[Row]) -> Counts | None:
    """For each key, a row of the group that it has at each level, or -1."""
    levels = defaultdict(list)
    for group in groups:
        guests = set(group["guests"])
        levels[group["level"]].append([key for key in group["members"] if key not in guests])
    found = np.full((len(keys) + 1, len(levels)), -1)  # Unknown keys go to the last row.
    for column, members in enumerate(levels.values()):
        places = places_among(keys, list(chain.from_iterable(members)))
        found[places, column] = np.repeat(np.arange(len(members)), list(map(len, members)))
    return found[:-1] if levels else None
