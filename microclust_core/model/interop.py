"""Take the graphs of other libraries. None of them is imported: whoever has one has done that."""

import sys
from collections.abc import Sequence
from os import PathLike
from typing import Any, TypeAlias

import numpy as np

from microclust_core.model import column_names
from microclust_core.model.arrays import Keys, Vertices, adjacency_of_pairs
from microclust_core.model.errors import InputError
from microclust_core.model.graph import Graph
from microclust_core.model.keys import number_keys

GraphLike: TypeAlias = Graph | Any
"""A Graph, a pandas or Arrow table of edges, a sparse matrix, or a NetworkX or igraph graph."""


def as_graph(given: GraphLike) -> Graph:
    """The simple undirected graph of `given`, without its directions, weights and self edges."""
    if isinstance(given, Graph):
        return given
    for (library, kind), convert in _CONVERTERS.items():
        if isinstance(given, getattr(sys.modules.get(library), kind, ())):
            return convert(given)
    if isinstance(given, str | PathLike):
        remedy = "Read the file into a DataFrame, or run `microclust cluster` on it."
    elif isinstance(given, np.ndarray):
        remedy = "Wrap a matrix in scipy.sparse.csr_array, or rows of edges in pandas.DataFrame."
    else:
        remedy = "Build one with Graph.from_edges(sources, targets) or Graph.from_records(records)."
    raise InputError(
        "Expected a Graph, a DataFrame of edges, a SciPy sparse matrix, or a NetworkX or igraph "
        f"graph, not {type(given).__name__}. {remedy}"
    )


def _from_frame(frame: Any) -> Graph:
    return Graph.from_edges(*(frame.iloc[:, at] for at in _ends(list(map(str, frame.columns)))))


def _from_arrow(table: Any) -> Graph:
    return Graph.from_edges(*map(table.column, _ends(table.column_names)))


def _ends(names: Sequence[str]) -> Sequence[int]:
    ends = column_names.named_ends(names) or column_names.possible_ends(names)
    if len(ends) != 2:
        raise InputError(
            f"Cannot tell which two of the columns {list(names[:20])} are the ends of an edge. "
            "Select them, as in table[['buyer', 'seller']], or name them source and target."
        )
    return ends


def _from_sparse(matrix: Any) -> Graph:
    if matrix.shape != (matrix.shape[0],) * 2:
        raise InputError(
            f"An adjacency matrix is square, but this one has the shape {matrix.shape}. To cluster "
            "its rows by the columns that they share, use Graph.from_records(matrix.tolil().rows)."
        )
    sources, targets = (ends.astype(np.uint32) for ends in matrix.nonzero())
    return _graph(np.arange(matrix.shape[0], dtype=np.int64), sources, targets)


def _from_networkx(graph: Any) -> Graph:
    nodes = list(graph)
    keys, numbers = _number_names(nodes, "Rename the nodes, as in nx.relabel_nodes(graph, str).")
    number = dict(zip(nodes, numbers.tolist(), strict=True))
    ends = np.fromiter((number[end] for edge in graph.edges() for end in edge), np.uint32)
    return _graph(keys, ends[::2], ends[1::2])


def _from_igraph(graph: Any) -> Graph:
    names = graph.vs["name"] if "name" in graph.vs.attributes() else np.arange(graph.vcount())
    remedy = "Mend the attribute 'name', or delete it to go by the vertices' indices."
    keys, numbers = _number_names(names, remedy)
    if len(keys) < len(numbers):
        repeated = keys.tolist()[np.bincount(numbers).argmax()]
        raise InputError(f"Several vertices are named {repeated!r}. {remedy}")
    ends = numbers[np.array(graph.get_edgelist(), np.int64).ravel()]
    return _graph(keys, ends[::2], ends[1::2])


def _number_names(names: Any, remedy: str) -> tuple[Keys, Vertices]:
    try:
        keys, [numbers] = number_keys(names)
    except InputError:
        kinds = " and ".join(sorted({type(name).__name__ for name in names}))
        raise InputError(
            f"The names of the vertices must be all str or all int, but are {kinds}. {remedy}"
        ) from None
    return keys, numbers


def _graph(keys: Keys, sources: Vertices, targets: Vertices) -> Graph:
    return Graph(keys, adjacency_of_pairs(sources, targets, len(keys)))


_CONVERTERS = {
    ("pandas", "DataFrame"): _from_frame,
    ("pyarrow", "Table"): _from_arrow,
    ("scipy.sparse", "sparray"): _from_sparse,
    ("scipy.sparse", "spmatrix"): _from_sparse,
    ("networkx", "Graph"): _from_networkx,
    ("igraph", "Graph"): _from_igraph,
}
