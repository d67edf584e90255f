"""One round of polishing: replace all edges at once by the pairs that pass the rule."""

from typing import Any, NamedTuple

import numpy as np

from microclust_core.data.arrays import Counts, Flags, Rows, Vertices, starts_of
from microclust_core.engine.kernels import at, kernel, prefetch, prefetch_ahead, signed
from microclust_core.engine.polishing.between_rounds import Stage, merged_graph, stage_of
from microclust_core.engine.runtime import LIGHT_SPAN, Limits, Workers
from microclust_core.engine.similarity import Pairs, Rule, Sets, passes, similar_pairs
from microclust_core.engine.twins import Classes, Codes, spell_out


class Round(NamedTuple):
    """How one round gets its pairs, wherever the edges are."""

    name: str
    known: Any
    """Counted pairs of this stage under a rule that is no stricter, which spare the search."""
    partly: bool
    """Whether only the changed classes are searched."""


def volumes(stage: Stage) -> tuple[int, int]:
    """The items in the rows of the changed classes, and in all rows."""
    rows = stage.active.rows
    return rows.lengths().dot(stage.changed), len(rows.items)


def next_stage(
    stage: Stage, rule: Rule, limits: Limits, workers: Workers, step: Round
) -> tuple[Stage, bool]:
    """The graph after one more round, and whether it differs."""
    name, known, partly = step
    searched = stage.changed if partly else None
    if known is None:
        pairs = similar_pairs(_sets(stage), rule, limits, workers, name, changed=searched).rows
    else:
        pairs = _passing(known, rule, stage.active.size, workers)
    graph, changed, code, differs = _join(stage.active, pairs, searched, rule, workers)
    del pairs
    return stage_of(graph, stage.active.vertex, code, changed, stage.history, workers), differs


def same_graph(one: Stage, other: Stage, workers: Workers) -> bool:
    before, after = (spell_out(merged_graph(end), workers) for end in (one, other))
    return np.array_equal(before.starts, after.starts) and np.array_equal(before.items, after.items)


def counted_pairs(stage: Stage, rule: Rule, limits: Limits, workers: Workers) -> Pairs:
    """The passing pairs with their counts, from which any stricter rule's round follows."""
    return similar_pairs(_sets(stage), rule, limits, workers, "Round 1", with_common=True)


def _sets(stage: Stage) -> Sets:
    rows, weight = stage.active.rows, stage.active.weight
    return Sets(rows, rows, stage.active.size, weight, weight)


def _passing(pairs: Pairs, rule: Rule, sizes: Vertices, workers: Workers) -> Rows:
    lengths, cursor = np.empty(len(sizes), np.uint32), np.zeros(1, np.int64)
    items = np.empty(len(pairs.common), np.uint32)
    workers.in_order(_keep_passing, pairs.rows.starts, pairs, rule, sizes, lengths, cursor, items)
    return Rows(starts_of(lengths), items[: cursor[0]])


def _join(
    classes: Classes, pairs: Rows, searched: Flags | None, rule: Rule, workers: Workers
) -> tuple[Rows, Flags, Codes, bool]:
    """The found pairs and the unsearched edges as open neighbourhoods.

    With them, whose neighbourhood changed, the new codes, and whether anything differs.
    """
    old, count = classes.rows, classes.rows.row_count
    lengths, starts = pairs.lengths(), np.empty(count + 1, np.int64)
    workers.in_order(_tally_pairs, pairs.starts, pairs, lengths)
    has_pairs = lengths > 0
    if searched is not None:
        workers.side_by_side(_tally_unsearched, old.starts, old, searched, lengths)
    code, changed = np.empty(count, np.uint64), np.empty(count, np.bool_)
    all_whole = _compare(classes, rule, lengths, starts, changed, code)
    graph, cursor = Rows(starts, np.empty(starts[-1], np.uint32)), starts[:-1].copy()
    if searched is not None:
        workers.side_by_side(_copy_unsearched, old.starts, old, searched, cursor, graph.items)
    workers.in_order(_place_pairs, pairs.starts, pairs, cursor, graph.items)
    workers.map_with(
        lambda: np.zeros(count, np.uint32),
        lambda marks, span: flag_exchanges(old, graph, has_pairs, marks, changed, *span),
        workers.spans(starts, per_thread=1, shortest=LIGHT_SPAN),
    )
    return graph, changed, code, not all_whole or bool(np.count_nonzero(changed))


@kernel
def _keep_passing(
    pairs: Pairs,
    rule: Rule,
    sizes: Vertices,
    lengths: Vertices,
    cursor: Counts,
    items: Vertices,
    start: int,
    stop: int,
) -> None:
    for vertex in range(start, stop):
        kept, size = cursor[0], signed(sizes[vertex])
        for place in range(pairs.rows.starts[vertex], pairs.rows.starts[vertex + 1]):
            other = items[at(kept)] = pairs.rows.items[at(place)]
            kept += passes(rule, signed(pairs.common[at(place)]), size, signed(sizes[other]))
        lengths[vertex], cursor[0] = kept - cursor[0], kept


@kernel
def _compare(
    old: Classes, rule: Rule, lengths: Counts, starts: Counts, changed: Flags, code: Codes
) -> bool:
    """Write the new starts and codes, and flag the new lengths. False if a class falls apart."""
    all_whole, whole, size = True, False, signed(0)
    starts[0] = 0
    for index in range(len(code)):
        starts[index + 1] = starts[index] + lengths[index]
        # No pair is more similar than two twins. A class that fails with itself has no edges left,
        # and falls apart into lone vertices: a weight of 1 has it dropped.
        if old.size[index] != size:
            size = signed(old.size[index])
            whole = passes(rule, size, size, size)
        code[index] = old.code[index] if whole else at(1)
        before = old.rows.starts[index + 1] - old.rows.starts[index] - 1
        changed[index] = lengths[index] != before
        all_whole &= whole
    return all_whole


@kernel
def flag_exchanges(
    old: Rows, new: Rows, has_pairs: Flags, marks: Vertices, changed: Flags, start: int, stop: int
) -> None:
    """Flag the rows that have kept their length, but have a new neighbour."""
    for vertex in range(start, stop):
        if changed[vertex] or not has_pairs[vertex]:
            continue
        for place in range(old.starts[vertex], old.starts[vertex + 1]):
            prefetch_ahead(marks, old.items, place)
            marks[old.items[at(place)]] = vertex + 1
        gained = 0
        for place in range(new.starts[vertex], new.starts[vertex + 1]):
            gained += marks[new.items[at(place)]] != vertex + 1
        changed[vertex] = gained > 0


@kernel
def _tally_pairs(pairs: Rows, lengths: Counts, start: int, stop: int) -> None:
    for place in range(pairs.starts[start], pairs.starts[stop]):
        prefetch_ahead(lengths, pairs.items, place)
        lengths[pairs.items[at(place)]] += 1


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
    last = len(pairs.items) - 1
    for vertex in range(start, stop):
        slot = cursor[vertex]
        for place in range(pairs.starts[vertex], pairs.starts[vertex + 1]):
            prefetch_ahead(cursor, pairs.items, place)
            prefetch(items, cursor[pairs.items[at(min(place + 12, last))]])
            other = pairs.items[at(place)]
            items[at(slot)] = other
            slot += 1
            items[at(cursor[other])] = vertex
            cursor[other] += 1
        cursor[vertex] = slot
