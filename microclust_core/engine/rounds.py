"""One round of polishing: replace all edges at once by the pairs that pass the rule."""

import numpy as np

from microclust_core.engine.classes import NOWHERE
from microclust_core.engine.compiled import at, kernel, signed
from microclust_core.engine.limits import Limits, Meter
from microclust_core.engine.measures import Rule, passes
from microclust_core.engine.pairs import Sets, similar_pairs
from microclust_core.engine.stages import Stage, stage_of
from microclust_core.engine.workers import Workers
from microclust_core.model.arrays import Counts, Flags, Rows, Vertices, starts_of

# A changed class looks both ways for partners, which is twice the work of its share of a full
# search. Past this share of the rows, the full search is the cheaper one.
_FULL_SEARCH_SHARE = 0.5


def next_stage(
    stage: Stage, rule: Rule, limits: Limits, workers: Workers, name: str
) -> tuple[Stage, bool]:
    """The graph after one more round, and whether it differs.

    A pair's test reads only the neighbourhoods of its two ends. Where neither changed in the last
    round, the pair keeps the answer it got then, so only changed classes are searched.
    """
    rows, weight = stage.active.rows, stage.active.weight
    lengths = rows.lengths()
    searched = None
    if lengths @ stage.changed < _FULL_SEARCH_SHARE * len(rows.items):
        searched = stage.changed
    edges = Meter(limits.edges, name)
    sets = Sets(rows, rows, stage.active.size, weight, weight)
    pairs = similar_pairs(sets, rule, searched, workers, edges, Meter(limits.steps, name))
    graph, changed = _join(rows, pairs, searched, workers)
    changed |= graph.lengths() != lengths - 1
    # No pair is more similar than two twins. A class that fails with itself has no edges left,
    # and falls apart into lone vertices: a weight of 1 has it dropped.
    whole = np.empty(rows.row_count, np.bool_)
    _pass_with_themselves(rule, stage.active.size, whole)
    code = np.where(whole, stage.active.code, np.uint64(1))
    differs = bool(changed.any() or not whole.all())
    after = stage_of(graph, stage.active.vertex, code, changed, stage.history, workers)
    edges.spend(after.summary.edges - edges.spent)
    return after, differs


def _join(old: Rows, pairs: Rows, searched: Flags | None, workers: Workers) -> tuple[Rows, Flags]:
    """The found pairs and the unsearched edges as open neighbourhoods, and who gained an edge."""
    count = old.row_count
    lengths = pairs.lengths()
    gained = np.zeros(count, np.bool_)
    marks = np.full(count, NOWHERE, np.uint32)
    workers.in_order(_tally_pairs, pairs.starts, old, pairs, marks, lengths, gained)
    if searched is not None:
        workers.side_by_side(_tally_unsearched, old.starts, old, searched, lengths)
    starts = starts_of(lengths)
    graph, cursor = Rows(starts, np.empty(starts[-1], np.uint32)), starts[:-1].copy()
    if searched is not None:
        workers.side_by_side(_copy_unsearched, old.starts, old, searched, cursor, graph.items)
    workers.in_order(_place_pairs, pairs.starts, pairs, cursor, graph.items)
    return graph, gained


@kernel
def _pass_with_themselves(rule: Rule, sizes: Vertices, whole: Flags) -> None:
    for index in range(len(sizes)):
        size = signed(sizes[index])
        whole[index] = passes(rule, size, size, size)


@kernel
def _tally_pairs(
    old: Rows, pairs: Rows, marks: Vertices, lengths: Counts, gained: Flags, start: int, stop: int
) -> None:
    for vertex in range(start, stop):
        if pairs.starts[vertex] == pairs.starts[vertex + 1]:
            continue
        for place in range(old.starts[vertex], old.starts[vertex + 1]):
            marks[old.items[at(place)]] = vertex
        any_new = False
        for place in range(pairs.starts[vertex], pairs.starts[vertex + 1]):
            other = pairs.items[at(place)]
            lengths[other] += 1
            new = marks[other] != vertex
            gained[other] |= new
            any_new |= new
        gained[vertex] |= any_new


@kernel
def _tally_unsearched(old: Rows, searched: Flags, lengths: Counts, start: int, stop: int) -> None:
    for vertex in range(start, stop):
        if not searched[vertex]:
            total = -1
            for place in range(old.starts[vertex], old.starts[vertex + 1]):
                total += not searched[old.items[at(place)]]
            lengths[vertex] += total


@kernel
def _copy_unsearched(
    old: Rows, searched: Flags, cursor: Counts, items: Vertices, start: int, stop: int
) -> None:
    for vertex in range(start, stop):
        if not searched[vertex]:
            slot = cursor[vertex]
            for place in range(old.starts[vertex], old.starts[vertex + 1]):
                other = old.items[at(place)]
                if other != vertex and not searched[other]:
                    items[at(slot)] = other
                    slot += 1
            cursor[vertex] = slot


@kernel
def _place_pairs(pairs: Rows, cursor: Counts, items: Vertices, start: int, stop: int) -> None:
    for vertex in range(start, stop):
        slot = cursor[vertex]
        for place in range(pairs.starts[vertex], pairs.starts[vertex + 1]):
            other = pairs.items[at(place)]
            items[at(slot)] = other
            slot += 1
            items[at(cursor[other])] = vertex
            cursor[other] += 1
        cursor[vertex] = slot
