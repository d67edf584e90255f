"""The engine's plain Python front."""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from typing import Literal

from microclust_core.engine.pipeline import Run, cluster_together, running
from microclust_core.model.cliques import Cliques
from microclust_core.model.clustering import Clustering, PolishedGraph
from microclust_core.model.direction import Direction
from microclust_core.model.errors import LimitError
from microclust_core.model.graph import Graph, adjacency
from microclust_core.model.interop import GraphLike, as_graph, as_parts, is_in_parts
from microclust_core.model.settings import Settings, ShardCount, Threshold
from microclust_core.model.spread import EdgeParts, SpreadSource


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
        method: 2 chooses the scale for each region, and 1 once for the whole graph. The default
            is that of `prefer`, or else 2.
        max_edges, max_cliques, max_steps: Limits. The defaults grow with the graph.
        threads: By default, one for each core.
        scheduler: The address of a Dask scheduler, which then takes the long pair searches.
        shards: Keep the edges on that cluster's workers, in so many parts. "auto" goes by their
            memory, and is the default for a Dask DataFrame or a folder.
        prefer: An earlier result's settings, which "auto" keeps unless others are clearly better.

    Raises:
        InputError: A setting is not valid.
        LimitError: The run passed a limit. The message says what to change.
    """
    settings = Settings(
        measure=measure,
        threshold=threshold,
        min_common=min_common,
        min_size=min_size,
        max_rounds=max_rounds,
        consolidate=consolidate,
        max_degree=max_degree,
        max_size=max_size,
        levels=levels,
        method=method,
        max_edges=max_edges,
        max_cliques=max_cliques,
        max_steps=max_steps,
        threads=threads,
        scheduler=scheduler,
        shards=shards,
    )
    with _running(graph, settings, weight, direction) as run:
        return run.cluster(prefer)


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
    settings = Settings(
        measure=measure,
        threshold=threshold,
        min_common=min_common,
        max_rounds=max_rounds,
        consolidate=False,
        max_degree=max_degree,
        max_edges=max_edges,
        max_steps=max_steps,
        threads=threads,
        scheduler=scheduler,
        shards=shards,
    )
    with _running(graph, settings, weight, direction) as run:
        return run.polish()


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
    settings = Settings(
        min_size=min_size, max_cliques=max_cliques, max_steps=max_steps, threads=threads
    )
    given = as_graph(graph, False)
    with running(Graph(given.keys, adjacency(given)), settings, "Polish the graph first") as run:
        return run.list_cliques()


def cluster_each(
    graphs: Sequence[Graph], settings: Settings, prefer: Sequence[Settings | None]
) -> list[Clustering | LimitError]:
    """What `cluster` gives or raises for each graph, without a call's fixed cost for small ones."""
    found: dict[int, Clustering | LimitError] = {**cluster_together(graphs, settings, prefer)}
    for at in sorted(set(range(len(graphs))) - found.keys()):
        try:
            with _running(graphs[at], settings) as run:
                found[at] = run.cluster(prefer[at])
        except LimitError as error:
            found[at] = error
    return [found[at] for at in range(len(graphs))]


def tune(graph: Graph, settings: Settings, prefer: Settings | None = None) -> Clustering:
    """What `cluster` gives, with every candidate that does not blow up among its `candidates`."""
    with _running(graph, settings) as run:
        return run.cluster(prefer, try_everything=True)


def in_shards(edges: EdgeParts, settings: Settings) -> Graph:
    """Their graph, on the workers of the settings' scheduler."""
    from microclust_core.engine import sharding

    return sharding.in_shards(edges, settings)


def _running(
    given: GraphLike,
    settings: Settings,
    weight: str | bool | None = None,
    direction: Direction = "both",
) -> AbstractContextManager[Run]:
    if not settings.shards and not (settings.scheduler and is_in_parts(given)):
        return running(as_graph(given, weight, direction), settings)
    from microclust_core.engine.sharding import running_in_shards

    settings = replace(settings, shards=settings.shards or "auto")
    is_there = isinstance(given, Graph) and isinstance(adjacency(given), SpreadSource)
    if not is_there or weight or direction != "both":
        given = in_shards(as_parts(given, weight, direction), settings)
    return running_in_shards(given, settings)
