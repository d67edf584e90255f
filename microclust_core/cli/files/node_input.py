"""From a table of nodes to display names, and to the columns that clusters are described by."""

import logging
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from microclust_core.data.errors import InputError
from microclust_core.files.opening.layout import Layout

if TYPE_CHECKING:
    from microclust_core.data.cells import Columns
    from microclust_core.data.graphs.graph import GraphData

_log = logging.getLogger(__name__)


def read_node_table(
    file: str,
    layout: Layout,
    graph: "GraphData",
    *,
    key: str | None,
    display: str | None,
    describe: Sequence[str],
) -> tuple[dict[Any, str], "Columns"]:
    from microclust_core.files.columns.spelling import look_alikes
    from microclust_core.files.nodes import read_described

    nodes = read_described(file, key, display, describe, layout=layout.for_nodes())
    row_of, keys = {text: row for row, text in enumerate(nodes.keys)}, graph.keys.tolist()
    rows = [row_of.get(str(key)) for key in keys]
    strangers = [str(key) for key, row in zip(keys, rows, strict=True) if row is None]
    unused = row_of.keys() - set(map(str, keys)) if strangers else set()
    misspelt = look_alikes([*dict.fromkeys(strangers), *sorted(unused)]) if unused else None
    if misspelt and len(strangers) < len(keys):
        _log.warning("%s lacks some vertices of the graph. %s", file, misspelt)
    elif misspelt:
        raise InputError(f"No key in {file} is a vertex of the graph. {misspelt}")
    elif len(strangers) == len(keys):
        raise InputError(
            f"No key in {file} is a vertex of the graph. Name its column of keys with --key. For "
            "a graph file, name the attribute with --node-key."
        )
    labels = {k: nodes.labels[r] for k, r in zip(keys, rows, strict=True) if r is not None}
    if (is_item := graph.is_item) is not None:
        rows = [None if item else row for row, item in zip(rows, is_item, strict=True)]
    # The explorer's search also finds the nodes that have no edge.
    unlinked = {text: nodes.labels[row_of[text]] or text for text in row_of.keys() - map(str, keys)}
    return {key: label for key, label in (labels | unlinked).items() if label}, {
        name: [None if row is None else cells[row] for row in rows]
        for name, cells in nodes.columns.items()
    }
