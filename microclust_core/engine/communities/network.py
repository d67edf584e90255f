"""A weighted graph whose nodes each stand for some vertices, and how to make it coarser."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from microclust_core.data.arrays import Counts, Rows, Vertices, starts_of
from microclust_core.data.graphs.storage import storage_of
from microclust_core.engine.consolidation import SourceGraph, affinity_at
from microclust_core.engine.kernels import at, kernel
from microclust_core.engine.runtime import Workers
from microclust_core.engine.twins import sum_codes

UNITS, VOLUME, SQUARES, VERTICES, VERTEX_SQUARES, INNER_ENDS = range(6)


class Network(NamedTuple):
    """One graph, or several side by side. Its first nodes are the *units* that are being grouped.

    Nodes are numbered by the graph's shape, so whatever goes by their numbers needs no names.
    """

    rows: Rows
    """Not sorted, and without loops."""
    weights: Vertices
    """One for each item of `rows`."""
    tallies: NDArray[np.float64]
    """For each node, sums over its units: 1, their degree and its square, their vertices and the
    square of those. Last, the ends of the edges between its units."""
    graph_of: Vertices
    unit: int
    """The weight of a whole edge."""

    @property
    def node_count(self) -> int:
        return self.rows.row_count


def shape_order(source: SourceGraph) -> Counts:
    """The vertices by their degree and their neighbours', which a few edges more hardly change.

    Only among vertices that the signature cannot tell apart do the numbers decide.
    """
    around = sum_codes(source.rows, source.degree.view(np.uint64), Workers(1)).view(np.int64)
    around = around - source.degree
    mixed = np.minimum(source.degree, 2**16 - 1) << 47 | np.minimum(around, 2**20 - 1) << 27
    return np.lexsort((source.graph_of, mixed | (source.signature >> np.uint64(37)).view(np.int64)))


def network_of(
    source: SourceGraph, home: Counts, order: Counts, workers: Workers
) -> tuple[Network, Counts]:
    """The network of the sets that `home` puts the vertices in, and each vertex's unit in it."""
    first = np.empty(int(home.max(initial=0)) + 1, np.int64)
    first[home[order[::-1]]] = np.arange(len(order))[::-1]
    affinities, tallies = source.affinities.astype(np.uint32), np.zeros((len(home), 6))
    tallies[:, VERTICES] = source.degree > 0
    vertices = Network(source.rows, affinities, tallies, source.graph_of, source.unit)
    network, unit_of = contracted(vertices, first[home], workers)
    return as_units(network), unit_of


def as_units(network: Network) -> Network:
    """With each node as a unit. The edges inside it are explained, and no longer count."""
    degree, vertices = degrees_of(network), network.tallies[:, VERTICES]
    linked, degree = degree > 0, degree.astype(np.float64)
    vertices = vertices * linked
    columns = linked, degree, degree**2, vertices, vertices**2, np.zeros(len(degree))
    return network._replace(tallies=np.column_stack(columns))


def degrees_of(network: Network) -> Counts:
    return storage_of(network.rows).by_node(_degrees, network, None)


def _degrees(network: Network, _workers: object) -> Counts:
    return network.rows.sums(network.weights)


def contracted(network: Network, home: Counts, workers: Workers) -> tuple[Network, Counts]:
    """One node for each value of `home`, in the same order, and the new node of each old one."""
    return storage_of(network.rows).contracted(_contracted, network, home, workers)


def _contracted(network: Network, home: Counts, workers: Workers) -> tuple[Network, Counts]:
    used = np.zeros(network.node_count, np.bool_)
    used[home] = True
    home, count = (np.cumsum(used) - 1)[home], int(np.count_nonzero(used))
    parts = Rows(starts_of(np.bincount(home, minlength=count)), np.empty(len(home), np.uint32))
    _list_parts(home, parts.starts[:-1].copy(), parts.items)
    room = len(network.rows.items) + 1
    coarse = Network(
        Rows(np.zeros(count + 1, np.int64), np.empty(room, np.uint32)),
        np.empty(room, np.uint32),
        np.zeros((count, 6)),
        network.graph_of[parts.items[parts.starts[:-1]]],
        network.unit,
    )
    work = starts_of(network.rows.lengths()[parts.items])[parts.starts]
    ties = np.zeros(count, np.uint32)
    workers.in_order(_contract, work, network, home.astype(np.uint32), parts, coarse, ties)
    starts, end = coarse.rows.starts, coarse.rows.starts[-1]
    rows = Rows(starts, coarse.rows.items[:end])
    return coarse._replace(rows=rows, weights=coarse.weights[:end]), home


@kernel
def _list_parts(home: Counts, next_place: Counts, parts: Vertices) -> None:
    for node in range(len(home)):
        parts[next_place[home[node]]] = node
        next_place[home[node]] += 1


@kernel
def _contract(
    fine: Network, home: Vertices, parts: Rows, coarse: Network, ties: Any, start: int, stop: int
) -> None:
    starts, neighbours = coarse.rows
    for node in range(start, stop):
        end = starts[node]
        for part in parts.items[parts.starts[node] : parts.starts[node + 1]]:
            for field in range(6):
                coarse.tallies[node, field] += fine.tallies[part, field]
            for place in range(fine.rows.starts[part], fine.rows.starts[at(part + 1)]):
                other = home[fine.rows.items[at(place)]]
                neighbours[at(end)] = other
                end += (ties[other] == 0) & (other != node)
                ties[other] += affinity_at(fine.weights, place)
        coarse.tallies[node, INNER_ENDS] += ties[node]
        ties[node], starts[node + 1] = 0, end
        for place in range(starts[node], end):
            other = neighbours[at(place)]
            coarse.weights[at(place)], ties[other] = ties[other], 0
