"""The graph between two rounds: shards of classes of twins, numbered in the order of their keys.

A class stays in its shard from round to round, so a round moves only pairs. The arrays with a value
for each class are made on the workers too, and the scheduler has to remember none of them.
"""

from typing import NamedTuple

import numpy as np

from microclust_core.data.arrays import NOWHERE, Counts, Flags, Rows, Vertices, by_size, starts_of
from microclust_core.engine.kernels import at, kernel, signed
from microclust_core.engine.polishing import Summary
from microclust_core.engine.runtime import Held
from microclust_core.engine.sharding.row_kernels import over_rows, renumbered, sort_rows
from microclust_core.engine.sharding.shards import Shard, Shards, even_cuts
from microclust_core.engine.twins import Codes, scramble, scrambled, size_of, vertex_codes

_PLACES_A_SHARD = 16
_OVERFULL = 1.5


class ClassTable(NamedTuple):
    code: Codes
    size: Vertices
    """The source vertices in each closed neighbourhood."""
    changed: Flags
    """Whether that differs from the round before."""
    rank: Vertices
    """The place of each in order of size."""
    weight_by_rank: Vertices

    @property
    def weight(self) -> Vertices:
        return size_of(self.code)


class HeldStage(NamedTuple):
    shards: Shards
    """Open neighbourhoods, in no order."""
    classes: Held
    class_of: Held
    """For each source vertex, or NOWHERE for one without edges."""
    summary: Summary
    volume: Counts
    changed_volume: Counts
    """For each shard: its items, and those in the rows of changed classes."""


class Traits(NamedTuple):
    """Of the rows of one shard of a new graph."""

    around: Codes
    """The sum of the codes in each closed neighbourhood."""
    hash: Codes
    """Of its classes. It is too wide to be equal by chance, even among billions."""
    changed: Flags


class _Merging(NamedTuple):
    """For each class of the round before."""

    leader: Vertices
    """Its first twin, which may be itself."""
    number: Vertices
    """What it is called now, if it leads and has an edge."""


class _FalseTwinsError(Exception):
    """Equal hashes stood for neighbourhoods that differ."""


def single_vertices(count: int) -> ClassTable:
    """Each as a class. Only the codes count before the first stage."""
    none = np.empty(0, np.uint32)
    return ClassTable(vertex_codes(count), none, np.empty(0, np.bool_), none, none)


def traits_of(shard: Shard, classes: ClassTable, changed: Flags | None = None) -> Traits:
    count = shard.rows.row_count
    changed = np.ones(count, np.bool_) if changed is None else changed
    traits = Traits(np.empty(count, np.uint64), np.empty(count, np.uint64), changed)
    over_rows(_sum_rows, shard.rows, shard.first, classes.code, traits)
    return traits


def stage_of(
    graph: Shards, traits: list[Held], before: Held, class_of: Held | None, *, merge: bool = True
) -> HeldStage:
    """Merge the twins of a new graph on the classes `before`, and drop those without an edge.

    A class that has fallen apart comes with a size of 1.
    """
    tasks = graph.tasks
    merging = tasks.submit(_merge, traits, merge, home=-1)
    classes = tasks.submit(_merged_classes, traits, merging, before, home=-1)
    summary = tasks.submit(_summary, traits, merging, classes, home=-1)
    graph_after = graph._replace(held=graph.each(_contract, merging))
    try:
        whole, *curves = tasks.results([summary, *graph_after.each(_curve, classes)])
    except _FalseTwinsError:
        return stage_of(graph, traits, before, class_of, merge=False)
    cuts = [0, *(int(curve[0, -1]) for curve in curves)]
    shards, *volumes = _balanced(graph_after._replace(cuts=cuts), curves)
    class_of = tasks.submit(_follow, class_of, merging, home=-1)
    return HeldStage(shards, classes, class_of, whole, *volumes)


def same_graph(one: HeldStage, other: HeldStage) -> bool:
    """Classes only ever merge, so a graph that comes back has the same ones."""
    tasks, cuts = one.shards.tasks, one.shards.cuts
    if not tasks.result(tasks.submit(np.array_equal, one.class_of, other.class_of)):
        return False
    pairs = zip(one.shards.held, other.shards.recut(cuts).held, strict=True)
    return all(tasks.results([tasks.submit(_same_rows, *pair) for pair in pairs]))


def _balanced(shards: Shards, curves: list[Counts]) -> tuple[Shards, Counts, Counts]:
    """Cut anew if a shard has grown too large, or if fewer would do."""
    places = np.concatenate([[0], *(curve[0] for curve in curves)])
    volume, changed = (starts_of(np.concatenate([c[at] for c in curves])) for at in (1, 2))
    cuts = even_cuts(places, volume, shards.room)
    largest = max(int(curve[1].sum()) for curve in curves)
    if len(cuts) < len(shards.cuts) or largest > _OVERFULL * shards.room:
        shards = shards.recut(cuts)
    ends = places.searchsorted(shards.cuts)
    return shards, np.diff(volume[ends]), np.diff(changed[ends])


