"""Go through ranked clusters, and keep each one that adds something to the better ones kept.

Clusters of equal rank are judged against the same kept ones, so their order does not matter.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from microclust_core.data.arrays import Counts, Flags, Rows, Vertices
from microclust_core.data.graphs.storage import storage_of
from microclust_core.data.pairs import overlaps
from microclust_core.engine.consolidation.ranking import Ranked
from microclust_core.engine.consolidation.significance import (
    Tally,
    attachment,
    gain_by_ties,
    is_of_peers,
    naming_cost,
)
from microclust_core.engine.consolidation.source_graph import (
    SourceGraph,
    affinity_at,
    totals_around,
)
from microclust_core.engine.consolidation.ties import inner_edges
from microclust_core.engine.kernels import at, first_from, kernel, signed, subkernel
from microclust_core.engine.runtime import Meter, Workers

STEPS_PER_CALL = 10_000_000

NEAR_COPY = 0.6
"""Two clusters are near copies if they share this much of the smaller one."""
_COVERED = 0.75
"""A cluster is a by-product if kept ones hold this share of its pairs."""

# Overlaps are looked for if a membership meets at most so many others, on average.
_MOST_MEETINGS = 8

_NONE = -1
_FILED, _STEPS = range(2)


class _Scratch(NamedTuple):
    state: Counts
    latest: Counts
    """For each vertex, its last membership in a kept cluster: a place in the rows' items."""
    earlier: Counts
    """For each such membership, the vertex's one before."""
    owner: Vertices
    shared: Vertices
    """For each kept cluster, the members that it shares with the one being judged."""
    met: Vertices
    judged: Counts
    """For each vertex, the last judged cluster that it was in."""
    covered: Counts
    """For each vertex, the last membership with which it made a covered pair."""
    ties: Vertices
    partners: Vertices


def sift(
    source: SourceGraph, ranked: Ranked, workers: Workers, steps: Meter, *, weigh: bool
) -> NDArray[np.float64]:
    """Each cluster's gain, which is positive if it is kept.

    Near copies and by-products always go. With `weigh`, so does a cluster that chance explains.
    """
    vertices, count, places = source.rows.row_count, ranked.rows.row_count, len(ranked.rows.items)
    scratch = _Scratch(
        state=np.zeros(2, np.int64),
        latest=np.full(vertices, _NONE),
        earlier=np.empty(places, np.int64),
        owner=np.empty(places, np.uint32),
        shared=np.zeros(count, np.uint32),
        met=np.empty(count + 1, np.uint32),
        judged=np.full(vertices, _NONE),
        covered=np.full(vertices, _NONE),
        ties=np.zeros(vertices, np.uint32),
        partners=np.empty(vertices + 1, np.uint32),
    )
    gains, start = np.zeros(count), 0
    for stop, part in _in_runs(source, ranked) if weigh else [(count, source.without_edges())]:
        while start < stop:
            workers.checkpoint()
            start = _sift(part, ranked, weigh, scratch, gains[:stop], start, STEPS_PER_CALL)
            steps.spend(int(scratch.state[_STEPS]))
    return gains


def _in_runs(source: SourceGraph, ranked: Ranked) -> Iterator[tuple[int, SourceGraph]]:
    """Where each run of clusters stops, and a source with the edges that judging it reads.

    Those are the edges inside a cluster between vertices that are in another too, and all edges
    of peers. So few have to come from shards.
    """
    clusters = ranked.rows

    def needed() -> tuple[Any, ...]:
        of_peers = is_of_peers.py_func(*ranked.tallies.T[:2])  # type: ignore[attr-defined]
        is_peer = np.zeros(source.rows.row_count, np.bool_)
        is_peer[clusters.take(np.flatnonzero(of_peers)).items] = True
        return _edges_read, _in_overlaps(clusters), is_peer

    for stop, rows in storage_of(source.rows).in_runs(clusters, needed):
        yield stop, source._replace(rows=rows)


def _in_overlaps(clusters: Rows) -> Rows:
    """Sets that include every pair which two of the clusters hold."""
    counts = np.bincount(clusters.items)
    shared = clusters.where(counts[clusters.items] > 1)
    if counts @ counts > _MOST_MEETINGS * len(clusters.items):
        return shared
    one, other, common = overlaps(shared, shared, len(counts))
    return shared.take(np.unique(one[(one < other) & (common > 1)]))


def _edges_read(rows: Rows, shared: Rows, is_peer: Flags) -> Flags:
    return inner_edges(rows, shared, Workers(1)) | np.repeat(is_peer, rows.lengths())


@kernel
def _sift(
    source: SourceGraph,
    ranked: Ranked,
    weigh: bool,
    scratch: _Scratch,
    gains: NDArray[np.float64],
    cluster: int,
    step_budget: int,
) -> int:
    state = scratch.state
    state[_STEPS] = 0
    while cluster < len(gains) and state[_STEPS] < step_budget:
        for better in range(state[_FILED], ranked.rank[cluster]):
            if gains[better] > 0:
                _file(ranked, scratch, better)
        state[_FILED] = ranked.rank[cluster]
        met, is_copy = _meet_kept(ranked, scratch, cluster)
        if not is_copy:
            gains[cluster] = _judge(source, ranked, scratch, cluster, weigh)
        for place in range(met):
            scratch.shared[scratch.met[at(place)]] = 0
        cluster += 1
    return cluster


@subkernel
def _file(ranked: Ranked, scratch: _Scratch, cluster: int) -> None:
    for place in range(ranked.rows.starts[cluster], ranked.rows.starts[cluster + 1]):
        member = ranked.rows.items[at(place)]
        scratch.earlier[at(place)], scratch.latest[member] = scratch.latest[member], place
        scratch.owner[at(place)] = cluster


