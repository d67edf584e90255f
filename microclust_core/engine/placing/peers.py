"""Score how alike two vertices are, by the short paths between them.

A shared partner counts 1 / √d for its degree d. Where two kinds trade with each other, a likely
partner shares none, but lies three edges away; such a path counts as its first partner does, over
the degree of the second. A vertex gets the higher of the two scores.
"""

import numpy as np

from microclust_core.data.arrays import Rows, starts_of
from microclust_core.data.results.places import Peers
from microclust_core.engine.consolidation import SourceGraph

# A hub shares partners with everyone, so it gives up a little.
_HUB_POWER = 0.1
_THREE_EDGES = 0.6
# A partner that shares no other is a peer too, but among the last.
_ONE_EDGE = 0.1
_PARTS = 2**30


def peers_around(source: SourceGraph, vertex: int) -> Peers:
    rows, count, unit = source.rows, source.rows.row_count, source.unit
    degree = (source.degree / unit).clip(1)
    partners, near = _steps(source, np.array([vertex]))
    order = np.argsort(rows.lengths()[partners.items], kind="stable")
    via, near = partners.items[order], near[order]
    second, affinity = _steps(source, via)
    onward = (near / np.sqrt(degree[via]))[second.owners()] * affinity * (second.items != vertex)
    two = np.bincount(second.items, np.ceil(_PARTS * onward), count)
    ways = np.bincount(second.items, onward > 0, count).astype(np.int64)
    linked = np.zeros(count, np.bool_)
    linked[via] = True
    third, affinity = _steps(source, reached := np.flatnonzero(two))
    three = np.bincount(
        third.items, np.ceil((two / degree)[reached][third.owners()] * affinity), count
    )
    paths = np.bincount(third.items, ways[reached][third.owners()], count).astype(np.int64)
    score = np.maximum(two / degree**_HUB_POWER, _THREE_EDGES * three * ~linked) / _PARTS
    score[via] = np.maximum(score[via], _ONE_EDGE * near / np.sqrt(degree[via] * degree[vertex]))
    by_peer = np.argsort(second.items, kind="stable")
    starts = starts_of(np.bincount(second.items, minlength=count))
    return Peers(np.round(score, 9), paths, linked, Rows(starts, via[second.owners()[by_peer]]))


def _steps(source: SourceGraph, vertices: np.ndarray) -> tuple[Rows, np.ndarray]:
    """The edges of some vertices, and the share of a whole edge that each counts as."""
    edges = source.rows.take(vertices)
    if not len(source.affinities):
        return edges, np.ones(len(edges.items))
    affinities = Rows(source.rows.starts, source.affinities).take(vertices).items  # type: ignore[arg-type]
    return edges, affinities / source.unit
