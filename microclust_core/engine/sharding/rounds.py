"""Polish a graph in shards. A round searches the tiles, and each shard collects its pairs."""

from typing import NamedTuple

import numpy as np

from microclust_core.data.arrays import Counts, Flags, Rows, Vertices, starts_of
from microclust_core.engine.kernels import at, kernel, signed, subkernel
from microclust_core.engine.polishing import Round, Rounds, flag_exchanges
from microclust_core.engine.runtime import Limits, Workers
from microclust_core.engine.sharding.polished_rows import merged_graph
from microclust_core.engine.sharding.row_kernels import over_rows
from microclust_core.engine.sharding.shards import Shard
from microclust_core.engine.sharding.source_rows import SourceRows
from microclust_core.engine.sharding.stages import (
    ClassTable,
    HeldStage,
    Traits,
    same_graph,
    single_vertices,
    stage_of,
    traits_of,
)
from microclust_core.engine.sharding.tiles import Tile, TilePairs, all_pairs, changed_pairs
from microclust_core.engine.similarity import Rule, passes


class _Filling(NamedTuple):
    """The rows of a shard. Without `items`, the `cursor` of each only counts them."""

    first: int
    cursor: Counts
    items: Vertices


def _first_stage(graph: Rows, _workers: Workers) -> HeldStage:
    assert isinstance(graph, SourceRows)
    vertices = graph.shards.tasks.submit(single_vertices, graph.row_count)
    return stage_of(graph.shards, graph.shards.each(traits_of, vertices), vertices, None)


def _counted_pairs(stage: HeldStage, rule: Rule, limits: Limits, _workers: Workers) -> list[Tile]:
    return all_pairs(stage, rule, limits, "Round 1", with_common=True)


def _next_stage(
    stage: HeldStage, rule: Rule, limits: Limits, _workers: Workers, step: Round
) -> tuple[HeldStage, bool]:
    (name, tiles, partly), shards, tasks = step, stage.shards, stage.shards.tasks
    if tiles is None:
        tiles = (changed_pairs if partly else all_pairs)(stage, rule, limits, name)
    held, traits = [], []
    for number in range(len(shards.held)):
        found = [tile.found for tile in tiles if tile.touches(number)]
        held.append(shards.on(number, _collect, found, stage.classes, rule, partly))
        traits.append(shards.on(number, _compare, held[-1], stage.classes, rule))
    del tiles, found
    differs = tasks.submit(_any_change, traits)
    after = stage_of(shards._replace(held=held), traits, stage.classes, stage.class_of)
    return after, tasks.result(differs)


IN_SHARDS = Rounds(
    _first_stage,
    _counted_pairs,
    lambda stage: (stage.changed_volume.sum(), stage.volume.sum()),
    _next_stage,
    lambda one, other, _workers: same_graph(one, other),
    merged_graph,
)


def _collect(
    old: Shard, tiles: list[TilePairs], classes: ClassTable, rule: Rule, partly: bool
) -> Shard:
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


def _compare(old: Shard, new: Shard, classes: ClassTable, rule: Rule) -> Traits:
    traits = traits_of(new, classes, new.rows.lengths() != old.rows.lengths())
    marks, has_pairs = np.zeros(len(classes.code), np.uint32), new.rows.lengths() > 0
    over_rows(flag_exchanges, old.rows, new.rows, has_pairs, marks, traits.changed)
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
def _pass_with_themselves(rule: Rule, sizes: Vertices, whole: Flags) -> None:
    for index in range(len(sizes)):
        size = signed(sizes[index])
        whole[index] = passes(rule, size, size, size)
