"""A file's nodes and edges, where the edges refer to the nodes by id: from ids to keys."""

import logging
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from microclust_core.data import column_names
from microclust_core.data.errors import InputError
from microclust_core.data.plurals import counted
from microclust_core.files.columns.cells import blanks_as, composed, filled, first_false, trimmed
from microclust_core.files.columns.keys import as_text, check_distinct
from microclust_core.files.columns.table import FileTable, Listing
from microclust_core.files.formats.format import Wanted
from microclust_core.files.opening.layout import Layout

_log = logging.getLogger(__name__)

# Serial numbers, also as igraph, yEd and Gephi spell them, and Neo4j's element ids.
_SERIAL = r"^(n?-?\d+(\.0)?|\d+:[0-9a-f-]{36}:\d+)$"
# Where NetworkX and igraph note a vertex's side.
_SIDES = ("bipartite", "type")


@dataclass(frozen=True)
class GraphFile:
    origin: str
    form: str
    nodes: pa.Table
    """Their ids as text, and then their attributes."""
    edges: pa.Table
    """The ids of their sources and targets as text, and then their attributes."""
    undirected: bool | Sequence[bool]
    """Of all edges, or of each."""
    names: tuple[str, ...] = ("name", "label")
    """The attributes that may name a node, the likeliest first."""
    typed: bool = True
    place: Callable[[int], str] = lambda row: f"edge {row + 1}"
    unit_weights: bool = False
    """Whether the format gives 1 to an edge that has no weight."""
    notes: tuple[str, ...] = ()


def columns_with(keys: Mapping[str, Any], kind: str, attributes: Mapping[str, Any]) -> pa.Table:
    """The text `keys` of each node or edge, and attributes that are renamed to make way."""
    columns = {name: pa.array(cells, pa.string()) for name, cells in keys.items()}
    for name, cells in attributes.items():
        columns[f"{kind}_{name}" if name in columns else name] = cells
    return pa.table(columns)


def text_columns(rows: Sequence[Mapping[str, str]]) -> dict[str, pa.Array]:
    names = dict.fromkeys(name for row in rows for name in row)
    return {name: pa.array([row.get(name, "") for row in rows], pa.string()) for name in names}


def table_of(network: GraphFile, layout: Layout, wanted: Wanted) -> FileTable:
    """The nodes or the edges, with keys in place of ids."""
    nodes = FileTable(
        network.origin, network.nodes, lambda row: f"node {row + 1}", typed=network.typed
    )
    check_distinct(nodes, 0, "Give each node an id of its own.")
    nodes = _with_undeclared(nodes, network)
    ids, key_at = nodes.columns[0], _find_key(nodes, network, layout, wanted)
    keyed = _keyed(nodes, key_at)
    if wanted.rows in ("node", "vector"):
        return replace(keyed, listing=Listing(network.form))
    edges = _weighed(network) if wanted.weighted and network.unit_weights else network.edges
    table = FileTable(network.origin, edges, network.place, typed=network.typed)
    undirected = np.broadcast_to(np.asarray(network.undirected, np.bool_), len(table))
    if wanted.sided and undirected.any():
        table = _from_side_to_side(table, nodes)
    elif wanted.directed:
        table = both_ways(table, undirected)
    for end in (0, 1) if key_at else ():
        keys = keyed.columns[0].take(pc.index_in(table.columns[end], ids.combine_chunks()))
        table = table.with_column(end, keys.fill_null(""))
    notes = network.notes
    if key_at and layout.node_key is None:
        name, own = keyed.names[0], nodes.names[0]
        notes += (f"Vertices go by their {name!r}; --node-key {own} keeps the file's ids.",)
    return replace(table, listing=Listing(network.form, keyed, _labels(keyed, network), notes))


def both_ways(table: FileTable, undirected: Any) -> FileTable:
    """With the flagged edges also from their target to their source."""
    rows = np.flatnonzero(undirected)
    back = table.columns.take(rows)
    back = back.select([1, 0, *range(2, back.num_columns)]).rename_columns(table.names)
    return replace(
        table,
        columns=pa.concat_tables([table.columns, back]),
        place=lambda row: table.place(row if row < len(table) else int(rows[row - len(table)])),
    )


def _with_undeclared(nodes: FileTable, network: GraphFile) -> FileTable:
    ends = pc.unique(pa.chunked_array(network.edges[0].chunks + network.edges[1].chunks, "string"))
    ends = ends.filter(filled(ends))
    strangers = ends.filter(pc.invert(pc.is_in(ends, nodes.columns[0].combine_chunks())))
    if not len(strangers):
        return nodes
    if len(nodes):
        _log.warning(
            "%s: the edges refer to %s that the file does not list, such as %r.",
            *(nodes.origin, counted(len(strangers), "node"), strangers[0].as_py()),
        )
    added = pa.table({nodes.names[0]: strangers})
    columns = pa.concat_tables([nodes.columns, added], promote_options="default")
    if not nodes.typed:
        columns = pa.table([column.fill_null("") for column in columns], nodes.names)
    return replace(nodes, columns=columns)


