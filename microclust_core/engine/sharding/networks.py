"""A network in shards, as the search for communities reaches it through `Storage`.

Where many edges lead from cluster to cluster, the graph of clusters is nearly as large as its
source. So a network comes to the client only when it has shrunk to one shard.
"""

from collections.abc import Callable
from copy import deepcopy
from itertools import pairwise
from typing import Any

import numpy as np

from microclust_core.data.arrays import Counts, Rows, Vertices, no_rows, stacked, starts_of
from microclust_core.data.graphs.storage import Spread, edges_within
from microclust_core.engine.communities import INNER_ENDS, Network
from microclust_core.engine.runtime import Held, Span, Workers
from microclust_core.engine.sharding.row_kernels import flagged
from microclust_core.engine.sharding.shards import Shard, Shards, cuts_of, lengths_in

_Contraction = Callable[[Network, Counts, Workers], tuple[Network, Counts]]

# With its weight, an item takes twice the bytes of one of the source.
_PARTS_A_SHARD = 2
_FEW_ITEMS = 1_000_000
"""A network of so many is soon done on the client, and is not worth a task for each step."""


class NetworkRows(Spread):
    """The weights are in the shards too, so the network that has these rows has none itself."""

    def __init__(self, _starts: Counts, shards: Shards) -> None:
        self.shards, self._tasks = shards, shards.tasks

    def by_node(
        self, work: Callable[..., Any], network: Network, workers: Any, *shared: Any
    ) -> Any:
        held = self.shards.each(_of_own_nodes, self.row_count, work, self._tasks.sent(shared))
        return np.concatenate(self._tasks.results(held))

    def sweeper(
        self, kernel: Callable[..., None], network: Network, state: Any, workers: Any, *terms: Any
    ) -> Callable[[], None]:
        """One shard works at a time, and hands the arrays that have changed on to the next."""
        start = self._tasks.sent(deepcopy(state))
        changed: Held = {}

        def sweep() -> None:
            nonlocal changed
            for at in range(len(self.shards.held)):
                changed = self.shards.on(at, _swept, self.row_count, kernel, start, changed, terms)
            for name, values in self._tasks.result(changed).items():
                getattr(state, name)[:] = values

        return sweep

    def within(self, network: Network, group: Vertices) -> Network:
        held = self.shards.each(_within_groups, self._tasks.sent(group))
        return self._holding(network, self.shards._replace(held=held))

    def contracted(
        self, work: _Contraction, network: Network, home: Counts, workers: Workers
    ) -> tuple[Network, Counts]:
        """Each shard is contracted alone, and then the rows that they give a node are merged."""
        tasks, shards = self._tasks, self.shards
        coarse, home = work(network._replace(rows=self.at_hand()), home, workers)
        partial = shards.each(_contract_shard, work, tasks.sent(home.astype(np.uint32)))
        outlines = tasks.results([tasks.submit(_outline, each) for each in partial])
        starts, inner_ends = (np.sum(each, axis=0) for each in zip(*outlines, strict=True))
        coarse.tallies[:, INNER_ENDS] += inner_ends
        cuts = cuts_of(starts, max(shards.room // _PARTS_A_SHARD, _FEW_ITEMS))

        def merged(number: int, span: Span) -> Held:
            parts = [tasks.submit(_between, each, span, home=at) for at, each in enumerate(partial)]
            return tasks.submit(_merge_rows, parts, work, coarse.node_count, home=number)

        held = [merged(*each) for each in enumerate(pairwise(cuts))]
        return self._holding(coarse, shards._replace(cuts=cuts, held=held)), home

    def _holding(self, network: Network, shards: Shards) -> Network:
        """With the edges in these shards, which come to the client if there is only one."""
        if len(shards.held) == 1:
            _, rows, weights = self._tasks.result(shards.held[0])
            return network._replace(rows=rows, weights=weights)
        return network._replace(rows=NetworkRows(starts_of(lengths_in(shards)), shards))


def _network(rows: Rows, weights: Vertices) -> Network:
    """What is tallied for each node stays on the client."""
    count = rows.row_count
    return Network(rows, weights, np.zeros((count, 6)), np.zeros(count, np.uint32), 1)


def _of_shard(shard: Shard, count: int) -> Network:
    return _network(shard.padded(count), shard.weights)


def _of_own_nodes(shard: Shard, count: int, work: Callable[..., Any], shared: Any) -> Any:
    return work(_of_shard(shard, count), *shared, Workers(1))[slice(*shard.span)].copy()


def _swept(
    shard: Shard, count: int, kernel: Callable[..., None], start: Any, changed: Any, terms: Any
) -> dict[str, Any]:
    """On a copy, since Dask may run a task again."""
    state = deepcopy(start._replace(**changed))
    kernel(_of_shard(shard, count), state, *terms, *shard.span)
    return {
        name: own
        for name, own in state._asdict().items()
        if name in changed or not np.array_equal(own, getattr(start, name))
    }


def _within_groups(shard: Shard, group: Vertices) -> Shard:
    kept = edges_within(shard.padded(len(group)), group)
    return Shard(shard.first, flagged(shard.rows, kept), shard.weights[kept])


def _contract_shard(shard: Shard, work: _Contraction, home: Vertices) -> Network:
    return work(_of_shard(shard, len(home)), home.astype(np.int64), Workers(1))[0]


def _outline(network: Network) -> tuple[Counts, Any]:
    return network.rows.starts, network.tallies[:, INNER_ENDS].copy()


def _between(network: Network, span: Span) -> Shard:
    (starts, items), (low, high) = network.rows.run(*span), network.rows.starts[list(span)]
    return Shard(span[0], Rows(starts, items.copy()), network.weights[low:high].copy())


def _merge_rows(parts: list[Shard], work: _Contraction, count: int) -> Shard:
    """Each row of the parts is a further node, which is contracted into the one that it is of.

    The parts are in order, so a row's items come in the order that one process gives them.
    """
    home = np.concatenate([np.arange(count), *(part.owners() for part in parts)])
    merged, _ = work(_after_empty_nodes(count, parts), home, Workers(1))
    return _between(merged, parts[0].span)


def _after_empty_nodes(count: int, parts: list[Shard]) -> Network:
    rows = stacked([no_rows(count), *(part.rows for part in parts)])
    return _network(rows, np.concatenate([part.weights for part in parts]))
