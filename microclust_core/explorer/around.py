"""What the page shows around the clusters: the groups, and the place of each other node."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from microclust_core.model.arrays import Counts, Keys, Reals, starts_of
from microclust_core.model.cluster import Cluster
from microclust_core.model.clustering import Clustering, hierarchy_of
from microclust_core.model.lookup import places_among
from microclust_core.model.plan import Near, Published


class Around(NamedTuple):
    """The groups are numbered on from the clusters, and -1 is none."""

    groups: dict[str, list[Any]]
    """Their ids, names, levels, sizes and densities."""
    parents: Counts
    """For each cluster, and then each group."""
    home: Counts
    """For each node that is in no cluster, as are the rest."""
    strength: Reals
    ties: Counts
    """0 where the evidence was not published."""
    via: Counts


def around_clustering(clustering: Clustering, name: Callable[[Cluster], str]) -> Around:
    (places, _, parents), levels = hierarchy_of(clustering), clustering.levels
    groups = [
        (group.id, name(group), level, group.size, group.density)
        for level, some in enumerate((clustering.loose_groups, *levels[1:]))
        for group in some
    ]
    counts = [len(levels[0]) + len(clustering.loose_groups), *map(len, levels[1:])]
    firsts = starts_of(np.array(counts))[1:]
    above = [first + each for first, each in zip(firsts, parents, strict=False)]
    return Around(
        _columns(groups),
        np.concatenate([*above, np.full(counts[-1], -1)]),
        np.where(places.is_member, -1, places.home),
        *places[2:],
    )


def around_published(published: Published, cluster_ids: list[str], keys: Keys) -> Around:
    """The clusters are numbered as in `cluster_ids`."""
    groups = sorted(published.groups, key=lambda group: (group.level, -group.size, group.id))
    numbers = {name: at for at, name in enumerate([*cluster_ids, *(g.id for g in groups)])}
    parents = np.full(len(numbers), -1)
    homes, near = list[int](), list[Near]()
    for each in (*published.clusters, *groups):
        parents[numbers[each.id]] = numbers.get(each.parents[0], -1) if each.parents else -1
        listed = (Near(key, 0, 0, key) for key in (each.members if each.level == 0 else ()))
        near += each.near or listed
        homes += [numbers[each.id]] * (len(near) - len(homes))
    nodes, via = (places_among(keys, [each[at] for each in near]) for at in (0, 3))
    strength, ties = ([each[at] or 0 for each in near] for at in (1, 2))

    def by_node(values: Any, otherwise: float) -> Any:
        column = np.full(len(keys) + 1, otherwise)  # The last takes those that are gone.
        column[nodes] = values
        return column[:-1]

    return Around(
        _columns([(g.id, g.name, g.level, g.size, g.density) for g in groups]),
        parents,
        *(by_node(homes, -1), by_node(strength, 0.0), by_node(ties, 0), by_node(via, -1)),
    )


def _columns(groups: list[tuple[Any, ...]]) -> dict[str, list[Any]]:
    names = ("ids", "names", "levels", "sizes", "densities")
    return {name: [group[at] for group in groups] for at, name in enumerate(names)}
