"""Graphs with known groups, to try the method on."""

from typing import NamedTuple

from microclust_core.api.graph import Graph
from microclust_core.data.graphs.planted import planted


class Planted(NamedTuple):
    graph: Graph
    groups: list[tuple[int, ...]]


def planted_graph(
    vertices: int = 50_000,
    groups: int = 1_000,
    *,
    group_size: int = 30,
    multiplicity: int = 1,
    keep: float = 0.5,
    seed: int = 0,
) -> Planted:
    """A random graph on the keys 0 to ``vertices - 1``, and the groups hidden in it.

    Each vertex is in at most `multiplicity` groups (the paper's b). For every ordered pair (v, u)
    of a group, v keeps its edge to u with chance `keep` (the paper's p), and otherwise gets one to
    a random vertex. See Uno et al., "Micro-Clustering", section 6.

    >>> planted_graph(100, 2, group_size=5, keep=1.0).graph
    Graph(100 vertices, 20 edges)
    """
    graph, members = planted(vertices, groups, group_size, multiplicity, keep, seed)
    return Planted(Graph(graph), [tuple(sorted(group)) for group in members.tolist()])
