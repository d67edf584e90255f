"""Polish a graph in shards. A round searches the tiles, and each shard collects its pairs."""

from typing import NamedTuple

import numpy as np

from microclust_core.engine.polishing import FULL_SEARCH_SHARE, Polished, Watch, log_round, repeat
from microclust_core.engine.runtime import Limits, Meter, Workers, at, kernel, signed, subkernel
from microclust_core.engine.sharding.polished_rows import merged_graph
from microclust_core.engine.sharding.row_kernels import over_rows
from microclust_core.engine.sharding.shards import Shard
from microclust_core.engine.sharding.source_rows import SourceRows
from microclust_core.engine.sharding.stages import (
    Classes,
    Stage,
    Traits,
    same_graph,
    single_vertices,
    stage_of,
    traits_of,
)
from microclust_core.engine.sharding.tiles import Found, Tile, all_pairs, changed_pairs
from microclust_core.engine.similarity import Rule, passes
from microclust_core.model.arrays import NOWHERE, Counts, Flags, Rows, Vertices, starts_of


class _Filling(NamedTuple):
    """The rows of a shard. Without `items`, the `cursor` of each only counts them."""

    first: int
    cursor: Counts
    items: Vertices


def first_stage(graph: Rows, _workers: Workers) -> Stage:
    assert isinstance(graph, SourceRows)
    vertices = graph.shards.tasks.submit(single_vertices, graph.row_count)
    return stage_of(graph.shards, graph.shards.each(traits_of, vertices), vertices, None)


def counted_pairs(stage: Stage, rule: Rule, limits: Limits, _workers: Workers) -> list[Tile]:
    return all_pairs(stage, rule, limits, "Round 1", with_common=True)


def run_rounds(
    stage: Stage,
    rule: Rule,
    max_rounds: int,
    limits: Limits,
    _workers: Workers,
    first_round: list[Tile] | None = None,
    watch: Watch = log_round,
) -> Polished:
    def advance(current: Stage, number: int) -> tuple[Stage, bool]:
        known = first_round if number == 1 else None
        return _next_stage(current, rule, limits, f"Round {number} of polishing", known)

    # No name but the list's holds the first stage, so its shards are freed after the first round.
    held = [stage]
    del stage
    last, status, edges = repeat(held.pop(), advance, same_graph, max_rounds, watch)
    return Polished(merged_graph(last), status, edges)


def _next_stage(
    stage: Stage, rule: Rule, limits: Limits, name: str, tiles: list[Tile] | None
) -> tuple[Stage, bool]:
    shards, tasks = stage.shards, stage.shards.tasks
    partly = tiles is None and stage.changed_volume.sum() < FULL_SEARCH_SHARE * stage.volume.sum()
    if tiles is None:
        tiles = (changed_pairs if partly else all_pairs)(stage, rule, limits, name)
    held, traits = [], []
    for number in range(len(shards.held)):
        found = [tile.found for tile in tiles if tile.touches(number)]
        held.append(shards.on(number, _collect, found, stage.classes, rule, bool(partly)))
        traits.append(shards.on(number, _compare, held[-1], stage.classes, rule))
    del tiles, found
    differs = tasks.submit(_any_change, traits)
    after = stage_of(shards._replace(held=held), traits, stage.classes, stage.class_of)
    Meter(limits.edges, name).spend(after.summary.edges)
    return after, tasks.result(differs)


def _collect(old: Shard, tiles: list[Found], classes: Classes, rule: Rule, partly: bool) -> Shard:
    """A shard's new rows: the pairs that were found, and any edges that were not searched."""

    def fill(filling: _Filling) -> None:
        if partly:
            over_rows(_add_unsearched, old.rows, classes.changed, filling)
        for found in tiles:
            over_rows(
                _add_pairs, found.rows, found.owners, found.common, rule, classes.size, filling
            )

    lengths = np.zeros(old.rows.row_count, np.int64)
    fill(_Filling(old.first, lengths, np.empty(0, np.uint32)))
    starts = starts_of(lengths)
    items = np.empty(starts[-1], np.uint32)
    fill(_Filling(old.first, starts[:-1].copy(), items))
    return Shard(old.first, Rows(starts, items))


def _compare(old: Shard, new: Shard, classes: Classes, rule: Rule) -> Traits:
    traits = traits_of(new, classes, new.rows.lengths() != old.rows.lengths())
    marks = np.full(len(classes.code), NOWHERE, np.uint32)
    over_rows(_flag_gains, new.rows, old.rows, marks, traits.changed)
    # No pair is more similar than two twins. A class that fails with itself has no edges left.
    whole = np.empty(new.rows.row_count, np.bool_)
    _pass_with_themselves(rule, classes.size[slice(*new.span)], whole)
    traits.around[~whole], traits.changed[~whole] = 1, True
    return traits


def _any_change(traits: list[Traits]) -> bool:
    return any(part.changed.any() for part in traits)


@subkernel
def _add(filling: _Filling, owner: int, other: int) -> None:
    row = at(owner - filling.first)
    if row < at(len(filling.cursor)):
        if len(filling.items):
            filling.items[at(filling.cursor[row])] = other
        filling.cursor[row] += 1


@kernel
def _add_unsearched(old: Rows, searched: Flags, filling: _Filling, start: int, stop: int) -> None:
    for row in range(start, stop):
        if not searched[filling.first + row]:
            for place in range(old.starts[row], old.starts[row + 1]):
                if not searched[old.items[at(place)]]:
                    _add(filling, filling.first + row, signed(old.items[at(place)]))


@kernel
def _add_pairs(
    pairs: Rows,
    owners: Vertices,
    common: Vertices,
    rule: Rule,
    size: Vertices,
    filling: _Filling,
    start: int,
    stop: int,
) -> None:
    """Counted pairs may come from a laxer rule, and are tested again."""
    for row in range(start, stop):
        one = signed(owners[row])
        for place in range(pairs.starts[row], pairs.starts[row + 1]):
            other = signed(pairs.items[at(place)])
            if not len(common) or passes(
                rule, signed(common[at(place)]), signed(size[one]), signed(size[other])
            ):
                _add(filling, one, other)
                _add(filling, other, one)


@kernel
def _flag_gains(
    new: Rows, old: Rows, marks: Vertices, changed: Flags, start: int, stop: int
) -> None:
    for row in range(start, stop):
        if not changed[row]:
            for place in range(old.starts[row], old.starts[row + 1]):
                marks[old.items[at(place)]] = row
            for place in range(new.starts[row], new.starts[row + 1]):
                changed[row] |= marks[new.items[at(place)]] != row


@kernel
def _pass_with_themselves(rule: Rule, sizes: Vertices, whole: Flags) -> None:
    for index in range(len(sizes)):
        size = signed(sizes[index])
        whole[index] = passes(rule, size, size, size)
