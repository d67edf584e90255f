"""Split a cluster that is several teams, or that is larger than the user allows."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from microclust_core.data.arrays import Counts, Flags, Rows, stacked, starts_of
from microclust_core.data.graphs.storage import storage_of
from microclust_core.data.pairs import rows_by_label
from microclust_core.engine.communities import communities_inside, shape_order
from microclust_core.engine.consolidation import SourceGraph, count_ties, without_copies
from microclust_core.engine.runtime import Limits, Meter, Workers

_SMALLEST_TEAM = 4
_DENSEST = 0.85
# Teams hold nearly all members, and most members have a tie to another team.
_HELD, _KNIT = 0.85, 0.7
# On its own evidence, a cluster splits if that saves so many nats a member.
_CLEAR_GAIN = 0.4
_EVEN = 1.6
# Where most of a graph's clusters are teams, less proof is asked of the others' dense parts.
_USUAL, _DENSE = 0.5, 0.6


class _Verdict(NamedTuple):
    part: Counts
    """For each membership: its team, or -1."""
    likely: Flags
    clear: Flags
    dense: Flags


def into_teams(
    source: SourceGraph, clusters: Rows, min_size: int, limits: Limits, workers: Workers
) -> Rows:
    """With each cluster whose own edges show tighter groups replaced by those."""
    least, count = max(min_size, _SMALLEST_TEAM), len(source.totals)
    sizes, ends = clusters.lengths(), clusters.sums(count_ties(source.rows, clusters, workers))
    large = sizes >= 2 * least
    tested = np.flatnonzero(large & (2 * sizes <= ends) & (ends <= _DENSEST * sizes * (sizes - 1)))
    if not len(tested):
        return clusters
    sets = clusters.take(tested)
    verdict = _verdict(source, sets, workers, least, expected=False)
    graph = source.graphs_of(sets)
    everyone = np.bincount(source.graphs_of(clusters), large, count)
    usual = np.bincount(graph, verdict.likely, count) > _USUAL * everyone
    falls = verdict.clear & ~usual[graph]
    teams = [_parts(sets, verdict.part, falls)]
    if len(again := np.flatnonzero(usual[graph])):
        sets, likely = sets.take(again), verdict.likely[again]
        verdict = _verdict(source, sets, workers, least, expected=True)
        falls[again] = verdict.likely & (verdict.dense | likely)
        teams.append(_parts(sets, verdict.part, falls[again]))
    if not falls.any():
        return clusters
    whole = clusters.take(np.setdiff1d(np.arange(clusters.row_count), tested[falls]))
    steps = Meter(limits.steps, "Consolidation")
    return without_copies(source, stacked([whole, *teams]), steps, workers)


def _verdict(
    source: SourceGraph, sets: Rows, workers: Workers, least: int, *, expected: bool
) -> _Verdict:
    verdicts = storage_of(source.rows).by_set(_judged, source, sets, workers, least, expected)
    parts, *flags = zip(*verdicts, strict=True)
    return _Verdict(_kept_apart(parts), *map(np.concatenate, flags))


def _kept_apart(pieces: Sequence[Counts]) -> Counts:
    """Each piece has numbered its parts from 0. Now no two share a number, and -1 stays."""
    firsts = starts_of(np.array([piece.max(initial=-1) + 1 for piece in pieces]))
    return np.concatenate(
        [np.where(p < 0, p, p + by) for p, by in zip(pieces, firsts, strict=False)]
    )


def _judged(
    source: SourceGraph, sets: Rows, workers: Workers, least: int, expected: bool
) -> _Verdict:
    inside = communities_inside(source, sets, workers, expected=expected)
    rows, part, size = inside.source.rows, inside.part, sets.lengths()
    ties, team_size = rows.lengths(), np.bincount(part)[part]
    own = rows.sums(part[rows.items] == part[rows.owners()])
    in_team = team_size >= least
    likely = (inside.gain > 0) & (sets.sums(in_team) >= _HELD * size)
    likely &= sets.sums(own < ties) >= _KNIT * size
    likely &= sets.sums(team_size) < _HELD**2 * size**2
    clear = likely & are_even(sets, ties) & (inside.gain >= _CLEAR_GAIN * size)
    dense = sets.sums(own) >= _DENSE * sets.sums(team_size - 1)
    return _Verdict(np.where(in_team, part, -1), likely, clear, dense)


def are_even(clusters: Rows, ties: Counts) -> Flags:
    """Whether the members' ties vary little more than by chance, unlike a core's and a fringe's."""
    size = clusters.lengths()
    mean = clusters.sums(ties) / size
    spread = clusters.sums(ties**2) / size - mean**2
    return spread <= _EVEN * mean * (1 - mean / (size - 1)) + 1e-9


def _parts(sets: Rows, part: Counts, which: Flags) -> Rows:
    parts = rows_by_label(np.where(which[sets.owners()], part, -1))
    return Rows(parts.starts, sets.items[parts.items])


def within_size(
    source: SourceGraph, clusters: Rows, sizes: tuple[int, int], workers: Workers
) -> tuple[Rows, Rows]:
    """The clusters within the least and the most of `sizes`, and the parts of the larger ones.

    Of two sides, only the records count.
    """
    least, most = sizes
    counts, done = _counting(source), []
    while True:
        large = clusters.sums(counts[clusters.items]) > most
        done.append(clusters.take(np.flatnonzero(~large)))
        if not large.any():
            return done[0], stacked(done[1:])
        sets = clusters.take(np.flatnonzero(large))
        part = _kept_apart(
            storage_of(source.rows).by_set(_forced_parts, source, sets, workers, sizes)
        )
        clusters = _parts(sets, part, np.ones(sets.row_count, np.bool_))
        clusters = clusters.take(np.flatnonzero(clusters.sums(counts[clusters.items]) >= least))


def _counting(source: SourceGraph) -> Flags:
    return ~source.is_item if len(source.is_item) else np.ones(source.rows.row_count, np.bool_)


def _forced_parts(
    source: SourceGraph, sets: Rows, workers: Workers, sizes: tuple[int, int]
) -> Counts:
    """The communities, with those too small shared out. Without two, equal shares."""
    inside, counts = communities_inside(source, sets, workers), _counting(source)
    (least, most), rows, owners = sizes, inside.source.rows, sets.owners()
    part, counted, total = inside.part, counts[sets.items], len(sets.items)
    small = np.bincount(part, counted)[part] < least
    asking = small[rows.owners()] & ~small[rows.items]
    wishes = rows.owners()[asking].astype(np.int64) << 32 | part[rows.items[asking]]
    wishes, ties = np.unique(wishes, return_counts=True)
    wishes = wishes[np.argsort(ties, kind="stable")]
    part = part.copy()
    part[wishes >> 32] = wishes & 0xFFFFFFFF
    size, held = sets.sums(counted)[owners], np.bincount(part, counted)[part]
    shapeless = sets.sums(counted & ((held < least) | (held == size))) > 0
    order = shape_order(inside.source)
    order = order[np.lexsort((part[order], ~counted[order], owners[order]))]
    place = np.empty(total, np.int64)
    place[order] = np.arange(total) - sets.starts[owners]
    pieces = -(-size // most)
    share = np.minimum(place * pieces // size, place // least)
    shares = np.where(counted, total + sets.starts[owners] + share, -1)
    return np.where(shapeless[owners], shares, part)
