"""How well a partition describes a network, and the resolution that suits it.

Both come from the degree-corrected planted partition model. See Newman, "Equivalence between
modularity optimization and maximum likelihood methods for community detection" (2016).
"""

from typing import NamedTuple

import numpy as np
from scipy.special import gammaln, rel_entr

from microclust_core.data.arrays import Reals
from microclust_core.data.graphs.storage import storage_of
from microclust_core.engine.communities.network import VOLUME, Network


class Fit(NamedTuple):
    """A value for each graph."""

    gain: Reals
    """The nats that the communities save on the edges, less those that naming them costs."""
    resolution: Reals
    communities: Reals


def by_graph(network: Network, values: Reals, count: int) -> Reals:
    return np.asarray(np.bincount(network.graph_of, values, count), np.float64)


def fit_of(network: Network, count: int, naming: float) -> Fit:
    """Of the partition whose communities are the nodes, in each of `count` graphs."""
    units, volume, squares, vertices, vertex_squares, ends = network.tallies.T
    total, all_ends, all_squares, all_vertices, own_pairs, _ = (
        by_graph(network, column, count).clip(1) for column in network.tallies.T
    )
    inner, all_edges = ends / (2 * network.unit), all_ends / (2 * network.unit)
    # Chance would also join a unit to itself. Those edges are shared out among the other pairs.
    scale = all_edges / (all_ends**2 - all_squares).clip(1)
    expected = by_graph(network, volume**2 - squares, count) * scale
    pairs = by_graph(network, vertices**2 - vertex_squares, count) / 2
    inside, all_pairs = by_graph(network, inner, count), (all_vertices**2 - own_pairs) / 2
    outside = all_edges - inside, all_edges - expected
    saved = _log_ratio(inside, expected, pairs) + _log_ratio(*outside, all_pairs - pairs)
    parts = by_graph(network, units > 0, count)
    names = gammaln(total + 1) - by_graph(network, gammaln(units + 1), count) - gammaln(parts + 1)
    names += gammaln(total) - gammaln(parts.clip(1)) - gammaln(total - parts + 1)
    within, between = (inside + 0.5) / (expected + 0.5), (outside[0] + 0.5) / (outside[1] + 0.5)
    gain = np.where(within > between, saved, 0) - naming * (names + np.log(total))
    return Fit(gain, _log_mean(within, between), parts)


def finest_resolution(network: Network, count: int) -> Reals:
    """That which suits the partition into single edges."""
    degree = network.tallies[:, VOLUME]
    ends = by_graph(network, degree, count).clip(1)
    logs = -2 * by_graph(network, degree * np.log(degree.clip(1)), count)
    logs += by_graph(network, storage_of(network.rows).by_node(_weight_logs, network, None), count)
    # Sums in another order differ in their last digits.
    return _log_mean(np.exp(np.round(logs / ends, 6)) * ends, np.ones(count))


def _weight_logs(network: Network, _workers: object) -> Reals:
    heavy = network.weights > 1
    weights, nodes = network.weights[heavy], network.rows.owners()[heavy]
    return np.bincount(nodes, weights * np.log(weights), network.node_count).astype(np.float64)


def _log_ratio(edges: Reals, expected: Reals, pairs: Reals) -> Reals:
    """Of the likelihoods of so many edges, at their own rate and at the expected one."""
    pairs = np.maximum(pairs, np.maximum(edges, expected + 0.5))
    ratio: Reals = rel_entr(edges, expected.clip(1e-9)) + rel_entr(pairs - edges, pairs - expected)
    return ratio


def _log_mean(larger: Reals, smaller: Reals) -> Reals:
    larger = np.maximum(larger, 1.001 * smaller)
    return (larger - smaller) / np.log(larger / smaller)
