"""Take the graphs of other libraries. None of them is imported: whoever has one has done that."""

import logging
import sys
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from os import PathLike
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from microclust_core.data import column_names
from microclust_core.data.arrays import Keys, Vertices
from microclust_core.data.errors import InputError
from microclust_core.data.graphs.aligning import GivenSignal, records_of
from microclust_core.data.graphs.direction import Direction, check_direction
from microclust_core.data.graphs.distances import sign_of_distances
from microclust_core.data.graphs.edges import NumberedEdges
from microclust_core.data.graphs.graph import GraphData, graph_of_edges
from microclust_core.data.graphs.storage import EdgeParts
from microclust_core.data.graphs.weights import SAME_WEIGHT
from microclust_core.data.keys import number_any_keys, number_keys

logger = logging.getLogger(__name__)

_EDGES_A_PART = 500_000

GraphLike: TypeAlias = Any
"""A Graph, a pandas or Arrow table of edges, a sparse matrix, or a NetworkX or igraph graph."""


class Taking(NamedTuple):
    """How another library's graph is to be read."""

    weight: str | bool | None = None
    """A column or an attribute. True is the usual one, or a matrix's values."""
    direction: Direction = "both"

    @property
    def attribute(self) -> str | None:
        return "weight" if self.weight is True else self.weight or None


def as_graph(
    given: GraphLike, weight: str | bool | None = None, direction: Direction = "both"
) -> GraphData:
    """The simple graph of `given`. Its weights and directions count only if asked for."""
    check_direction(direction)
    if not isinstance(weight, str | bool | None):
        raise InputError(
            f"weight takes the name of a column or attribute, not {weight!r:.40}. Pass the weights "
            "themselves to Graph.from_edges."
        )
    if isinstance(data := given, GraphData):
        if (weight and data.weights is None) or (direction != "both" and not data.directed):
            raise InputError(
                "A Graph gets its weights and direction when it is built, as in "
                "Graph.from_edges(sources, targets, weights=amounts, direction='out')."
            )
        return data
    if weight and isinstance(given, np.ndarray) and given.ndim == 2:
        return warn_of_distances(
            _from_matrix(np.arange(len(given)), given, Taking(weight, direction)), None
        )
    for (library, kind), convert in _CONVERTERS.items():
        if isinstance(given, getattr(sys.modules.get(library), kind, ())):
            return warn_of_distances(convert(given, Taking(weight, direction)), weight)
    if isinstance(given, str | PathLike):
        remedy = (
            "Read the file into a DataFrame, or run `microclust cluster` on it. Parquet can also "
            "be read by the workers of a Dask scheduler, if you give one."
        )
    elif is_in_parts(given):
        remedy = "Give the scheduler of its Dask cluster, or pass frame.compute()."
    elif isinstance(given, np.ndarray):
        remedy = (
            "Wrap a matrix in scipy.sparse.csr_array, or rows of edges in pandas.DataFrame. For a "
            "matrix of weights, pass weight=True, and for vectors use Graph.from_vectors."
        )
    else:
        remedy = "Build one with Graph.from_edges(sources, targets) or Graph.from_records(records)."
    raise InputError(
        "Expected a Graph, a DataFrame of edges, a SciPy sparse matrix, or a NetworkX or igraph "
        f"graph, not {type(given).__name__}. {remedy}"
    )


def warn_of_distances(graph: GraphData, name: object) -> GraphData:
    """`name` is that of its weights, if it is a text."""
    remedy = "use Graph.from_edges(sources, targets, distances=...)"
    if said := sign_of_distances(graph.links, name if isinstance(name, str) else None, remedy):
        logger.warning(said)
    return graph


def as_signal(given: Any) -> GivenSignal:
    """A mapping or a Series gives each key's items, and so does a table whose ends share no key."""
    if isinstance(given, Mapping) or (hasattr(given, "iloc") and given.ndim == 1):
        return records_of(given.items())
    if hasattr(given, "iloc") and given.shape[1] == 2:
        own, items = given.iloc[:, 0], given.iloc[:, 1]
        if not own.isin(items).any():
            return records_of(zip(own.tolist(), items.tolist(), strict=True))
    return as_graph(given)