def _merge(parts: list[Traits], merge: bool) -> _Merging:
    size = np.concatenate([size_of(part.around) for part in parts])
    own = np.arange(len(size), dtype=np.uint32)
    leader = _first_alike(np.concatenate([part.hash for part in parts]), size) if merge else own
    kept = (leader == own) & (size > 1)
    return _Merging(leader, np.where(kept, np.cumsum(kept, dtype=np.uint32) - 1, NOWHERE))


def _merged_classes(parts: list[Traits], merging: _Merging, before: ClassTable) -> ClassTable:
    leader, kept = merging.leader, merging.number != NOWHERE
    size = np.concatenate([size_of(part.around) for part in parts])[kept]
    code, changed = before.code.copy(), np.concatenate([part.changed for part in parts])
    absorbed = np.flatnonzero(leader != np.arange(len(leader), dtype=np.uint32))
    np.add.at(code, leader[absorbed], code[absorbed])
    # A class with one unchanged member gives that member's edges again, so it is unchanged too.
    changed[leader[absorbed[~changed[absorbed]]]] = False
    code, order, rank = code[kept], by_size(np.arange(len(size)), size), np.empty_like(size)
    rank[order] = np.arange(len(size))
    return ClassTable(code, size, changed[kept], rank, size_of(code)[order])


def _first_alike(hashes: Codes, size: Vertices) -> Vertices:
    table = np.full(1 << (2 * len(hashes)).bit_length(), NOWHERE, np.uint32)
    leader = np.empty(len(hashes), np.uint32)
    _find_first(hashes, size, table, leader)
    return leader


def _follow(class_of: Vertices | None, merging: _Merging) -> Vertices:
    now = merging.number[merging.leader]
    ends = np.append(now, np.uint32(NOWHERE))
    return now if class_of is None else ends.take(class_of, mode="clip")


def _summary(parts: list[Traits], merging: _Merging, classes: ClassTable) -> Summary:
    around = np.concatenate([part.around for part in parts])[merging.number != NOWHERE]
    ends = int(classes.weight.astype(np.int64) @ (classes.size - 1).astype(np.int64))
    return Summary(ends // 2, int(classes.code @ scramble(around)))


def _contract(shard: Shard, merging: _Merging) -> Shard:
    """Twins are confirmed by symmetry: every row that holds one must hold its leader too."""
    leader, number = merging.leader, merging.number
    if (is_led := leader != np.arange(len(leader), dtype=np.uint32)).any():
        marks, strays = np.full(len(leader), NOWHERE, np.uint32), np.zeros(1, np.int64)
        over_rows(_count_strays, shard.rows, shard.first, leader, is_led, marks, strays)
        if strays[0]:
            raise _FalseTwinsError
    kept = np.flatnonzero(number[slice(*shard.span)] != NOWHERE)
    first = int(np.count_nonzero(number[: shard.first] != NOWHERE))
    return Shard(first, renumbered(shard.rows, kept, number))


def _curve(shard: Shard, classes: ClassTable) -> Counts:
    """Some places up to the shard's end, with the items since the last: all, and the changed."""
    lengths = shard.rows.lengths() + 1
    before, changed = starts_of(lengths), starts_of(lengths * classes.changed[slice(*shard.span)])
    places = before.searchsorted(np.arange(_PLACES_A_SHARD + 1) * before[-1] // _PLACES_A_SHARD)
    return np.array([shard.first + places[1:], np.diff(before[places]), np.diff(changed[places])])


def _same_rows(*shards: Shard) -> bool:
    one, other = (sort_rows(Rows(each.rows.starts, each.rows.items.copy())) for each in shards)
    return np.array_equal(one.starts, other.starts) and np.array_equal(one.items, other.items)


@kernel
def _sum_rows(rows: Rows, first: int, code: Codes, traits: Traits, start: int, stop: int) -> None:
    for row in range(start, stop):
        around, hashed = code[first + row], scrambled(at(first + row + 1))
        for place in range(rows.starts[row], rows.starts[row + 1]):
            other = rows.items[at(place)]
            around += code[other]
            hashed += scrambled(at(signed(other) + 1))
        traits.around[row], traits.hash[row] = around, hashed


@kernel
def _find_first(hashes: Codes, size: Vertices, table: Vertices, leader: Vertices) -> None:
    mask = at(len(table) - 1)
    for own in range(len(hashes)):
        slot = hashes[own] & mask
        while table[slot] != NOWHERE and (
            hashes[table[slot]] != hashes[own] or size[table[slot]] != size[own]
        ):
            slot = (slot + at(1)) & mask
        leader[own] = table[slot] = min(table[slot], own)


@kernel
def _count_strays(
    rows: Rows,
    first: int,
    leader: Vertices,
    is_led: Flags,
    marks: Vertices,
    strays: Counts,
    start: int,
    stop: int,
) -> None:
    """With none, each closed neighbourhood lies within its leader's, which is of the same size."""
    for row in range(start, stop):
        own, low, high = first + row, rows.starts[row], rows.starts[row + 1]
        led = is_led[own]
        for place in range(low, high):
            led |= is_led[rows.items[at(place)]]
        if led:
            marks[own] = own
            for place in range(low, high):
                marks[rows.items[at(place)]] = own
            strays[0] += marks[leader[own]] != own
            for place in range(low, high):
                strays[0] += marks[leader[rows.items[at(place)]]] != own
