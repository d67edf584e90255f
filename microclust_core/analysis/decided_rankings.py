"""Make a ranking follow the decisions. That changes who is listed and where, but no score."""

import numpy as np

from microclust_core.data.arrays import Counts, Keys
from microclust_core.data.results.rankings import FIRST, Listed
from microclust_core.data.results.rules import Rules
from microclust_core.data.tables import objects


def without_barred(found: Listed, vertices: Counts, rules: Rules, *, of_peers: bool) -> Listed:
    """An excluded vertex is in no ranking and has none. Two that are apart are no peers."""
    excluded = list(rules.excluded)
    barred = np.isin(found.others, excluded) | np.isin(vertices, excluded)[:, None]
    for row in np.flatnonzero(np.isin(vertices, list(rules.naming))) if of_peers else ():
        if rivals := rules.apart_from([int(vertices[row])]):
            barred[row] |= np.isin(found.others[row], list(rivals))
    others, scores = np.where(barred, -1, found.others), np.where(barred, 0, found.scores)
    rows = np.flatnonzero(barred.any(axis=1))
    order = np.argsort(barred[rows], axis=1, kind="stable")
    for column in (others, scores):
        column[rows] = np.take_along_axis(column[rows], order, 1)
    return Listed(others, scores)


def with_mates_first(found: Listed, vertices: Counts, rules: Rules) -> Listed:
    """Those that were put together come first. One that is not among the first ten scores 0."""
    others, scores = found.others.copy(), found.scores.copy()
    for row in np.flatnonzero(np.isin(vertices, list(rules.blocks))):
        ranked = dict(zip(others[row].tolist(), scores[row].tolist(), strict=True))
        mates = rules.blocks[vertex := int(vertices[row])].keys() - {vertex}
        first = {each: ranked[each] for each in list(ranked)[:FIRST] if each in mates}
        first |= dict.fromkeys(sorted(mates - first.keys()), 0)
        pairs = [*first.items(), *(e for e in ranked.items() if e[0] not in mates)]
        pairs += [(-1, 0)] * others.shape[1]
        others[row], scores[row] = zip(*pairs[: others.shape[1]], strict=True)
    return Listed(others, scores)


def deciding(first: Counts, second: Counts, rules: Rules) -> Keys:
    """For each pair, the id of the decision that put it together, or None."""
    found = np.full(len(first), None)
    rows = np.flatnonzero(np.isin(first, list(rules.blocks)))
    pairs = zip(first[rows].tolist(), second[rows].tolist(), strict=True)
    found[rows] = objects(rules.blocks[one].get(other) for one, other in pairs)
    return found
