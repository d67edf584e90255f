"""How well clusters and labels agree with known groups, among the vertices that are in any."""

import logging
import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import entr

from microclust_core.data.arrays import Counts, Rows
from microclust_core.data.errors import InputError
from microclust_core.data.graphs.graph import GraphData
from microclust_core.data.graphs.signals import values_in
from microclust_core.data.pairs import overlaps, rows_of_pairs
from microclust_core.data.tables import packed_pairs

logger = logging.getLogger(__name__)

_SHUFFLES, _SMALLEST, _THE_SAME = 5, 3, 0.9
_FORMS = "Pass a mapping from each key to its label, or a collection of sets of keys."


def truth_rows(graph: GraphData, truth: Any) -> Rows:
    """From a label, or a list of them, for each key, or from sets of keys."""
    is_record = np.ones(len(graph.keys), np.bool_) if graph.is_item is None else ~graph.is_item
    records = np.flatnonzero(is_record)
    vertex_of = dict(zip(map(str, graph.keys[records].tolist()), records.tolist(), strict=True))
    named = [set(map(str, each)) for each in _groups_in(truth)]
    groups = [{vertex_of[key] for key in each if key in vertex_of} for each in named]
    if not (groups := [each for each in groups if each]):
        raise InputError(
            "The truth has no label for any vertex. Its keys must be those of the graph"
            + "".join(f", such as {key!r}" for key in list(vertex_of)[:1])
            + "."
        )
    keys = set[str]().union(*named)
    if (strangers := keys - vertex_of.keys()) and vertex_of.keys() - keys:
        logger.warning(
            "The graph lacks %s of the truth's keys, such as %r, and %s of its own have no truth.",
            *(f"{len(strangers):,}", min(strangers), f"{len(vertex_of.keys() - keys):,}"),
        )
    owners = np.repeat(np.arange(len(groups), dtype=np.uint32), list(map(len, groups)))
    items = np.array([vertex for each in groups for vertex in each], np.uint32)
    known = rows_of_pairs(owners, items, (len(groups), graph.vertex_count))
    for name in _signals_like(graph, known):
        logger.warning(
            "The truth is also what the graph was made from, as %s. So these figures say little: "
            "judge by something that the clustering has not seen.",
            name,
        )
    return known


def against_truth(clusters: Rows, home: Counts | None, known: Rows, count: int) -> dict[str, float]:
    """Each figure, and then its mean when the truth is shuffled among the vertices."""
    vertices, number = np.unique(known.items), np.full(count, -1)
    number[vertices] = np.arange(len(vertices))
    clusters = clusters.where(number[clusters.items] >= 0)
    clusters = _at_least(Rows(clusters.starts, number[clusters.items].astype(np.uint32)), 1)
    labels, shuffler = None if home is None else home[vertices], np.random.default_rng(0)

    def scores(order: Counts) -> dict[str, float]:
        own = Rows(known.starts, order[number[known.items]].astype(np.uint32))
        return _scores(clusters, labels, own, len(vertices))

    shuffled = [scores(shuffler.permutation(len(vertices))) for _ in range(_SHUFFLES)]
    figures = {"with_a_truth": float(len(vertices))}
    for name, value in scores(np.arange(len(vertices))).items():
        figures |= {name: value, f"{name}_by_chance": float(np.mean([e[name] for e in shuffled]))}
    return figures


def average_f1_of(first: Rows, second: Rows, count: int) -> float:
    """See `mc.average_f1`."""
    if not first.row_count or not second.row_count:
        return float(first.row_count == second.row_count)
    return sum(_best_f1s(first, second, count)) / 2


def _best_f1s(first: Rows, second: Rows, count: int) -> tuple[float, float]:
    """For each family, the mean F1 of its sets with their best match in the other."""
    one, other, common = overlaps(first, second, count)
    f1 = 2 * common / (first.lengths()[one] + second.lengths()[other])
    ours, theirs = best_of_each(f1, one, first.row_count), best_of_each(f1, other, second.row_count)
    return float(ours.mean()), float(theirs.mean())


def best_of_each(values: NDArray[Any], owners: Counts, count: int) -> NDArray[np.float64]:
    best = np.zeros(count)
    np.maximum.at(best, owners, values)
    return best


