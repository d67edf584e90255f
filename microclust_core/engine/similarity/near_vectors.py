"""The first step for vectors: join each to its nearest others, up to a gap in their distances.

Equal vectors count as one during the search, and the distinct ones are put in the order of their
bytes. So the keys decide nothing, not even between neighbours that are equally far.
"""

import math

import numpy as np

from microclust_core.data.arrays import Counts, Flags, Links, Reals, Rows, starts_of
from microclust_core.data.graphs.vectors import Nearness, Vectors
from microclust_core.data.settings import Settings
from microclust_core.engine.runtime import Meter, Workers, limits_for, refusing
from microclust_core.engine.similarity.nearest_vectors import Nearest, nearest

USUAL_NEIGHBOURS = 30
# For a vector that does not choose it, an edge has this many times the last rank.
_UNCHOSEN = 1.5
# Where vectors are spread evenly, j log(d[j + 1] / d[j]) is exponentially distributed, alike for
# all j. A gap is this many times its mean, and at least this ratio.
_GAP, _LEAST_GAP = 8, 1.1
# An outlier is this many times as far from a vector as the last of that vector's own neighbours.
_OUTLIER = 3
# Around this many vectors, a gap also keeps out whoever is this many times beyond its near side.
_GROUP, _ACROSS = 4, 1.5
_ADVICE = "Lower neighbours, leave out vectors that are repeated many times"


def join_vectors(vectors: Vectors, nearness: Nearness, settings: Settings) -> Links:
    """An edge weighs 1 over the mean of its two ranks, so 1 between each other's nearest."""
    from scipy.sparse import csr_array, eye_array

    count = len(vectors)
    if count < 2:
        return Links(Rows(np.zeros(count + 1, np.int64), np.empty(0, np.uint32)), np.empty(0))
    most = nearness.neighbours or min(USUAL_NEIGHBOURS, max(count // 2, 2))
    unchosen = math.ceil(_UNCHOSEN * most)
    with refusing(_ADVICE, str), Workers(settings.threads) as workers:
        distinct, which, copies = _distinct(vectors, nearness.metric)
        # By how much the two ranks of each edge are better than if neither end had chosen it.
        lead = eye_array(len(distinct), dtype=np.int32, format="csr") * (2 * unchosen - 2)
        if len(distinct) > 1:
            found = nearest(distinct, min(most + 1, len(distinct) - 1), nearness, workers)
            ranks, kept = _chosen(found, copies, most)
            own = (unchosen - ranks[kept]).astype(np.int32)
            one_way = csr_array((own, found.places[kept], starts_of(kept.sum(axis=1))), lead.shape)
            lead = lead + one_way + one_way.T
        limit = limits_for(count * most, settings).edges
        Meter(limit, "Joining the vectors").spend(
            (int(copies @ ((lead > 0) @ copies)) - count) // 2
        )
        whole = lead[which][:, which]
        whole.sort_indices()
    rows = Rows(whole.indptr.astype(np.int64), whole.indices.astype(np.uint32))
    return Links(rows, 2 / (2 * unchosen - whole.data)).where(rows.items != rows.owners())


def _distinct(vectors: Vectors, metric: str) -> tuple[Vectors, Counts, Counts]:
    """The distinct vectors, the place of each given one among them, and their copies."""
    # Adding zero makes a copy, in which -0 has the bytes of 0.
    vectors = np.add(vectors, 0, order="C")
    if metric == "cosine":
        vectors /= np.maximum(vectors.max(axis=1), -vectors.min(axis=1))[:, None]
        vectors /= np.sqrt(np.einsum("ij,ij->i", vectors, vectors))[:, None]
    order = vectors.view(f"V{vectors[0].nbytes}").ravel().argsort()
    vectors = vectors[order]
    new = np.append(True, (vectors[1:] != vectors[:-1]).any(axis=1))
    which = np.empty(len(order), np.int64)
    which[order] = np.cumsum(new) - 1
    return vectors if new.all() else vectors[new], which, np.bincount(which)


def _chosen(found: Nearest, copies: Counts, most: int) -> tuple[Counts, Flags]:
    """The rank of each of the nearest, and whether it is a neighbour."""
    places, distances = found
    # How many vectors are nearer than each one, own copies included.
    before = np.cumsum(copies[places], axis=1) - copies[places] + (copies - 1)[:, None]
    gap, slots = _widest_gap(distances, before)[:, None], np.arange(places.shape[1])
    kept = (before < most) & (slots < gap) & (distances <= _OUTLIER * distances[places, -1])
    group = np.take_along_axis(before, gap.clip(max=len(slots) - 1), 1) * (gap < len(slots))
    reach = np.take_along_axis(distances, (gap - 1).clip(0), 1) * (gap > 0)
    kept &= distances <= np.where(group >= _GROUP - 1, _ACROSS * reach, np.inf).ravel()[places]
    # Beside a gap, the order of those within it means little.
    return np.where(gap < len(slots), 1, before + 1), kept & np.isfinite(distances)


def _widest_gap(distances: Reals, before: Counts) -> Counts:
    """The first neighbour beyond each vector's widest gap, or else the number of neighbours."""
    with np.errstate(divide="ignore", invalid="ignore"):
        steps = np.diff(np.log(distances), axis=1, prepend=-np.inf)
        spacings = np.nan_to_num(steps * before, nan=0, posinf=np.inf)
    usual = spacings[np.isfinite(spacings) & (spacings > 0)]
    mean = np.median(usual) / math.log(2) if len(usual) else 0.0
    gaps = (steps >= math.log(_LEAST_GAP)) & (spacings > min(_GAP * mean, math.log(_GAP * _GAP)))
    widest = np.where(gaps, steps, 0).argmax(axis=1)
    first: Counts = np.where(gaps.any(axis=1), widest, distances.shape[1])
    return first