def newcomers_graph(given: GraphLike, like: GraphData) -> GraphData:
    """A table of edges is read as the graph was: with its direction, or from records to items."""
    if isinstance(own := given, GraphData):
        return own
    if isinstance(given, list | tuple) and all(len(each) == 2 for each in given):
        from pandas import DataFrame

        given = DataFrame(given, columns=["source", "target"])
    if like.is_item is None:
        return as_graph(given, False, "out" if like.directed else "both")
    pairs = as_graph(given, False, "out")
    return graph_of_edges(
        pairs.keys[pairs.rows.owners()], pairs.keys[pairs.rows.items], two_sided=True
    )


def is_in_parts(given: GraphLike) -> bool:
    """Whether it is for the workers of a cluster to read."""
    frame = getattr(sys.modules.get("dask.dataframe"), "DataFrame", EdgeParts)
    return isinstance(given, (EdgeParts, str, PathLike, frame))


def as_parts(given: Any, weight: str | bool | None, direction: Direction) -> EdgeParts:
    """The edges of `given`, which is read only if it is in this process already."""
    check_direction(direction)
    graph = None if is_in_parts(given) else as_graph(given, weight, direction)
    if weight or direction != "both" or not (graph is None or graph.is_plain):
        raise InputError(
            "Only a plain graph can be clustered in shards: one without weights, a direction, two "
            "sides or vectors. Leave those out, or cluster it in one process, without shards."
        )
    if graph is not None:
        return parts_of_graph(graph)
    if isinstance(given, EdgeParts):
        return given
    if isinstance(given, str | PathLike):
        from microclust_core.files.parquet_parts import parts_in

        return parts_in(given, partial(end_columns, weight=weight))
    ends = [given.columns[at] for at in end_columns(list(map(str, given.columns)), weight)]
    return EdgeParts(given[ends].to_delayed(), _two_columns)