def _scores(clusters: Rows, labels: Counts | None, known: Rows, count: int) -> dict[str, float]:
    one, _, common = overlaps(clusters, known, count)
    peers, rand = (math.nan,) * 2 if labels is None else _of_labels(labels, known)
    return {
        "f1": average_f1_of(_at_least(clusters, _SMALLEST), _at_least(known, _SMALLEST), count),
        "purity": best_of_each(common, one, clusters.row_count).sum()
        / (len(clusters.items) or math.nan),
        "peer_score": peers,
        "ari": rand,
        "onmi": _overlapping_nmi(clusters, known, count),
    }


def _of_labels(labels: Counts, known: Rows) -> tuple[float, float]:
    """The peer score and the adjusted Rand index. Of several true groups, the smallest counts."""
    count, order = len(labels), np.argsort(-known.lengths()[known.owners()], kind="stable")
    kinds = np.empty(count, np.int64)
    kinds[known.items[order]] = known.owners()[order]
    labels = np.where(labels < 0, labels.max() + 1 + np.arange(count), labels)

    def mates(groups: Counts) -> NDArray[np.float64]:
        _, place, sizes = np.unique(groups, return_inverse=True, return_counts=True)
        return sizes[place].astype(np.float64) - 1

    both, ours, theirs = mates(packed_pairs(labels, kinds)), mates(labels), mates(kinds)
    expected = ours.sum() * theirs.sum() / max(count * (count - 1), 1)
    room = (ours.sum() + theirs.sum()) / 2 - expected
    return float((both / ours.clip(1)).mean()), (both.sum() - expected) / room if room else 1.0


def _overlapping_nmi(first: Rows, second: Rows, count: int) -> float:
    """McDaid, Greene and Hurley's (2011), over the larger entropy, among sets that meet."""
    one, other, common = overlaps(first, second, count)
    ours, theirs = first.lengths() / count, second.lengths() / count
    both = common / count
    cells = [entr(e.clip(0)) for e in (both, 1 - ours[one] - theirs[other] + both)]
    across = entr((ours[one] - both).clip(0)) + entr((theirs[other] - both).clip(0))
    own = [entr(share) + entr(1 - share) for share in (ours, theirs)]
    # A pair tells something only if the two agree more than they disagree.
    shared = (own[0][one] + own[1][other] - sum(cells) - across) * (sum(cells) >= across)
    mutual = (
        best_of_each(shared, one, len(ours)).sum() + best_of_each(shared, other, len(theirs)).sum()
    )
    most = max(own[0].sum(), own[1].sum())
    return float(mutual / 2 / most) if most else float(first.row_count == second.row_count)


def _at_least(sets: Rows, size: int) -> Rows:
    return sets.take(np.flatnonzero(sets.lengths() >= size))


def _groups_in(truth: Any) -> Iterable[Iterable[Any]]:
    if hasattr(truth, "columns") or isinstance(truth, str | bytes):
        raise InputError(f"The truth cannot be a {type(truth).__name__}. {_FORMS}")
    if hasattr(truth, "items"):
        groups: dict[Hashable, list[Any]] = defaultdict(list)
        for key, cell in truth.items():
            for label in values_in(list(cell) if isinstance(cell, tuple | np.ndarray) else cell):
                groups[label].append(key)
        return groups.values()
    family = getattr(truth, "clusters", truth)
    sets: list[Any] = (
        [getattr(e, "members", e) for e in family] if isinstance(family, Iterable) else [family]
    )
    for odd in (e for e in sets if isinstance(e, str | bytes) or not isinstance(e, Iterable)):
        raise InputError(f"The truth has {odd!r:.40} where a set of keys should be. {_FORMS}")
    return sets


def _signals_like(graph: GraphData, known: Rows) -> Iterator[str]:
    """Those in which nearly every true group is also all who have one item."""
    held = {f"the signal {e.name!r}": e.links.rows for e in graph.signals if e.items is not None}
    if graph.records:
        held["the records' items"] = graph.records.rows
    elif graph.is_item is not None:
        held["the items"] = graph.rows
    groups = _at_least(known, 2)
    for name, rows in held.items() if groups.row_count else ():
        shape = int(rows.items.max(initial=0)) + 1, graph.vertex_count
        holders = rows_of_pairs(rows.items, rows.owners(), shape)
        holders = holders.where(np.isin(holders.items, known.items))
        if _best_f1s(groups, holders, graph.vertex_count)[0] >= _THE_SAME:
            yield name
