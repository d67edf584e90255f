"""The functions that take a graph: `cluster`, `polish` and `maximal_cliques`."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Literal

from microclust_core.api.cliques import Cliques
from microclust_core.api.clustering import Clustering
from microclust_core.api.decisions import given_decisions
from microclust_core.api.graph import Graph, PolishedGraph
from microclust_core.api.interop import GraphLike, as_graph, as_parts, is_in_parts
from microclust_core.data.arrays import Key
from microclust_core.data.graphs.direction import Direction
from microclust_core.data.graphs.graph import GraphData
from microclust_core.data.settings import Settings, ShardCount, Threshold, settings_among
from microclust_core.engine import front


def cluster(
    graph: GraphLike,
    *,
    weight: str | bool | None = None,
    direction: Direction = "both",
    measure: str = "jaccard",
    threshold: Threshold = "auto",
    min_common: int | None = None,
    min_size: int = 3,
    max_rounds: int = 30,
    consolidate: bool = True,
    max_degree: int | None = None,
    max_size: int | None = None,
    levels: Literal["auto"] | None = None,
    method: int | None = None,
    max_edges: int | None = None,
    max_cliques: int | None = None,
    max_steps: int | None = None,
    threads: int | None = None,
    scheduler: str | None = None,
    shards: ShardCount | None = None,
    prefer: Settings | None = None,
    together: Iterable[Iterable[Key]] = (),
    apart: Iterable[Iterable[Key]] = (),
    exclude: Iterable[Key] = (),
) -> Clustering:
    """Find small overlapping clusters: polish, list the maximal cliques, and consolidate them.

    With a given `threshold` and ``consolidate=False`` this is exactly the method of Uno et al.,
    "Micro-Clustering: Finding Small Clusters in Large Diversity", and `min_common` defaults to 1.

    >>> graph = Graph.from_edges([1, 1, 2, 3, 4, 4, 5], [2, 3, 3, 4, 5, 6, 6])
    >>> [found.members for found in cluster(graph).clusters]
    [(1, 2, 3), (4, 5, 6)]

    Args:
        graph: A Graph, a DataFrame of edges, a sparse matrix, or a NetworkX or igraph graph.
            With a `scheduler`, also a Dask DataFrame or the path of a folder of Parquet files.
        weight: The column or attribute whose weights count. True is the usual one, or a matrix's
            values. A Graph has its own weights, and its own direction.
        direction: "out" compares vertices by their targets, and "in" by their sources.
        measure: How two closed neighbourhoods are compared.
        threshold: The least similarity for a polished edge, or "auto" to choose by the score.
        min_common: The fewest vertices that the two must share. By default it is chosen along
            with the threshold, and is 3 with a given one.
        min_size: The fewest members of a cluster.
        max_rounds: The rounds of polishing.
        consolidate: Whether to drop near copies and chance cliques, and correct the rest against
            the source edges.
        max_degree: Leave out the vertices with more edges than this.
        max_size: Split a cluster with more members along its structure.
        levels: "auto" adds coarser groups above the clusters, as far up as the data supports.
        method: An earlier version of the method, to repeat an old result. The default is that
            of `prefer`, or else 3.
        max_edges, max_cliques, max_steps: Limits. The defaults grow with the graph.
        threads: By default, one for each core.
        scheduler: The address of a Dask scheduler, which then takes the long pair searches.
        shards: Keep the edges on that cluster's workers, in so many parts. "auto" goes by their
            memory, and is the default for a Dask DataFrame or a folder.
        prefer: An earlier result's settings, which "auto" keeps unless others are clearly better.
        together: Lists of keys. Those in one list share a cluster and their label.
        apart: Lists of keys. No two in one list share a cluster or a place, or are peers.
        exclude: Keys that get no cluster, no place and no peers. Their edges still count.

    Raises:
        InputError: A setting is not valid, or two decisions contradict each other.
        LimitError: The run passed a limit. The message says what to change.
    """
    data, settings = _prepared(graph, weight, direction, Settings(**settings_among(locals())))
    decisions = given_decisions(data, together=together, apart=apart, exclude=exclude)
    result = front.with_decisions(front.cluster(data, settings, prefer), decisions)
    return Clustering(result, source=graph)


def polish(
    graph: GraphLike,
    *,
    weight: str | bool | None = None,
    direction: Direction = "both",
    measure: str = "jaccard",
    threshold: Threshold = "auto",
    min_common: int | None = None,
    max_rounds: int = 30,
    max_degree: int | None = None,
    max_edges: int | None = None,
    max_steps: int | None = None,
    threads: int | None = None,
    scheduler: str | None = None,
    shards: ShardCount | None = None,
) -> PolishedGraph:
    """Replace all edges by the pairs whose closed neighbourhoods are similar, `max_rounds` times.

    This is the paper's data polishing (Uno et al., section 3). The keywords are those of `cluster`;
    with a given threshold, `min_common` defaults to 1.

    >>> square = Graph.from_edges([1, 2, 3, 4], [2, 3, 4, 1])
    >>> polish(square, threshold=0.5).edge_count
    6
    """
    settings = Settings(**settings_among(locals()), consolidate=False)
    return PolishedGraph(front.polish(*_prepared(graph, weight, direction, settings)))


def maximal_cliques(
    graph: GraphLike,
    min_size: int = 2,
    *,
    max_cliques: int | None = None,
    max_steps: int | None = None,
    threads: int | None = None,
) -> Cliques:
    """The sets of `min_size` or more vertices that are all adjacent, and lie in no larger such set.

    The search is Bron and Kerbosch's, with the pivots of Tomita, Tanaka and Takahashi.

    >>> sorted(maximal_cliques(Graph.from_edges([1, 1, 2, 3], [2, 3, 3, 4])))
    [(1, 2, 3), (3, 4)]
    """
    settings, data = Settings(**settings_among(locals())), as_graph(_unwrapped(graph), False)
    return Cliques(data.keys, front.maximal_cliques(data, settings))


def _unwrapped(given: GraphLike) -> GraphLike:
    return given._data if isinstance(given, Graph) else given


def _prepared(
    given: GraphLike, weight: str | bool | None, direction: Direction, settings: Settings
) -> tuple[GraphData, Settings]:
    """The graph in this process, or in shards if the settings or its own form ask for that."""
    given = _unwrapped(given)
    if not settings.shards and not (settings.scheduler and is_in_parts(given)):
        return as_graph(given, weight, direction), settings
    settings = replace(settings, shards=settings.shards or "auto")
    if isinstance(given, GraphData) and given.in_shards and not weight and direction == "both":
        return given, settings
    return front.in_shards(as_parts(given, weight, direction), settings), settings
