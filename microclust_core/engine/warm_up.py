"""Compile the kernels ahead of their first use: ``python -m microclust_core.engine.warm_up``.

A kernel is compiled when it is first called, and again for other types of array. So this clusters
small graphs of every kind. The kernels of shards are left to Dask's workers.
"""

import logging
from collections.abc import Iterator

import numpy as np

from microclust_core.engine.api import cluster, maximal_cliques, polish
from microclust_core.engine.evaluation import planted_graph
from microclust_core.model.graph import Graph, edge_arrays

_log = logging.getLogger("microclust_core.engine.warm_up")

_WIDE_HUB = 2**16
"""From so many neighbours on, the pair search counts in 32 bits."""


def warm_up() -> None:
    for graph in _graphs():
        cluster(graph, levels="auto", max_size=10).placements()
    leaves = np.arange(1, _WIDE_HUB + 1)
    with_hub = Graph.from_edges(np.append(0 * leaves, leaves[1:]), np.append(leaves, leaves[:-1]))
    polish(with_hub, threshold=0.5, max_rounds=1)
    maximal_cliques(with_hub)


def _graphs() -> Iterator[Graph]:
    random = np.random.default_rng(0)
    planted = planted_graph(3_000, 100, multiplicity=2).graph
    sources, targets = edge_arrays(planted)
    for weights in (None, random.random(len(sources))):
        yield Graph.from_edges(sources, targets, weights=weights)
        yield Graph.from_edges(sources, targets, weights=weights, two_sided=True)
        yield Graph.from_edges(sources, targets, weights=weights, direction="out")
    yield Graph.from_records(random.integers(50, size=(300, 4)).tolist(), threshold=0.5)
    vectors = random.normal(size=(10, 64)).repeat(12, axis=0) + random.normal(0, 0.2, (120, 64))
    for precision in (np.float32, np.float64):
        for metric in ("cosine", "euclidean"):
            yield Graph.from_vectors(None, vectors.astype(precision), metric=metric)


if __name__ == "__main__":
    logging.basicConfig(level=logging.ERROR, format="%(message)s")
    for name in (_log.name, "microclust_core.engine.runtime"):
        logging.getLogger(name).setLevel(logging.INFO)
    warm_up()
    _log.info("The engine is compiled.")
