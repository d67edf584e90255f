"""Find the finest communities that the edges support, with no resolution to choose."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from microclust_core.data.arrays import Counts, Reals
from microclust_core.engine.communities.likelihood import by_graph, finest_resolution, fit_of
from microclust_core.engine.communities.moving import moved
from microclust_core.engine.communities.network import VOLUME, Network, contracted
from microclust_core.engine.runtime import Workers

# The resolution falls fast while chance explains the communities, and slowly once it does not.
_FAST, _SLOW = 2.0, 1.25
_LOWEST = 0.9
_LEAST_RISE = 1.005
_MENDING_ROUNDS, _LOYALTY = 8, 2.0


class Communities(NamedTuple):
    home: Counts
    """The community of each node."""
    gain: Reals
    """For each graph. If it is not positive, chance explains these communities."""


def communities_of(
    network: Network, workers: Workers, naming: float = 1.0, enough: float = 0
) -> Communities:
    """Lower the resolution until the gain has passed its first peak, in each graph on its own.

    Communities pay the share `naming` of the cost to name them. The search ends early where
    they have a gain, and are no more than `enough`.
    """
    count, graph = int(network.graph_of.max(initial=0)) + 1, network.graph_of
    volume = by_graph(network, network.tallies[:, VOLUME], count)
    resolution = finest_resolution(network, count)
    home = np.arange(network.node_count)
    best, most, active = home, np.full(count, -np.inf), volume > 0
    while active.any():
        coarse, home = _merged(network, home, active * resolution / volume.clip(1), workers)
        fit = fit_of(coarse, count, naming)
        better = active & (fit.gain > most) & (fit.communities > 1)
        best = np.where(better[graph], _first_nodes(home), best)
        active &= (fit.gain > _LEAST_RISE * most) | (most <= 0)
        active &= (resolution > _LOWEST) & (fit.communities > 1)
        active &= (fit.gain <= 0) | (fit.communities > enough)
        most = np.where(better, fit.gain, most)
        resolution = np.minimum(resolution / np.where(most > 0, _SLOW, _FAST), fit.resolution)
        resolution = resolution.clip(_LOWEST)
    return Communities(best, most)


def in_steps(
    network: Network, volumes: Reals, counts: Iterable[float], workers: Workers
) -> Iterator[Counts]:
    """Ever coarser partitions by modularity, each of at most so many communities if it can be.

    A node's volume counts the edges inside it too, so that small ones join before large ones do.
    """
    tallies = network.tallies.copy()
    tallies[:, VOLUME] = volumes
    network, home = network._replace(tallies=tallies), np.arange(network.node_count)
    resolution = float(network.node_count)
    for count in counts:
        while network.node_count > count and resolution > _LOWEST:
            alone, price = np.arange(network.node_count), np.array([resolution / volumes.sum()])
            network, above = _merged(network, alone, price, workers)
            home, resolution = above[home], resolution / _SLOW
        if network.node_count <= count:
            yield home


def gain_of(network: Network, home: Counts, workers: Workers) -> float:
    """Of a partition of one graph."""
    return float(fit_of(contracted(network, home, workers)[0], 1, 1.0).gain[0])


def mended(network: Network, home: Counts, workers: Workers) -> Counts:
    """A partition of one graph, after the moves of those nodes that are clearly out of place."""
    volume = max(network.tallies[:, VOLUME].sum(), 1)
    for _ in range(_MENDING_ROUNDS):
        coarse, home = contracted(network, home, workers)
        prices = fit_of(coarse, 1, 1.0).resolution / volume
        before, home = home, moved(network, home, prices, workers, _LOYALTY)
        if (home == before).all():
            break
    return home


def _merged(
    network: Network, home: Counts, prices: Reals, workers: Workers
) -> tuple[Network, Counts]:
    """Move the nodes, and then whole communities, until none wants to."""
    coarse, home = contracted(network, moved(network, home, prices, workers), workers)
    while True:
        alone = np.arange(coarse.node_count)
        above = moved(coarse, alone, prices, workers)
        if (above == alone).all():
            return coarse, home
        coarse, above = contracted(coarse, above, workers)
        home = above[home]


def _first_nodes(home: Counts) -> Counts:
    """Each community by its first node, a name that holds from one step to the next."""
    first = np.empty(len(home), np.int64)
    first[home[::-1]] = np.arange(len(home))[::-1]
    return first[home]
