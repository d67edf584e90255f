"""Correct communities by letting each node belong to a few in part: mean-field inference.

Each community has its own density here, so a tie to a small one counts for more. All nodes are
updated at once, and beliefs are added in whole parts, so no order matters.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from microclust_core.data.arrays import Counts, Reals
from microclust_core.data.graphs.storage import storage_of
from microclust_core.engine.communities.network import VOLUME, Network, degrees_of
from microclust_core.engine.kernels import at, kernel, signed, subkernel
from microclust_core.engine.runtime import Span, Workers

_ROUNDS = 10
_KEPT, _PARTS = 3, 64


class _Beliefs(NamedTuple):
    """For each node, its likeliest communities in order."""

    community: NDArray[np.uint32]
    parts: NDArray[np.uint32]


class _Terms(NamedTuple):
    """For each community, in nats: what a part of a tie gives, a degree costs, and its size."""

    reward: Reals
    price: Reals
    prior: Reals


def settled(network: Network, home: Counts, trust: float, workers: Workers) -> Counts:
    """The likeliest community of each node, with the evidence of the edges times `trust`."""
    count = network.node_count
    home = np.unique(home, return_inverse=True)[1]
    graph_of = np.zeros(int(home.max(initial=0)) + 1, np.int64)
    graph_of[home] = network.graph_of
    now, ends = _Beliefs(*np.zeros((2, count, _KEPT), np.uint32)), np.zeros((count, _KEPT))
    now.community[:], now.parts[:, 0] = home[:, None], _PARTS
    storage, degree = storage_of(network.rows), network.tallies[:, VOLUME].copy()
    ends[:, 0] = degrees_of(storage.within(network, home.astype(np.uint32))) * _PARTS**2
    for _ in range(_ROUNDS):
        terms = _terms(network, now, ends, graph_of, trust)
        found = storage.by_node(_updated, network, workers, degree, terms, now)
        now, ends = _Beliefs(*(found[:, at].astype(np.uint32) for at in (0, 1))), found[:, 2]
    return now.community[:, 0].astype(np.int64)


def _updated(
    network: Network, degree: Reals, terms: _Terms, now: _Beliefs, workers: Workers
) -> Reals:
    """For each node: the two fields of its new beliefs, and their `ends`."""
    count = network.node_count
    then, ends = _Beliefs(*np.empty((2, count, _KEPT), np.uint32)), np.empty((count, _KEPT))

    def make_scratch() -> tuple[Any, ...]:
        return np.zeros(len(terms.price), np.int64), np.empty(count + 1, np.uint32), np.empty(_KEPT)

    def update(scratch: tuple[Any, ...], span: Span) -> None:
        ties, touched, fields = scratch
        _update(network, degree, terms, now, then, ends, ties, touched, fields, *span)

    workers.map_with(make_scratch, update, workers.spans(network.rows.starts))
    return np.stack([*then, ends], axis=1)


def _terms(
    network: Network, beliefs: _Beliefs, ends: Reals, graph_of: Counts, trust: float
) -> _Terms:
    community, count, unit = beliefs.community.ravel(), len(graph_of), network.unit
    degree = network.tallies[:, VOLUME, None]
    inner = np.bincount(community, ends.ravel(), count) / (unit * _PARTS**2)
    volume = np.bincount(community, (degree * beliefs.parts).ravel(), count) / (unit * _PARTS)
    total = np.bincount(graph_of, volume).clip(1)
    leaving = (total - np.bincount(graph_of, inner)).clip(0)
    between = ((leaving + 1) / (total - np.bincount(graph_of, volume**2) / total + 1))[graph_of]
    within = np.maximum(inner * total[graph_of] / (volume**2).clip(1), between)
    return _Terms(
        reward=trust * np.log(within / between) / (unit * _PARTS),
        price=trust * volume * (within - between) / (total[graph_of] * unit),
        prior=np.log(np.bincount(community, beliefs.parts.ravel(), count).clip(1)),
    )


@kernel
def _update(
    network: Network,
    degree: Reals,
    terms: _Terms,
    old: _Beliefs,
    new: _Beliefs,
    ends: Any,
    ties: Counts,
    touched: Any,
    fields: Reals,
    start: int,
    stop: int,
) -> None:
    """`ends` gets each new belief times the node's ties to that community."""
    for node in range(start, stop):
        count = _gather(network, old, node, ties, touched)
        for slot in range(_KEPT):
            fields[slot], new.community[node, slot] = -np.inf, old.community[node, 0]
        for community in touched[:count]:
            field = ties[community] * terms.reward[community] + terms.prior[community]
            field -= degree[node] * terms.price[community]
            _insert(fields, new.community[node], field, signed(community))
        total = 0.0
        for slot in range(_KEPT):
            total += math.exp(fields[slot] - fields[0]) if count else 1.0
        for slot in range(_KEPT):
            odds = math.exp(fields[slot] - fields[0]) if count else 1.0
            new.parts[node, slot] = signed(_PARTS * odds / total + 0.5)
            ends[node, slot] = new.parts[node, slot] * ties[new.community[node, slot]]
        for community in touched[:count]:
            ties[community] = 0


@subkernel
def _gather(network: Network, beliefs: _Beliefs, node: int, ties: Counts, touched: Any) -> int:
    count = 0
    for place in range(network.rows.starts[node], network.rows.starts[node + 1]):
        other = network.rows.items[at(place)]
        for slot in range(_KEPT):
            parts, community = signed(beliefs.parts[other, slot]), beliefs.community[other, slot]
            touched[at(count)] = community
            count += (ties[community] == 0) & (parts > 0)
            ties[community] += parts * signed(network.weights[at(place)])
    return count


@subkernel
def _insert(fields: Reals, best: Any, field: float, community: int) -> None:
    """Keep the highest fields in order, and among equals the least community."""
    for slot in range(_KEPT):
        if field > fields[slot] or (field == fields[slot] and community < best[slot]):
            fields[slot], field = field, fields[slot]
            best[slot], community = community, signed(best[slot])