def _find_key(nodes: FileTable, network: GraphFile, layout: Layout, wanted: Wanted) -> int:
    """The ids, unless they only number the nodes and every node has a name of its own."""
    if layout.node_key is not None:
        at = nodes.find(layout.node_key, "--node-key")
        if fault := at and _fault_as_key(nodes, at):
            raise nodes.needs("--node-key", f"cannot go by {nodes.names[at]!r}, as {fault}")
        return at
    if wanted.key in nodes.names[1:]:
        at = nodes.names.index(wanted.key)
        if fault := _fault_as_key(nodes, at):
            raise nodes.needs("--node-key", f"cannot go by {wanted.key!r}, as {fault}")
        return at
    if first_false(pc.match_substring_regex(nodes.columns[0], _SERIAL)) is not None:
        return 0
    faults = {at: _fault_as_key(nodes, at) for at in _name_columns(nodes, network)}
    if at := next((at for at, fault in faults.items() if not fault), 0):
        return 0 if _text(nodes, at).equals(nodes.columns[0]) else at
    for at, fault in list(faults.items())[:1]:
        _log.warning(
            "%s: the vertices go by their ids, not by %r, as %s. --node-key chooses.",
            *(nodes.origin, nodes.names[at], fault),
        )
    return 0


def _name_columns(nodes: FileTable, network: GraphFile) -> list[int]:
    # Neo4j's :LABEL is a node's kind.
    own = ["" if name.startswith(":") else name for name in nodes.names[1:]]
    found = (column_names.column_named(own, name) for name in network.names)
    places = [at + 1 for at in found if at is not None]
    return [at for at in places if not pa.types.is_nested(nodes.columns[at].type)]


def _text(nodes: FileTable, at: int) -> pa.ChunkedArray:
    return composed(trimmed(as_text(nodes, at).fill_null("")))


def _fault_as_key(nodes: FileTable, at: int) -> str | None:
    keys = _text(nodes, at)
    if (row := first_false(filled(keys))) is not None:
        return f"the node {nodes.columns[0][row].as_py()!r} has none"
    counts = pc.value_counts(keys)
    if len(counts) == len(keys):
        return None
    commonest = counts[int(np.argmax(counts.field("counts")))].as_py()
    return f"{commonest['counts']:,} nodes have {commonest['values']!r}"


def _keyed(nodes: FileTable, at: int) -> FileTable:
    """With the keys first. Ids that are no keys mean nothing outside their file."""
    others = [index for index in range(1, len(nodes.names)) if index != at]
    return replace(nodes, columns=nodes.columns.select([at, *others])).with_column(
        0, _text(nodes, at)
    )


def _labels(keyed: FileTable, network: GraphFile) -> dict[str, str]:
    """The first name of each vertex that tells more than its key."""
    labels: dict[str, str] = {}
    for at in reversed(_name_columns(keyed, network)):
        named = zip(keyed.columns[0].to_pylist(), _text(keyed, at).to_pylist(), strict=True)
        labels |= {key: name for key, name in named if name and name != key}
    return labels


def _weighed(network: GraphFile) -> pa.Table:
    edges, one = network.edges, 1.0 if network.typed else "1"
    if "weight" not in edges.column_names:
        if column_names.first_named(edges.column_names, column_names.LIKELY_WEIGHTS) is not None:
            return edges
        return edges.append_column("weight", pa.repeat(one, len(edges)))
    at, weights = edges.column_names.index("weight"), edges["weight"]
    if pa.types.is_string(weights.type):
        return edges.set_column(at, "weight", blanks_as(weights, "1"))
    return edges.set_column(at, "weight", weights.cast(pa.float64(), safe=False).fill_null(1.0))


def _from_side_to_side(table: FileTable, nodes: FileTable) -> FileTable:
    """An undirected edge may be written from either end, but a record must come first."""
    ends, ids = table.columns.columns[:2], nodes.columns[0].combine_chunks()
    for name in filter(nodes.names.__contains__, _SIDES):
        sides = _text(nodes, nodes.names.index(name))
        first, second = (sides.take(pc.index_in(end, ids)) for end in ends)
        if len(pc.unique(sides)) == 2 and pc.all(pc.not_equal(first, second)).as_py():
            forward = pc.less(first, second)
            table = table.with_column(0, pc.if_else(forward, *ends))
            return table.with_column(1, pc.if_else(forward, *ends[::-1]))
    if len(both := ends[0].filter(pc.is_in(ends[0], ends[1].combine_chunks()))):
        raise InputError(
            f"{table.origin} is undirected, and does not tell the side of the node "
            f"{both[0].as_py()!r}. Give each node the attribute 'bipartite', 0 for a record and 1 "
            "for an item, or cluster it as one graph, with no option."
        )
    return table
