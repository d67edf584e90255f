"""The search for similar pairs, a tile at a time: some classes probe the classes of one shard.

A pair's test reads only its two neighbourhoods, so a tile needs no other rows, however the graph
hangs together. Each is handed to the usual search as a family of sets of its own.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from microclust_core.engine.runtime import Held, Limits, Meter, Span, Workers
from microclust_core.engine.sharding.row_kernels import (
    holders_of,
    picked,
    renumbered,
    sort_rows,
)
from microclust_core.engine.sharding.shards import Shard, even_cuts
from microclust_core.engine.sharding.stages import Classes, Stage
from microclust_core.engine.similarity import Rule, Sets, similar_pairs
from microclust_core.engine.twins import size_of
from microclust_core.model.arrays import NOWHERE, Rows, Vertices, by_size, stacked, starts_of


class Closed(NamedTuple):
    """Some classes in order of size, with the sorted ranks in their closed neighbourhoods."""

    owners: Vertices
    rows: Rows


class Found(NamedTuple):
    """The pairs of one tile: each of the `owners` with those in its row."""

    owners: Vertices
    rows: Rows
    common: Vertices
    """For each pair, if that was asked for."""
    edges: int
    steps: int


class Tile(NamedTuple):
    probes: Span
    shard: int
    """Its pairs have one end in this shard, and the other in the run of shards `probes`."""
    found: Held

    def touches(self, shard: int) -> bool:
        return shard == self.shard or self.probes[0] <= shard < self.probes[1]


class _Terms(NamedTuple):
    rule: Rule
    limits: Limits
    name: str
    shards: int
    with_common: bool = False


def all_pairs(
    stage: Stage, rule: Rule, limits: Limits, name: str, *, with_common: bool = False
) -> list[Tile]:
    """Each two shards meet once."""
    tasks, terms = (
        stage.shards.tasks,
        _Terms(rule, limits, name, len(stage.shards.held), with_common),
    )
    closed, count = stage.shards.each(_closed, stage.classes, False), len(stage.shards.held)
    holders = [tasks.submit(_index, own, stage.classes, home=at) for at, own in enumerate(closed)]

    def tiles() -> Iterator[Tile]:
        """As in a tournament, so that all shards are at work at once, and equally often."""
        for step in range(count // 2 + 1):
            for shard in range(count // 2 if 2 * step == count else count):
                probes = (shard + step) % count
                sides = closed[probes] if step else None, closed[shard], holders[shard]
                found = tasks.submit(_search_tile, *sides, stage.classes, terms, home=shard)
                yield Tile((probes, probes + 1), shard, found)

    return _metered(stage, tiles(), terms)


def changed_pairs(stage: Stage, rule: Rule, limits: Limits, name: str) -> list[Tile]:
    """Those with a changed end. A shard's worth of changed classes probes every shard."""
    shards, terms = stage.shards, _Terms(rule, limits, name, len(stage.shards.held))
    changed = shards.each(_closed, stage.classes, True)
    before = starts_of(stage.changed_volume)

    def tiles() -> Iterator[Tile]:
        for run in pairwise(even_cuts(np.arange(len(before)), before, shards.room)):
            for shard in range(len(shards.held)):
                found = shards.on(
                    shard, _search_changed, changed[slice(*run)], stage.classes, terms
                )
                yield Tile(run, shard, found)

    return _metered(stage, tiles(), terms)


def _metered(stage: Stage, tiles: Iterator[Tile], terms: _Terms) -> list[Tile]:
    tasks, done = stage.shards.tasks, []
    edges, steps = Meter(terms.limits.edges, terms.name), Meter(terms.limits.steps, terms.name)

    def costs() -> Iterator[Held]:
        for tile in tiles:
            done.append(tile)
            yield tasks.submit(_cost, tile.found, home=tile.shard)

    for found, taken in tasks.in_turn(costs()):
        edges.spend(found)
        steps.spend(taken)
    return done


def _cost(found: Found) -> tuple[int, int]:
    return found.edges, found.steps


def _closed(shard: Shard, classes: Classes, only_changed: bool) -> Closed:
    owners = shard.owners()
    owners = by_size(owners[classes.changed[owners]] if only_changed else owners, classes.size)
    rows = renumbered(shard.rows, owners - shard.first, classes.rank, shard.first)
    return Closed(owners.astype(np.uint32), sort_rows(rows))


def _index(partners: Closed, classes: Classes) -> Rows:
    return holders_of(partners.rows, len(classes.rank))


def _search_changed(shard: Shard, probes: list[Closed], classes: Classes, terms: _Terms) -> Found:
    """The shard's rows keep only what some probe has. Their sizes are known all the same."""
    owners, rows = np.concatenate([p.owners for p in probes]), stacked([p.rows for p in probes])
    order, wanted = classes.rank[owners].argsort(), np.zeros(len(classes.rank), np.bool_)
    wanted[rows.items] = True
    rank = np.where(wanted[classes.rank], classes.rank, np.uint32(NOWHERE))
    shared = renumbered(shard.rows, np.arange(shard.rows.row_count), rank, shard.first)
    met = by_size(shard.first + np.flatnonzero(shared.lengths()), classes.size)
    partners = Closed(met.astype(np.uint32), sort_rows(picked(shared, met - shard.first)))
    # Two changed classes find each other, and one finds itself. Only the true pairs may count.
    weight = classes.weight
    copies = np.append(weight[met] * ~classes.changed[met], weight[owners[order]])
    sides = Closed(owners[order], picked(rows, order)), partners, _index(partners, classes)
    found = _search_tile(*sides, classes, terms, copies)
    one, other = found.owners[found.rows.owners()], found.rows.items
    once = ~classes.changed[other] | (one < other)
    edges = int(weight[one[once]].astype(np.int64) @ weight[other[once]].astype(np.int64))
    return found._replace(rows=found.rows.where(once), edges=edges)


def _search_tile(
    probes: Closed | None,
    partners: Closed,
    holders: Rows,
    classes: Classes,
    terms: _Terms,
    copies: Vertices | None = None,
) -> Found:
    """Without `probes`, the partners probe each other."""
    (owners, members), first, nothing = partners, 0, np.empty(0, np.uint32)
    if not len(owners) or (probes is not None and not len(probes.owners)):
        return Found(nothing, stacked([]), nothing, 0, 0)
    if probes is not None:
        first = len(owners)
        owners, members = np.append(owners, probes.owners), stacked([members, probes.rows])
    copies = size_of(classes.code[owners]) if copies is None else copies
    sets = Sets(
        members, holders, classes.size[owners], classes.weight_by_rank, copies, first, terms.shards
    )
    rule, limits, name, _, with_common = terms._replace(limits=terms.limits.with_ledgers())
    (starts, found), common = similar_pairs(
        sets, rule, limits, Workers(1), name, with_common=with_common
    )
    finders = np.flatnonzero(np.diff(starts))
    rows = Rows(np.append(starts[finders], starts[-1]), owners[found])
    return Found(owners[first + finders], rows, common, limits.edges.spent, limits.steps.spent)
