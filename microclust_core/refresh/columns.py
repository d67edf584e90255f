"""Rows, memberships and groups as the columns of Arrow tables, and back."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import pyarrow as pa

from microclust_core.data.arrays import Links, Rows, stacked, starts_of
from microclust_core.data.results.memberships import Memberships
from microclust_core.data.results.places import NO_PLACE, Places
from microclust_core.data.results.result import Result
from microclust_core.data.runs.extract import ReadSignal
from microclust_core.data.tables import Table, joined_tables, objects

GROUP_TABLES = ("places", "groups", "parents")


def lists_column(pieces: list[Rows]) -> pa.Array:
    return pa.LargeListArray.from_arrays(*stacked(pieces))


def beside_column(name: str, pieces: list[Rows], values: list[Any]) -> dict[str, pa.Array]:
    """A column of lists that run in step with these rows, or none if no partition has values."""
    if not (given := [each for each in values if each is not None]):
        return {}
    starts = starts_of(np.concatenate([piece.lengths() for piece in pieces]))
    return {name: pa.LargeListArray.from_arrays(starts, np.concatenate(given))}


def values_in(table: pa.Table, name: str) -> Any:
    """All values of a column, end to end. None if there is no such column."""
    if name not in table.column_names:
        return None
    column = table[name].combine_chunks()
    return np.array(column.flatten() if pa.types.is_large_list(column.type) else column)


def table_columns(table: Table) -> dict[str, Any]:
    """A matrix gets a list of fixed length for each row."""
    return {
        name: pa.FixedSizeListArray.from_arrays(own.ravel(), own.shape[1]) if own.ndim > 1 else own
        for name, own in table.items()
    }


def table_in(table: pa.Table) -> Table:
    def column(name: str, kind: pa.DataType) -> Any:
        if pa.types.is_fixed_size_list(kind):
            return np.array(table[name].combine_chunks().flatten()).reshape(-1, kind.list_size)
        return (
            objects(table[name].to_pylist()) if pa.types.is_list(kind) else values_in(table, name)
        )

    return Table({each.name: column(each.name, each.type) for each in table.schema})


def rows_in(column: pa.ChunkedArray) -> Rows:
    lists = column.combine_chunks()
    # A copy, since the engine's kernels are compiled for arrays that can be written to.
    items = np.array(lists.flatten(), np.uint32)
    return Rows(starts_of(np.asarray(lists.value_lengths())), items)


def matrix_column(name: str, matrices: list[Any]) -> dict[str, pa.Array]:
    """A list for each row. Each partition's matrix has its own width."""
    rows = [Rows(np.arange(len(m) + 1) * m.shape[1], m.ravel()) for m in matrices if m is not None]
    return beside_column(name, rows, [each.items for each in rows])


def matrix_in(table: pa.Table, name: str) -> Any:
    values = values_in(table, name)
    return None if values is None else values.reshape(len(table), len(values) // (len(table) or 1))


def membership_columns(pieces: Sequence[Memberships]) -> dict[str, pa.Array]:
    members = [piece.rows for piece in pieces]
    columns = {"members": lists_column(members)}
    for name in Memberships._fields[1:]:
        columns |= beside_column(name, members, [getattr(piece, name) for piece in pieces])
    return columns


def memberships_in(table: pa.Table) -> Memberships:
    evidence: list[Any] = [values_in(table, name) for name in Memberships._fields[1:]]
    return Memberships(rows_in(table["members"]), *evidence)


def group_tables(results: Sequence[Result]) -> dict[str, dict[str, Any]]:
    """A part's parent is counted within the level above."""
    places = joined_tables(each.placements.columns for each in results if each.placements)
    groups = [each.at(level) for each in results for level in each.levels[1:]]
    parents = [np.empty(0, np.int64)]
    for each in results:
        above = each.clusters["parent"][each.clusters["parent"] != NO_PLACE]
        parents.append(above - each.clusters["level"].searchsorted(each.clusters["level"][above]))
    return {
        "places": places,
        "groups": membership_columns(groups),
        "parents": {"parent": np.concatenate(parents)},
    }


def groups_in(tables: dict[str, pa.Table], sizes: list[dict[str, Any]]) -> Iterator[Any]:
    """The arguments of `Result.with_groups`, from each partition's count of rows by table."""
    places = table_in(tables["places"])
    groups, parents = memberships_in(tables["groups"]), values_in(tables["parents"], "parent")
    node = group = part = 0
    for size in sizes:
        loose, *above = size["groups"]
        group_starts = np.cumsum([group, loose, *above])
        part_starts = np.cumsum([part, size["clusters"] + loose, *above][: len(above) + 1])
        yield (
            Places(**places.take(slice(node, node + size["nodes"]))),
            [groups.run(start, stop) for start, stop in pairwise(group_starts)],
            [parents[start:stop] for start, stop in pairwise(part_starts)],
        )
        node, group, part = node + size["nodes"], group_starts[-1], part_starts[-1]


def signal_table(signals: Sequence[tuple[str, ReadSignal]]) -> dict[str, Any]:
    """A row for each signal of each partition, whose cells are whole arrays."""

    def lists(arrays: Any, kind: Any) -> pa.Array:
        return pa.array(list(arrays), pa.large_list(kind))

    own = [signal for _, signal in signals]
    return {
        "name": pa.array([name for name, _ in signals]),
        "starts": lists((each.links.rows.starts for each in own), pa.int64()),
        "links": lists((each.links.rows.items for each in own), pa.uint32()),
        "weights": lists((each.links.weights for each in own), pa.float64()),
        "vectors": lists(
            (e.vectors if e.vectors is None else e.vectors.ravel().astype(float) for e in own),
            pa.float64(),
        ),
        "precision": pa.array(
            [None if e.vectors is None else e.vectors.dtype.name for e in own], pa.string()
        ),
        "items": lists((each.items for each in own), pa.large_string()),
    }


def signals_in(table: pa.Table | None) -> Iterator[tuple[str, ReadSignal]]:
    for name, *lists, precision, items in zip(*(table.columns if table else ()), strict=True):
        arrays: Iterator[Any] = (np.array(e.values) if e.is_valid else None for e in lists)
        starts, links, weights, vectors = arrays
        if vectors is not None:
            vectors = (
                vectors.astype(precision.as_py()).reshape(len(links), -1) if len(links) else None
            )
        yield name.as_py(), ReadSignal(Links(Rows(starts, links), weights), items.as_py(), vectors)