@subkernel
def _meet_kept(ranked: Ranked, scratch: _Scratch, cluster: int) -> tuple[int, bool]:
    """Count what each kept cluster shares with this one: (clusters met, whether it is a copy)."""
    starts, met = ranked.rows.starts, 0
    for place in range(starts[cluster], starts[cluster + 1]):
        member = ranked.rows.items[at(place)]
        scratch.judged[member] = cluster
        membership = scratch.latest[member]
        while membership != _NONE:
            kept = scratch.owner[at(membership)]
            scratch.met[at(met)] = kept
            met += scratch.shared[kept] == 0
            scratch.shared[kept] += 1
            membership = scratch.earlier[at(membership)]
            scratch.state[_STEPS] += 1
    size, is_copy = starts[cluster + 1] - starts[cluster], False
    for place in range(met):
        kept = scratch.met[at(place)]
        is_copy |= (
            scratch.shared[kept] / min(size, starts[at(kept + 1)] - starts[kept]) >= NEAR_COPY
        )
    scratch.state[_STEPS] += size
    return met, is_copy


@subkernel
def _judge(
    source: SourceGraph, ranked: Ranked, scratch: _Scratch, cluster: int, weigh: bool
) -> float:
    fields = ranked.tallies[cluster]
    tally = Tally(fields[0], fields[1], fields[2], fields[3])
    pairs, covered_pairs, covered_edges = tally.size * (tally.size - 1) / 2, 0, 0
    for place in range(ranked.rows.starts[cluster], ranked.rows.starts[cluster + 1]):
        more_pairs, more_edges = _count_covered(source, ranked, scratch, cluster, place, weigh)
        covered_pairs += more_pairs
        covered_edges += more_edges
    if covered_pairs >= _COVERED * pairs:
        return 0.0
    if not weigh:
        return 1.0
    new_pairs, totals = pairs - covered_pairs, totals_around(source, ranked.rows, cluster)
    gain = gain_by_ties(tally, tally.edges - covered_edges / source.unit, new_pairs, totals)
    if gain > 0 or not is_of_peers(tally.size, tally.edges):
        return gain
    saved = _saved_on_partners(source, ranked, scratch, cluster, tally) * new_pairs / pairs
    # The partners may be a cluster too, and would claim the same edges.
    return (saved - naming_cost(tally.size, totals)) / 2


@subkernel
def _count_covered(
    source: SourceGraph, ranked: Ranked, scratch: _Scratch, cluster: int, place: int, weigh: bool
) -> tuple[int, int]:
    """A member's pairs with later members that kept clusters hold, and the edges among them."""
    (starts, items), member = ranked.rows, ranked.rows.items[at(place)]
    low, high = source.rows.starts[member], source.rows.starts[at(member + 1)]
    pairs, edges, membership = 0, 0, scratch.latest[member]
    while membership != _NONE:
        kept = scratch.owner[at(membership)]
        end = starts[at(kept + 1)] if scratch.shared[kept] > 1 else membership + 1
        for later in range(membership + 1, end):
            other = items[at(later)]
            if scratch.judged[other] == cluster and scratch.covered[other] != place:
                scratch.covered[other] = place
                pairs += 1
                if weigh and low < high:
                    nearest = first_from(source.rows.items, low, high - 1, signed(other))
                    is_edge = source.rows.items[at(nearest)] == other
                    edges += is_edge * affinity_at(source.affinities, nearest)
        scratch.state[_STEPS] += end - membership
        membership = scratch.earlier[at(membership)]
    return pairs, edges


@subkernel
def _saved_on_partners(
    source: SourceGraph, ranked: Ranked, scratch: _Scratch, cluster: int, tally: Tally
) -> float:
    """What naming the outsiders with many ties to the cluster saves, if there are two or more."""
    starts, neighbours = source.rows
    count = 0
    for place in range(ranked.rows.starts[cluster], ranked.rows.starts[cluster + 1]):
        member = ranked.rows.items[at(place)]
        # These marks are negative, to differ from those of _count_covered.
        _mark_fellows(ranked, scratch, signed(member), -2 - place)
        for near in range(starts[member], starts[at(member + 1)]):
            other = neighbours[at(near)]
            if scratch.judged[other] != cluster and scratch.covered[other] != -2 - place:
                scratch.partners[at(count)] = other
                count += scratch.ties[other] == 0
                scratch.ties[other] += affinity_at(source.affinities, near)
    scratch.state[_STEPS] += signed(tally.volume)
    totals = totals_around(source, ranked.rows, cluster)
    # Whole thousandths add up to the same in any order.
    thousandths, partners, cost = 0, 0, math.log(totals.vertices)
    for place in range(count):
        other = scratch.partners[at(place)]
        ties, degree = scratch.ties[other] / source.unit, source.degree[other] / source.unit
        scratch.ties[other] = 0
        if ties > 1:
            saved = attachment(ties, degree, tally.size, tally.volume, totals) - cost
            thousandths += signed(1000 * max(saved, 0.0))
            partners += saved > 0
    return thousandths / 1000 if partners > 1 else 0.0


@subkernel
def _mark_fellows(ranked: Ranked, scratch: _Scratch, member: int, mark: int) -> None:
    """Mark those in a kept cluster with this member, if that cluster explains edges to them."""
    membership = scratch.latest[member]
    while membership != _NONE:
        kept = scratch.owner[at(membership)]
        if not is_of_peers(ranked.tallies[kept, 0], ranked.tallies[kept, 1]):
            low, high = ranked.rows.starts[kept], ranked.rows.starts[at(kept + 1)]
            for place in range(low, high):
                scratch.covered[ranked.rows.items[at(place)]] = mark
            scratch.state[_STEPS] += high - low
        membership = scratch.earlier[at(membership)]
