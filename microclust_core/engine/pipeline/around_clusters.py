"""From a result to what lies around its clusters. It is worked out only when it is asked for."""

from collections.abc import Sequence

import numpy as np

from microclust_core.data.arrays import Counts, Links, Rows
from microclust_core.data.graphs.storage import links_among
from microclust_core.data.pairs import rows_by_label, rows_of_pairs
from microclust_core.data.results.memberships import Memberships
from microclust_core.data.results.places import NO_PLACE, Places
from microclust_core.data.results.result import Result
from microclust_core.engine.consolidation import count_ties, final_order, weigh_ties
from microclust_core.engine.deciding import decided_homes
from microclust_core.engine.pipeline.sides import evidence_of, linked_rows, links_of, seeds_of
from microclust_core.engine.placing import (
    homes_of,
    levels_above,
    places_in,
    regions_of,
)
from microclust_core.engine.runtime import Workers


def with_places(result: Result, earlier: Sequence[Counts] = ()) -> Result:
    """With a place for each vertex, and the levels above if the settings ask for them.

    `earlier` has, for each level of the run before, each vertex's group or -1. Those levels are
    kept where they are about as good as any. Items and partners hold their records together, but
    get no place of their own.
    """
    graph, clusters, settings = result.graph, result.memberships, result.method.settings
    (links, is_item), count = links_of(graph, settings.max_degree), graph.vertex_count
    rows, first = linked_rows(result), clusters.rows.row_count
    is_latest = settings.method not in (1, 2)
    with Workers(settings.threads) as workers:
        source = evidence_of(links, is_item, workers)
        wants_levels = bool(settings.levels and links.rows.starts[-1])
        regions = regions_of(source, workers) if wants_levels else None
        home = homes_of(source, rows, regions, seeds_of(graph) if is_latest else None, workers)
        if result.decisions:
            home = decided_homes(home, rows, source.rows, result.rules)
        places = Places(**places_in(source, rows, home, workers).columns.take(slice(count)))
        placed = places.home != NO_PLACE
        placed[list(result.rules.excluded)] = False
        if is_item is not None:
            placed &= ~is_item[:count]
        if is_item is not None or result.decisions:
            # A record that shares no item would be a group of one, and so may one that was moved.
            sizes = np.bincount(places.home + 1, placed)[places.home + 1]
            placed &= (places.home < first) | (sizes > 1)
        own = graph.links if is_item is None else Links(graph.neighbours)
        loose, group = _in_order(rows_by_label(np.where(placed, places.home - first, -1)), count)
        places = places._replace(
            home=np.where(placed, np.where(group < 0, places.home, first + group), NO_PLACE),
            is_member=places.is_member & placed,
            via=places.via % max(count, 1),
        )
        before = [np.pad(level, (0, len(home) - count), constant_values=-1) for level in earlier]
        levels = []
        if wants_levels and result.decisions:
            # One without a place has no earlier group, and would stir the levels every night.
            is_left = np.zeros(len(home), np.bool_)
            is_left[:count] = (places.home == NO_PLACE) & (
                True if is_item is None else ~is_item[:count]
            )
            source = evidence_of(links_among(links, ~is_left), is_item, workers)
            home = np.where(is_left, NO_PLACE, home)
        if wants_levels:
            levels = levels_above(source, home, regions, before, workers, with_rungs=is_latest)
        parts = [clusters.members().rows, loose]
        groups, parents = _grouped(parts, places.home, [level[:count] for level in levels])
        described = [
            Memberships(each, count_ties(own.rows, each, workers), weigh_ties(own, each, workers))
            for each in (loose, *groups)
        ]
    return result.with_groups(places, described, parents)


def _grouped(
    parts: list[Rows], home: Counts, levels: list[Counts]
) -> tuple[list[Rows], list[Counts]]:
    """Each level's groups, and the group of each of their parts."""
    (clusters, loose), count, placed = parts, len(home), np.flatnonzero(home != NO_PLACE)
    # A cluster whose members all have a better one goes where one of them does.
    witness = np.append(clusters.items[clusters.starts[:-1]], loose.items[loose.starts[:-1]])
    witness[home[placed]] = placed
    owners = np.concatenate([clusters.owners(), home[placed]])
    members = np.concatenate([clusters.items, placed]).astype(np.uint32)
    # With the members in order, each level's rows come out sorted.
    by_member = members.argsort(kind="stable")
    owners, members = owners[by_member], members[by_member]
    groups, parents, below = [], [], np.arange(len(witness))
    for level in levels:
        names, group = np.unique(level[witness], return_inverse=True)
        rows = rows_of_pairs(group[owners].astype(np.uint32), members, (len(names), count))
        order = np.lexsort(final_order(rows))
        group = order.argsort()[group]
        parents.append(np.zeros(int(below.max(initial=-1)) + 1, np.int64))
        parents[-1][below], below = group, group
        groups.append(rows.take(order))
    return groups, parents


def _in_order(groups: Rows, count: int) -> tuple[Rows, Counts]:
    """Groups that do not overlap, the largest first, and the number of each vertex's, or -1."""
    groups, number = groups.take(np.lexsort(final_order(groups))), np.full(count, -1)
    number[groups.items] = groups.owners()
    return groups, number
