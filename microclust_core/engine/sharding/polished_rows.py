"""The polished graph in shards: as classes of twins, and spelt out as edges."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from microclust_core.data.arrays import NOWHERE, Counts, Rows, Vertices, starts_of
from microclust_core.data.graphs.storage import Spread, polished_table
from microclust_core.data.pairs import rows_by_label
from microclust_core.data.tables import Table, joined_tables
from microclust_core.engine.runtime import Held, Workers
from microclust_core.engine.sharding.halos import members_of
from microclust_core.engine.sharding.row_kernels import picked, renumbered, sort_rows
from microclust_core.engine.sharding.shards import Shard, cuts_of, halo_of, joined
from microclust_core.engine.sharding.source_rows import SourceRows, source_rows
from microclust_core.engine.sharding.stages import ClassTable, HeldStage
from microclust_core.engine.twins import Merged

# A spelt-out edge passes through several arrays of 64 bits, so fewer are taken at a time.
_PARTS_A_SHARD = 4


def merged_graph(stage: HeldStage) -> Merged:
    """Its classes are in the order of their keys, and not of their size."""
    shards = stage.shards
    rows = source_rows(shards._replace(held=shards.each(_close, stage.classes)))
    sizes = shards.tasks.submit(_sizes, stage.classes)
    size, class_of = shards.tasks.results([sizes, stage.class_of])
    members = rows_by_label(np.where(class_of == NOWHERE, -1, class_of.astype(np.int64)))
    return Merged(rows, members, size, class_of)


def spell_out(source: SourceRows, graph: Merged, _workers: Workers) -> "PolishedRows":
    lengths = np.append(graph.size.astype(np.int64) - 1, 0).take(graph.class_of, mode="clip")
    return PolishedRows(starts_of(lengths), graph, source)


class PolishedRows(Spread):
    """Twins stay merged until their edges are asked for."""

    def __init__(self, _starts: Counts, graph: Merged, source: SourceRows) -> None:
        self._graph, self._given = graph, source

    def edges(self) -> tuple[Vertices, Vertices]:
        table = joined_tables(self.polished_parts(self._given))
        return table["node"], table["other"]

    def polished_parts(self, _source: Rows) -> Iterator[Table]:
        graph, source, rows = self._graph, self._given.shards, self._graph.rows
        assert isinstance(rows, SourceRows)
        members = source.tasks.sent(graph.members)

        def submitted(span: tuple[int, int]) -> Held:
            own = graph.class_of[slice(*span)]
            linked = own[own != NOWHERE]
            classes = members_of(Rows(np.array([0, len(linked)]), linked), rows.row_count)
            halo = rows.shards.pick(classes), classes.astype(np.uint32)
            return source.tasks.submit(_edges, *halo, members, own, source.between(*span), span[0])

        volume = _PARTS_A_SHARD * self.starts + self._given.starts
        return source.tasks.in_turn(map(submitted, pairwise(cuts_of(volume, source.room))))


def _close(shard: Shard, classes: ClassTable) -> Shard:
    same = np.arange(len(classes.size), dtype=np.uint32)
    rows = renumbered(shard.rows, np.arange(shard.rows.row_count), same, shard.first)
    return shard._replace(rows=sort_rows(rows))


def _sizes(classes: ClassTable) -> Vertices:
    return classes.size


def _edges(
    parts: list[Rows],
    classes: Counts,
    members: Rows,
    class_of: Vertices,
    source: list[Shard],
    first: int,
) -> Table:
    """Those whose smaller end is in a run of vertices, which starts at `first`."""
    linked = np.flatnonzero(class_of != NOWHERE)
    near = picked(halo_of(parts, classes, members.row_count), class_of[linked].astype(np.int64))
    others = picked(members, near.items.astype(np.int64))
    rows = sort_rows(Rows(others.starts[near.starts], others.items))
    smaller = np.repeat((first + linked).astype(np.uint32), rows.lengths())
    once = smaller < rows.items
    given = joined(source, first).rows
    return polished_table(smaller[once], rows.items[once], given.owners() + first, given.items)
