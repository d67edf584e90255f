"""The search for similar pairs, a tile at a time: some classes probe the classes of one shard.

A pair's test reads only its two neighbourhoods, so a tile needs no other rows, however the graph
hangs together. Each is handed to the usual search as a family of sets of its own.
"""

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from microclust_core.data.arrays import NOWHERE, Rows, Vertices, by_size, stacked, starts_of
from microclust_core.engine.runtime import Held, Limits, Meter, OverLimitError, Span, Workers
from microclust_core.engine.sharding.row_kernels import holders_of, picked, renumbered, sort_rows
from microclust_core.engine.sharding.shards import SHARDS_A_TASK, Shard, even_cuts
from microclust_core.engine.sharding.stages import ClassTable, HeldStage
from microclust_core.engine.similarity import Pairs, Rule, Sets, similar_pairs
from microclust_core.engine.twins import size_of


class Closed(NamedTuple):
    """Some classes in order of size, with the sorted ranks in their closed neighbourhoods."""

    owners: Vertices
    rows: Rows


class TilePairs(NamedTuple):
    """The pairs of one tile: each of the `owners` with those in its row."""

    owners: Vertices
    rows: Rows
    common: Vertices
    """For each pair, if that was asked for."""
    edges: int
    steps: int
    is_kept: bool = True
    """If not, there were too many to keep before the limit is known to hold. There are no rows."""


_NONE = TilePairs(np.empty(0, np.uint32), stacked([]), np.empty(0, np.uint32), 0, 0)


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
    with_common: bool
    shards: int
    most_kept: int | None


class _Planned(NamedTuple):
    probes: Span
    shard: int
    search: Callable[..., TilePairs]
    arguments: tuple[Held, ...]


