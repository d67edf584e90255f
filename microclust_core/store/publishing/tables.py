"""Read, add and remove the rows of any declared output, with the statements of its shape."""

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from microclust_core.data.arrays import Counts, Keys, Rows
from microclust_core.data.lookup import places_among
from microclust_core.data.runs.report import Draft
from microclust_core.data.tables import Table, joined_tables, objects
from microclust_core.outputs import Declaration
from microclust_core.store.database.batches import slices
from microclust_core.store.database.sessions import Row
from microclust_core.store.jobs import JobStore
from microclust_core.store.publishing.lease import Statement


def statement_for(declared: Declaration, verb: str) -> str:
    return f"outputs/{declared.shape.value}/{verb}"


def read_rows(store: JobStore, declared: Declaration, **which: list[Any]) -> list[Row]:
    name, columns = statement_for(declared, "read"), list(declared.columns)
    return store.read(name, output=declared.name, columns=columns, **which)


def stored_table(declared: Declaration, rows: list[Row], keys: Keys) -> Table:
    """The rows as they are stored, damage and all, each with its element id as `handle`.

    A `node` or `other` that is not among the keys is -1. A cluster is known by its `id`.
    """
    names = ("node", "id", "handle", *declared.columns)
    nodes, ends, *others = (
        list(chain.from_iterable(row["columns"][at] for row in rows)) for at in range(len(names))
    )
    table = Table(zip(names[2:], map(objects, others), strict=True))
    if declared.far_end == "cluster":
        return Table(table, node=places_among(keys, nodes), id=objects(ends))
    table["node"], table["other"] = places_among(keys, nodes + ends).reshape(2, -1)
    return table


def removals(declared: Declaration, handles: list[Any], size: int) -> Iterator[Statement]:
    name = "outputs/remove" if declared.is_relationship else statement_for(declared, "remove")
    for some in slices(len(handles), size):
        yield name, {"output": declared.name, "handles": handles[some]}


class Additions:
    """The rows of one output that several partitions add, with each node numbered once."""

    def __init__(self, declared: Declaration, pieces: Iterable[tuple[Draft, Table]]) -> None:
        self._declared, self._to_nodes = declared, declared.far_end == "other"
        self._nodes: dict[str, list[Any]] = {"keys": [], "handles": [], "partitionOf": []}
        tables = []
        for part, table in (each for each in pieces if each[1].row_count):
            ends = [table["node"], *([table["other"]] if self._to_nodes else [])]
            places, used = pd.factorize(np.concatenate(ends))
            starts, *others = places.reshape(len(ends), -1) + len(self._nodes["keys"])
            far = others[0] if others else part.plan.ids[table["cluster"]]
            tables.append(Table(table, node=starts, far=far))
            self._nodes["keys"] += (keys := part.plan.keys[used].tolist())
            self._nodes["handles"] += map(part.handles.get, keys)
            self._nodes["partitionOf"] += [part.run.partition] * len(keys)
        self._rows = joined_tables(tables or [Table(node=np.empty(0, np.int64))])
        self.count = self._rows.row_count

    def touched(self) -> Rows:
        """The nodes that each row locks. Tenants may share an item, so they go by element id."""
        nodes = pd.factorize(objects(self._nodes["handles"]))[0]
        starts, far = nodes[self._rows["node"]], self._rows["far"]
        ends = nodes[far] if self._to_nodes else len(nodes) + pd.factorize(far)[0]
        pairs = np.column_stack([starts, ends if self._declared.is_relationship else starts])
        return Rows(np.arange(self.count + 1) * 2, pairs.ravel().astype(np.uint32))

    def batches(self, size: int, which: Counts | None = None) -> Iterator[Statement]:
        declared, which = self._declared, np.arange(self.count) if which is None else which
        for rows in (self._rows.take(which[some]) for some in slices(len(which), size)):
            numbered = [rows["node"], *([rows["far"]] if self._to_nodes else [])]
            used, places = np.unique(np.concatenate(numbered), return_inverse=True)
            starts, *others = places.reshape(len(numbered), -1)
            ends, ids = (others[0], used[:0]) if others else pd.factorize(rows["far"])
            picked, names = used.tolist(), declared.columns if declared.is_relationship else ["old"]
            lists = {name: list(map(of.__getitem__, picked)) for name, of in self._nodes.items()}
            lists |= {"starts": starts.tolist(), "ends": ends.tolist(), "ids": ids.tolist()}
            lists["columns"] = [rows[name].tolist() for name in names]
            yield statement_for(declared, "add"), {"output": declared.name, **lists}
