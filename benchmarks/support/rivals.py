"""Other ways to find groups. Each takes a Graph, and gives lists of its keys."""

import random
from collections import defaultdict
from contextlib import redirect_stdout
from io import StringIO

import igraph
import infomap
import networkx as nx
import numpy as np

LEIDEN_SETTINGS = [("modularity", each) for each in (1, 5, 20)] + [
    ("CPM", each) for each in (0.02, 0.05, 0.1, 0.2, 0.4)
]


def as_igraph(graph):
    return igraph.Graph(graph.vertex_count, np.column_stack(graph._data.edges()).astype(np.int64))


def leiden(graph, objective, resolution=1.0):
    parts = as_igraph(graph).community_leiden(objective, resolution=resolution)
    return [graph.keys[part].tolist() for part in parts]


def louvain(graph):
    return [graph.keys[part].tolist() for part in as_igraph(graph).community_multilevel()]


def by_infomap(graph):
    model = infomap.Infomap("--two-level --silent --seed 1")
    model.add_links(np.column_stack(graph._data.edges()).tolist())
    parts = defaultdict(list)
    for vertex, module in model.run().modules().items():
        parts[module].append(vertex)
    return [graph.keys[part].tolist() for part in parts.values()]


def percolation(graph, k):
    return list(nx.community.k_clique_communities(nx.Graph(graph.edges()), k))


def slpa(graph, least_share):
    """Speaker-listener label propagation, by Xie, Szymanski and Liu. This needs cdlib."""
    with redirect_stdout(StringIO()):
        from cdlib.algorithms import slpa as of_cdlib

    random.seed(0)
    np.random.seed(0)
    return of_cdlib(nx.Graph(graph.edges()), r=least_share).communities


def personas(graph):
    """The graph of Epasto, Lattanzi and Paes Leme's ego-splitting, and each persona's vertex.

    A vertex has one persona for each connected part of its neighbours.
    """
    network, persona, owners = as_igraph(graph), {}, []
    for vertex in range(network.vcount()):
        around = sorted(network.neighbors(vertex))
        parts = network.induced_subgraph(around).connected_components()
        for other, part in zip(around, parts.membership, strict=True):
            persona[vertex, other] = len(owners) + part
        owners += [vertex] * len(parts)
    edges = [(persona[u, v], persona[v, u]) for u, v in network.get_edgelist()]
    return igraph.Graph(len(owners), edges), graph.keys[owners]


def ego_splitting(split, objective, resolution):
    """Leiden on the `personas`."""
    network, keys = split
    parts = network.community_leiden(objective, resolution=resolution)
    return [set(keys[part].tolist()) for part in parts]