def parts_of_graph(graph: GraphData) -> EdgeParts:
    ends = np.array(graph.edges(), np.int64)
    parts = np.array_split(ends, 1 + graph.edge_count // _EDGES_A_PART, axis=1)
    sizes = [part.shape[1] for part in parts]
    return EdgeParts([tuple(graph.keys[part]) for part in parts], tuple, sizes, graph.keys)


def _two_columns(frame: Any) -> tuple[Any, Any]:
    return frame.iloc[:, 0], frame.iloc[:, 1]


def end_columns(names: Sequence[str], weight: str | bool | None = None) -> Sequence[int]:
    """Of a table that is read without weights."""
    ends, at = _ends(names), column_names.first_named(names, column_names.LIKELY_WEIGHTS)
    if weight is None and at is not None and at not in ends:
        logger.warning("The column %r does not count: shards take no weights.", names[at])
    return ends


def _from_frame(frame: Any, taking: Taking) -> GraphData:
    if taking.weight and len(frame) > 2 and frame.index.equals(frame.columns):
        return _from_matrix(frame.index, frame.to_numpy(), taking)
    return _from_table(list(map(str, frame.columns)), lambda at: frame.iloc[:, at], taking)


def _from_arrow(table: Any, taking: Taking) -> GraphData:
    return _from_table(table.column_names, table.column, taking)


def _from_table(names: list[str], column: Callable[[int], Any], taking: Taking) -> GraphData:
    at = column_names.first_named(names, column_names.LIKELY_WEIGHTS)
    if isinstance(taking.weight, str):
        at = column_names.column_named(names, taking.weight)
    if taking.weight and at is None:
        raise InputError(
            f"There is no column {taking.attribute!r} for the weights. Choose from {names[:20]}."
        )
    others = [place for place in range(len(names)) if not (taking.weight and place == at)]
    ends = [others[place] for place in _ends([names[place] for place in others])]
    if taking.weight is None and at is not None and at not in ends:
        values = np.asarray(column(at))
        negative = int((values < 0).sum()) if values.dtype.kind in "if" else 0
        signs = f" It is negative in {negative:,} rows, which are ties like the others." * bool(
            negative
        )
        logger.warning("The column %r counts only with weight=%r.%s", names[at], names[at], signs)
    weights = column(at) if taking.weight and at is not None else None
    first, second = map(column, ends)
    return graph_of_edges(first, second, weights, direction=taking.direction)


def _ends(names: Sequence[str]) -> Sequence[int]:
    ends = column_names.named_ends(names) or column_names.possible_ends(names)
    if len(ends) != 2:
        raise InputError(
            f"Cannot tell which two of the columns {list(names[:20])} are the ends of an edge. "
            "Select them, as in table[['buyer', 'seller']], or name them source and target."
        )
    return ends


def _from_sparse(matrix: Any, taking: Taking) -> GraphData:
    _check_square(matrix.shape, "Graph.from_records(matrix.tolil().rows)")
    entries = matrix.tocoo()
    there = (entries.data != 0) & (entries.row != entries.col)
    sources, targets = (ends[there].astype(np.uint32) for ends in (entries.row, entries.col))
    weights = entries.data[there] if taking.weight else None
    # A symmetric matrix has each edge twice, and that must not double its weight.
    if weights is not None and taking.direction == "both" and not (entries != entries.T).nnz:
        once = sources < targets
        sources, targets, weights = sources[once], targets[once], weights[once]
    return _graph(np.arange(matrix.shape[0], dtype=np.int64), sources, targets, weights, taking)


def _from_matrix(names: Any, matrix: Any, taking: Taking) -> GraphData:
    """Such as one of correlations. A zero is no edge, and the diagonal is not read."""
    _check_square(matrix.shape, "Graph.from_vectors(None, matrix)")
    keys, numbers = _number_names(names, "Give the rows and columns distinct names of one type.")
    there = (matrix != 0) & ~np.eye(len(matrix), dtype=np.bool_)
    numeric = matrix.dtype.kind in "fiu"
    if taking.direction == "both" and numeric and np.allclose(matrix, matrix.T, SAME_WEIGHT, 0):
        there = np.triu(there)
    sources, targets = there.nonzero()
    return _graph(keys, numbers[sources], numbers[targets], matrix[there], taking)


def _check_square(shape: tuple[int, ...], remedy: str) -> None:
    if shape != (shape[0],) * 2:
        raise InputError(
            f"An adjacency matrix is square, but this one has the shape {shape}. To cluster "
            f"its rows by their columns, use {remedy}."
        )


def _from_networkx(graph: Any, taking: Taking) -> GraphData:
    _check_directed(graph, taking)
    nodes = list(graph)
    try:
        keys, (numbers,) = number_keys(nodes)
    except InputError:
        keys, numbers = number_any_keys(nodes)
    number = dict(zip(nodes, numbers.tolist(), strict=True))
    ends = np.fromiter((number[end] for edge in graph.edges() for end in edge), np.uint32)
    name = taking.attribute
    weights = [weight for *_, weight in graph.edges(data=name)] if name else None
    return _graph(keys, ends[::2], ends[1::2], weights, taking)


def _from_igraph(graph: Any, taking: Taking) -> GraphData:
    _check_directed(graph, taking)
    names = graph.vs["name"] if "name" in graph.vs.attributes() else np.arange(graph.vcount())
    keys, numbers = _number_names(
        names, "Mend the attribute 'name', or delete it to go by the vertices' indices."
    )
    ends = numbers[np.array(graph.get_edgelist(), np.int64).ravel()]
    if (name := taking.attribute) and name not in graph.es.attributes():
        raise InputError(
            f"The edges have no attribute {name!r}. Choose from {graph.es.attributes()}."
        )
    return _graph(keys, ends[::2], ends[1::2], graph.es[name] if name else None, taking)


def _check_directed(graph: Any, taking: Taking) -> None:
    if taking.direction != "both" and not graph.is_directed():
        raise InputError("This graph is undirected. Leave out direction, or pass a directed one.")


def _number_names(names: Any, remedy: str) -> tuple[Keys, Vertices]:
    try:
        keys, [numbers] = number_keys(names)
    except InputError:
        kinds = " and ".join(sorted({type(name).__name__ for name in names}))
        raise InputError(
            f"The names of the vertices must be all str or all int, but are {kinds}. {remedy}"
        ) from None
    if len(keys) < len(numbers):
        repeated = keys.tolist()[np.bincount(numbers).argmax()]
        raise InputError(f"Several vertices are named {repeated!r}. {remedy}")
    return keys, numbers


def _graph(
    keys: Keys, sources: Vertices, targets: Vertices, weights: Any, taking: Taking
) -> GraphData:
    links = NumberedEdges(keys, sources, targets).weighing(weights).links(taking.direction)
    return GraphData(keys, *links, directed=taking.direction != "both")


_CONVERTERS = {
    ("pandas", "DataFrame"): _from_frame,
    ("pyarrow", "Table"): _from_arrow,
    ("scipy.sparse", "sparray"): _from_sparse,
    ("scipy.sparse", "spmatrix"): _from_sparse,
    ("networkx", "Graph"): _from_networkx,
    ("igraph", "Graph"): _from_igraph,
}
