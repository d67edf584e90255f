"""Move each node to the community that suits it best, as in the Louvain method (Blondel et al.)."""

from typing import NamedTuple

import numpy as np

from microclust_core.data.arrays import Counts, Flags, Reals, Vertices
from microclust_core.data.graphs.storage import storage_of
from microclust_core.engine.communities.network import VOLUME, Network
from microclust_core.engine.kernels import at, kernel
from microclust_core.engine.runtime import Workers

_SWEEPS = 12


class _State(NamedTuple):
    home: Vertices
    degree: Reals
    price: Reals
    """What a node pays for each unit of volume in its community."""
    volume: Reals
    waiting: Flags
    """A neighbour has moved since the node was last looked at."""
    ties: Vertices
    touched: Vertices


def moved(
    network: Network, home: Counts, prices: Reals, workers: Workers, loyalty: float = 1.0
) -> Counts:
    """The communities after the moves. `prices` has each graph's resolution over its volume.

    A graph whose price is 0 stays as it is. Ties to a node's own community count `loyalty` times.
    """
    count, degree = network.node_count, network.tallies[:, VOLUME].copy()
    price = degree * prices[network.graph_of]
    state = _State(
        home=home.astype(np.uint32),
        degree=degree,
        price=price,
        volume=np.asarray(np.bincount(home, degree, count), np.float64),
        waiting=price > 0,
        ties=np.zeros(count, np.uint32),
        touched=np.empty(count + 1, np.uint32),
    )
    sweep = storage_of(network.rows).sweeper(_sweep, network, state, workers, loyalty)
    for _ in range(_SWEEPS):
        if not state.waiting.any():
            break
        sweep()
    return state.home.astype(np.int64)


@kernel
def _sweep(network: Network, state: _State, loyalty: float, start: int, stop: int) -> None:
    (starts, neighbours), home, ties = network.rows, state.home, state.ties
    for node in range(start, stop):
        if not state.waiting[node]:
            continue
        state.waiting[node], touched = False, 0
        for place in range(starts[node], starts[node + 1]):
            community = home[neighbours[at(place)]]
            state.touched[at(touched)] = community
            touched += ties[community] == 0
            ties[community] += network.weights[at(place)]
        own = best = home[node]
        state.volume[own] -= state.degree[node]
        most = loyalty * ties[own] - state.price[node] * state.volume[own]
        for place in range(touched):
            community = state.touched[at(place)]
            gain = ties[community] - state.price[node] * state.volume[community]
            ties[community] = 0
            if gain > most or (gain == most and best != own and community < best):
                best, most = community, gain
        state.volume[best] += state.degree[node]
        if best != own:
            home[node] = best
            for place in range(starts[node], starts[node + 1]):
                other = neighbours[at(place)]
                state.waiting[other] |= home[other] != best
