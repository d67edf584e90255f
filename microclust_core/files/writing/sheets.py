"""A result as rows, ready to be written in any format."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import asdict
from functools import partial
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from microclust_core.analysis import answers
from microclust_core.analysis.profile_tables import PROFILE_TABLES
from microclust_core.data.arrays import Key
from microclust_core.data.results.cluster import Cluster, name_of
from microclust_core.data.results.result import CLUSTER, Result
from microclust_core.data.tables import Table, key_lists, objects

_AT_ONCE = 100_000
_TYPES = {"b": bool, "i": int, "f": float}


class Sheet(NamedTuple):
    """Rows that can be read once, under the names and types of their columns."""

    columns: dict[str, type]
    rows: Iterator[tuple[Any, ...]]


def documents(result: Result) -> Iterator[dict[str, Any]]:
    """Each cluster with all that is known of it, for JSON."""
    around, far = _around(result) if result.method.settings.levels else {}, result.far_side
    for cluster in result.each(CLUSTER):
        document: dict[str, Any] = {
            "id": cluster.id,
            "name": name_of(cluster, result.displays),
            **({"title": cluster.title} if result.is_described else {}),
            "size": cluster.size,
            "density": cluster.density,
            "members": cluster.members,
            "ties": cluster.ties,
        }
        if result.is_described:
            document["profile"] = list(map(asdict, cluster.profile))
        extras = {
            "weights": cluster.weights,
            f"{far}s": cluster.items,
            f"{far}_ties": cluster.item_ties,
            f"{far}_weights": cluster.item_weights,
            "display": result.nodes.displays and list(map(result.displays.get, cluster.members)),
        }
        given = {name: values for name, values in extras.items() if values}
        yield document | given | (around[cluster.id] if around else {})


def _around(result: Result) -> dict[str, dict[str, list[Any]]]:
    """By id, the vertices that are near a cluster, and the groups above it."""
    around: dict[str, dict[str, list[Any]]] = {}
    table = answers.keyed(answers.placements(result), result.keys)
    names = "member", "cluster", "role", *(f"level_{level}" for level in result.levels[2:])
    for key, cluster, role, *above in zip(*(table[name].tolist() for name in names), strict=True):
        own = around.setdefault(cluster, {"near": [], "part_of": above})
        own["near"] += [key] if role == "near" else []
    return around


def _clusters(result: Result) -> Sheet:
    rows = ((each.id, *_figures(result, each)) for each in result.each(CLUSTER))
    return Sheet({"id": str} | _figure_columns(result), rows)


def _groups(result: Result) -> Sheet:
    """The loose groups as level 0, and then those above the clusters."""
    rows = ((g.id, at, *_figures(result, g)) for at in result.levels[1:] for g in result.each(at))
    return Sheet({"id": str, "level": int} | _figure_columns(result), rows)


def _figures(result: Result, cluster: Cluster) -> tuple[Any, ...]:
    told = (cluster.title, "; ".join(map(str, cluster.profile))) if result.is_described else ()
    return name_of(cluster, result.displays), cluster.size, cluster.density, *told


def _figure_columns(result: Result) -> dict[str, type]:
    told = dict.fromkeys(("title", "profile") if result.is_described else (), str)
    return {"name": str, "size": int, "density": float} | told


def _ranked(kind: str, ends: tuple[str, str], result: Result) -> Sheet:
    """A list of reasons is one cell, with semicolons between them."""
    table, key = Table(result.tables[kind]), _key_type(result)
    table["via"] = key_lists(table["via"], result.keys)
    for name in table.keys() & {"via", "signals"}:
        table[name] = objects("; ".join(map(str, each)) for each in table[name])
    keys = (map(key, result.keys[table.pop(end)].tolist()) for end in ("node", "other"))
    rows = zip(*keys, *(column.tolist() for column in table.values()), strict=True)
    types = {name: _TYPES.get(column.dtype.kind, str) for name, column in table.items()}
    return Sheet(dict.fromkeys(ends, key) | types, rows)


def sheet_names(*, described: bool, placed: bool = True, ranked: bool = False) -> list[str]:
    optional = (
        (described, PROFILE_TABLES),
        (placed, ("placements", "groups")),
        (ranked, ("peers", "likely_links")),
    )
    return [name for name in SHEETS if all(has or name not in own for has, own in optional)]


def sheets_of(result: Result) -> list[str]:
    ranked = {"peers", "links"} <= result.tables.keys()
    return sheet_names(described=result.is_described, placed=bool(result.placements), ranked=ranked)


def _described(name: str, result: Result) -> Sheet:
    (columns, rows_of), kind = PROFILE_TABLES[name], _key_type(result)
    rows = iter(rows_of(result.each(CLUSTER)))
    if "member" not in columns:
        return Sheet(columns, rows)
    return Sheet(columns | {"member": kind}, ((kind(key), *rest) for key, *rest in rows))


def _sheet(result: Result, parts: Iterable[Table]) -> Sheet:
    """With the display name of each `member` that has one, and is no item."""
    kind, tables = _key_type(result), iter(parts)
    keys = result.keys if kind is int else objects(map(str, result.keys.tolist()))

    def spelt(table: Table) -> Table:
        if result.nodes.displays and "member" in table:
            table["display"] = objects(map(result.nodes.displays.__getitem__, table["member"]))
            table["display"][table.get("side", np.array("")) == "item"] = None
        return answers.keyed(table, keys)

    def rows() -> Iterator[tuple[Any, ...]]:
        for table in chain([first], tables):
            for start in range(0, table.row_count, _AT_ONCE):
                columns = spelt(table.take(slice(start, start + _AT_ONCE))).values()
                yield from zip(*(column.tolist() for column in columns), strict=True)

    first = next(tables)
    types = {name: _TYPES.get(c.dtype.kind, str) for name, c in spelt(first.take(slice(0))).items()}
    return Sheet(types | dict.fromkeys(types.keys() & answers.VERTEX_COLUMNS, kind), rows())


def vertex_names(result: Result) -> tuple[list[Key], list[str | None]]:
    """Each vertex's key and display name. An item's key is kept apart from the records'."""
    keys, is_item = result.keys.tolist(), result.graph.is_item
    if is_item is None or result.stored:
        return keys, result.nodes.displays or [None] * len(keys)
    sides = list(zip(keys, is_item.tolist(), strict=True))
    return (
        [f"item:{key}" if item else str(key) for key, item in sides],
        [str(key) if item else result.displays.get(key) for key, item in sides],
    )