def all_pairs(
    stage: HeldStage, rule: Rule, limits: Limits, name: str, *, with_common: bool = False
) -> list[Tile]:
    """Each two shards meet once, as in a tournament, so that all are at work at once."""
    tasks, classes, count = stage.shards.tasks, stage.classes, len(stage.shards.held)
    closed = stage.shards.each(_closed, classes, False)
    holders = [tasks.submit(_index, own, classes, home=at) for at, own in enumerate(closed)]
    plan = []
    for step in range(count // 2 + 1):
        for shard in range(count // 2 if 2 * step == count else count):
            probes = (shard + step) % count
            sides = closed[probes] if step else None, closed[shard], holders[shard], classes
            plan.append(_Planned((probes, probes + 1), shard, _search_tile, sides))
    return _searched(stage, plan, rule, limits, name, with_common)


def changed_pairs(stage: HeldStage, rule: Rule, limits: Limits, name: str) -> list[Tile]:
    """Those with a changed end. A shard's worth of changed classes probes every shard."""
    shards, before = stage.shards, starts_of(stage.changed_volume)
    changed = shards.each(_closed, stage.classes, True)
    plan = [
        _Planned(run, shard, _search_changed, (held, changed[slice(*run)], stage.classes))
        for run in pairwise(even_cuts(np.arange(len(before)), before, shards.room))
        for shard, held in enumerate(shards.held)
    ]
    return _searched(stage, plan, rule, limits, name, False)


def _searched(
    stage: HeldStage, plan: list[_Planned], rule: Rule, limits: Limits, name: str, with_common: bool
) -> list[Tile]:
    """No worker can hold all that the limit on edges allows. So a tile with very many pairs only
    counts them, and is searched again if the round as a whole is within the limit."""
    tasks, shards, tiles = stage.shards.tasks, stage.shards, []
    terms = _Terms(rule, limits, name, with_common, len(shards.held), SHARDS_A_TASK * shards.room)

    def submitted(each: _Planned, terms: _Terms) -> Tile:
        found = tasks.submit(each.search, *each.arguments, terms, home=each.shard)
        return Tile(each.probes, each.shard, found)

    def costs() -> Iterator[Held]:
        for each in plan:
            tiles.append(submitted(each, terms))
            yield tasks.submit(_cost, tiles[-1].found, home=each.shard)

    edges, steps, kept = Meter(limits.edges, name), Meter(limits.steps, name), []
    for found, taken, is_kept in tasks.in_turn(costs()):
        edges.spend(found)
        steps.spend(taken)
        kept.append(is_kept)
    return [
        tile if is_kept else submitted(each, terms._replace(most_kept=None))
        for each, tile, is_kept in zip(plan, tiles, kept, strict=True)
    ]


def _cost(found: TilePairs) -> tuple[int, int, bool]:
    return found.edges, found.steps, found.is_kept


def _closed(shard: Shard, classes: ClassTable, only_changed: bool) -> Closed:
    owners = shard.owners()
    owners = by_size(owners[classes.changed[owners]] if only_changed else owners, classes.size)
    rows = renumbered(shard.rows, owners - shard.first, classes.rank, shard.first)
    return Closed(owners.astype(np.uint32), sort_rows(rows))


def _index(partners: Closed, classes: ClassTable) -> Rows:
    return holders_of(partners.rows, len(classes.rank))


def _search_changed(
    shard: Shard, probes: list[Closed], classes: ClassTable, terms: _Terms
) -> TilePairs:
    """The shard's rows keep only what some probe has. Their sizes are known all the same."""
    owners, rows = np.concatenate([p.owners for p in probes]), stacked([p.rows for p in probes])
    order, wanted = classes.rank[owners].argsort(), np.zeros(len(classes.rank), np.bool_)
    wanted[rows.items] = True
    rank = np.where(wanted[classes.rank], classes.rank, np.uint32(NOWHERE))
    shared = renumbered(shard.rows, np.arange(shard.rows.row_count), rank, shard.first)
    met = by_size(shard.first + np.flatnonzero(shared.lengths()), classes.size)
    partners = Closed(met.astype(np.uint32), sort_rows(picked(shared, met - shard.first)))
    sides = Closed(owners[order], picked(rows, order)), partners, _index(partners, classes)
    # Two changed classes may find each other, and one finds itself. Only the true pairs may count.
    weight = classes.weight.astype(np.int64)
    own = int(weight[met] ** 2 @ classes.changed[met])
    edges = terms.limits.edges._replace(value=2 * terms.limits.edges.value + own + 1)
    found = _search_tile(*sides, classes, terms._replace(limits=terms.limits._replace(edges=edges)))
    if not found.is_kept:
        return found._replace(edges=max(found.edges - own, 0) // 2)
    one, other = found.owners[found.rows.owners()], found.rows.items
    once = ~classes.changed[other] | (one < other)
    count = int(weight[one[once]] @ weight[other[once]])
    return found._replace(rows=found.rows.where(once), edges=count)


def _search_tile(
    probes: Closed | None, partners: Closed, holders: Rows, classes: ClassTable, terms: _Terms
) -> TilePairs:
    """Without `probes`, the partners probe each other."""
    (owners, members), first = partners, 0
    if not len(owners) or (probes is not None and not len(probes.owners)):
        return _NONE
    if probes is not None:
        first = len(owners)
        owners, members = np.append(owners, probes.owners), stacked([members, probes.rows])
    sizes, copies = classes.size[owners], size_of(classes.code[owners])
    sets = Sets(members, holders, sizes, classes.weight_by_rank, copies, first, terms.shards)
    pairs, edges, steps = _within(sets, terms, terms.most_kept)
    if pairs is None:
        _, edges, steps = _within(sets, terms, None, only_count=True)
        return _NONE._replace(edges=edges, steps=steps, is_kept=False)
    (starts, found), finders = pairs.rows, np.flatnonzero(pairs.rows.lengths())
    rows = Rows(np.append(starts[finders], starts[-1]), owners[found])
    return TilePairs(owners[first + finders], rows, pairs.common, edges, steps)


def _within(
    sets: Sets, terms: _Terms, most: int | None, *, only_count: bool = False
) -> tuple[Pairs | None, int, int]:
    """The pairs, unless they pass `most` edges or a limit, and the edges and steps so far."""
    limits, pairs = terms.limits.with_ledgers(), None
    if most is not None:
        limits = limits._replace(edges=limits.edges.at_most(most))
    try:
        options = {"with_common": terms.with_common, "only_count": only_count}
        pairs = similar_pairs(
            sets, terms.rule, limits, Workers(1), terms.name, changed=None, **options
        )
    except OverLimitError:
        if limits.edges.spent <= limits.edges.value:
            raise
    return pairs, limits.edges.spent, limits.steps.spent
