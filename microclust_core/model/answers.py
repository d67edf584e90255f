"""A clustering's answers about single vertices, as tables."""

import logging
from difflib import get_close_matches
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from microclust_core.model.arrays import Key, Keys
from microclust_core.model.cluster import Memberships
from microclust_core.model.errors import InputError
from microclust_core.model.graph import Graph, compared, degrees, sides_of
from microclust_core.model.hierarchy import NO_PLACE, Hierarchy, Peers

if TYPE_CHECKING:
    from pandas import DataFrame, Series

logger = logging.getLogger(__name__)

_PARTNERS_NAMED = 3
_KEYS_COMPARED = 50_000


def labels(keys: Keys, hierarchy: Hierarchy, ids: Keys) -> "Series":
    from pandas import Index, Series

    names = np.append(ids, np.array([None]))[hierarchy.places.home]
    return Series(names, Index(keys, name="member"), name="cluster")


def placements(
    keys: Keys, clusters: Memberships, hierarchy: Hierarchy, ids_by_level: list[Keys]
) -> "DataFrame":
    from pandas import DataFrame

    ids, *upper = ids_by_level
    places, (rows, ties, *_) = hierarchy.places, clusters.members()
    near = np.flatnonzero((places.home != NO_PLACE) & ~places.is_member)
    home, count = np.concatenate([rows.owners(), places.home[near]]), len(rows.items)
    vertices = np.concatenate([rows.items, near])
    columns = {
        "member": keys[vertices],
        "cluster": ids[home],
        "role": np.repeat(["member", "near"], [count, len(near)]),
        "strength": np.concatenate([np.ones(count), places.strength[near]]),
        "loose": home >= rows.row_count,
        "best": home == places.home[vertices],
        "ties": np.concatenate([ties, places.ties[near]]),
        "via": np.concatenate([np.full(count, None), keys[places.via[near]].astype(object)]),
    }
    above = home
    for level, (parents, names) in enumerate(zip(hierarchy.parents, upper, strict=True), 1):
        above = parents[above]
        columns[f"level_{level}"] = names[above]
    return DataFrame(columns).take(np.lexsort((-columns["strength"], home))).reset_index(drop=True)


def part_of(hierarchy: Hierarchy, ids_by_level: list[Keys]) -> "DataFrame":
    from pandas import DataFrame

    rows = [
        (part, group, level)
        for level, ((below, above), parents) in enumerate(
            zip(pairwise(ids_by_level), hierarchy.parents, strict=True), 1
        )
        for part, group in zip(below, above[parents], strict=True)
    ]
    return DataFrame(rows, columns=["part", "group", "level"])


def vertex_of(graph: Graph, key: Key) -> int:
    """Of two sides, a record goes before an item with the same key."""
    keys, numeric = graph.keys, isinstance(key, int | np.integer) and not isinstance(key, bool)
    for start, side in sides_of(graph):
        fits = len(side) and (isinstance(key, str) if isinstance(side[0], str) else numeric)
        if fits and (at := int(side.searchsorted(key))) < len(side) and side[at] == key:
            return start + at
    known = {str(each): each for each in keys[:_KEYS_COMPARED].tolist()}
    near = get_close_matches(str(key), known, n=1)
    hint = f"Did you mean {known[near[0]]!r}?" if near else "Its keys are in `source.keys`."
    raise InputError(f"The graph has no vertex {key!r}. {hint}")


def warn_of_no_peers(graph: Graph, vertex: int, max_degree: int | None) -> None:
    (key,), edges = graph.keys[[vertex]].tolist(), len(compared(graph).rows.row(vertex))
    if not edges:
        direction = " in this direction" * bool(degrees(graph)[vertex])
        logger.warning("%r has no peers, since it has no edge%s.", key, direction)
    elif max_degree and edges > max_degree:
        logger.warning("%r has no peers, since max_degree leaves it out.", key)


def peers(
    keys: Keys, clusters: Memberships, hierarchy: Hierarchy, vertex: int, found: Peers
) -> "DataFrame":
    from pandas import DataFrame

    rows, home = clusters.members().rows, hierarchy.places.home
    own = rows.take(rows.starts.searchsorted(np.flatnonzero(rows.items == vertex), "right") - 1)
    together = np.bincount(own.items, minlength=len(keys))
    same = (home == home[vertex]) & (home != NO_PLACE)
    listed = np.flatnonzero((found.score > 0) | (together > 0) | same)
    listed = listed[listed != vertex]
    listed = listed[np.lexsort((~same[listed], -together[listed], -found.score[listed]))]
    shared = found.shared.take(listed)
    partners, starts = keys[shared.items].tolist(), shared.starts.tolist()
    return DataFrame(
        {
            "peer": keys[listed],
            "score": found.score[listed],
            "shared_clusters": together[listed],
            "same_label": same[listed],
            "shared_partners": shared.lengths(),
            "via": [tuple(partners[a : min(b, a + _PARTNERS_NAMED)]) for a, b in pairwise(starts)],
            "paths": found.paths[listed],
            "linked": found.linked[listed],
        }
    )