def summary(result: Result) -> dict[str, Any]:
    return {
        "vertices": result.graph.vertex_count,
        "vertices_in_a_cluster": result.clustered_count,
        "vertices_without_a_tie": result.graph.vertex_count - result.graph.linked_count,
        "edges": result.graph.edge_count,
        **(
            {"signals": [each._asdict() for each in gave]}
            if (gave := result.graph.contributions)
            else {}
        ),
        "polished_edges": result.polished_count,
        "clusters": len(result.span(CLUSTER)),
        "rounds": len(result.method.edges_by_round) - 1,
        "status": result.method.status,
        "threshold_chosen": bool(result.method.candidates),
        "settings": asdict(result.method.settings),
    }


def _key_type(result: Result) -> type:
    return int if result.keys.dtype.kind == "i" else str


SHEETS: dict[str, Callable[[Result], Sheet]] = {
    "clusters": _clusters,
    "memberships": lambda result: _sheet(result, [answers.memberships(result)]),
    "polished_edges": lambda result: _sheet(
        result, map(partial(answers.polished_edges, result), result.polished_parts())
    ),
    "placements": lambda result: _sheet(result, [answers.placements(result)]),
    "groups": _groups,
    "peers": partial(_ranked, "peers", ("member", "peer")),
    "likely_links": partial(_ranked, "links", ("source", "target")),
    **{name: partial(_described, name) for name in PROFILE_TABLES},
}
