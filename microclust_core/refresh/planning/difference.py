"""Compare the rows that should be stored with those that are, for any declared output."""

from collections.abc import Iterable

import numpy as np

from microclust_core.data.arrays import Counts, Flags, Keys
from microclust_core.data.lookup import looked_up
from microclust_core.data.results.result import Result
from microclust_core.data.runs.plan import Difference
from microclust_core.data.tables import Table, key_lists, packed_pairs
from microclust_core.outputs import Declaration, NodeKey, NodeKeys

_NONE = np.empty(0, np.int64)


def difference_of(
    declared: Declaration, wanted: Result, found: Table, ids: Keys, owners: Flags | None = None
) -> Difference:
    """`ids` are those of the wanted clusters. With `owners`, only those nodes or clusters count."""
    names = ("node", declared.far_end)
    rows = wanted.tables.get(declared.name) or Table(dict.fromkeys(names, _NONE))
    if declared.far_end == "cluster":
        places = {name: row for row, name in enumerate(ids.tolist())} if found.row_count else {}
        found = Table(found, cluster=looked_up(places, found["id"]))
    if owners is not None:
        rows = rows.take(owners[rows[declared.owner]])
        # A row without an owner goes with its cluster, or is a stray. A property stays otherwise.
        found = found.take(np.append(owners, not declared.is_relationship)[found[declared.owner]])
    rows = Table(
        rows, **{name: _as_stored(declared, name, rows, wanted.keys) for name in declared.columns}
    )

    at, same = matched(rows, found, declared.far_end, declared.columns)
    finder = np.full(rows.row_count, -1)
    finder[at[same]] = np.flatnonzero(same)
    surplus = np.ones(found.row_count, np.bool_)
    surplus[finder[finder >= 0]] = False
    add, remove = rows.take(finder < 0), found.take(surplus)
    if not declared.is_relationship:
        return _of_property(rows, add, remove, len(wanted.keys))
    is_replaced = np.append(finder < 0, False)[at[surplus]]
    changed = np.append(add[declared.owner], remove[declared.owner][~is_replaced]).astype(np.int64)
    return Difference(rows, add, remove["handle"].tolist(), remove[declared.owner], changed, _NONE)


def _as_stored(declared: Declaration, name: str, rows: Table, keys: Keys) -> Keys:
    if name not in rows:
        return np.full(rows.row_count, None)
    if declared.columns[name] is NodeKeys:
        return key_lists(rows[name], keys)
    return keys[rows[name]] if declared.columns[name] is NodeKey else rows[name]


def matched(wanted: Table, found: Table, far: str, columns: Iterable[str]) -> tuple[Counts, Flags]:
    """For each found row, the wanted one with its ends or -1, and whether their columns agree."""
    codes, sought = (packed_pairs(each["node"], each[far]) for each in (wanted, found))
    order = codes.argsort(kind="stable")
    at = np.append(order, -1)[codes[order].searchsorted(sought)]
    at[np.append(codes, -1)[at] != sought] = -1
    same = at >= 0
    for name in columns:
        same[same] = wanted[name][at[same]] == found[name][same]
    return at, same


def _of_property(wanted: Table, add: Table, remove: Table, count: int) -> Difference:
    """A node has one value, so a new one replaces the old. Someone else's value stays."""
    is_foreign, is_added = np.equal(remove["id"], np.array(None)), np.zeros(count + 1, np.bool_)
    foreign, old = remove["node"][is_foreign], np.full(count + 1, None)
    old[remove["node"]], is_added[add["node"]] = remove["id"], True
    add = add.take(~np.isin(add["node"], foreign)) if len(foreign) else add
    remove = remove.take(~is_foreign & ~is_added[remove["node"]])
    pairs = list(zip(remove["handle"], remove["id"], strict=True))
    changed = np.append(add["node"], remove["node"])
    add = Table(add, old=old[add["node"]])
    return Difference(wanted, add, pairs, remove["node"], changed, foreign[foreign >= 0])
