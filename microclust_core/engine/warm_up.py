"""Compile the kernels ahead of their first use: ``python -m microclust_core.engine.warm_up``.

A kernel is compiled when it is first called, and again for other types of array. So this clusters
small graphs of every kind. The kernels of shards are left to Dask's workers.
"""

import logging
from collections.abc import Iterator

import numba
import numpy as np

from microclust_core.data.graphs.graph import GraphData, graph_of_edges
from microclust_core.data.graphs.planted import planted
from microclust_core.data.graphs.vectors import Nearness
from microclust_core.data.settings import Settings
from microclust_core.engine import front
from microclust_core.engine.pipeline import Likeness
from microclust_core.engine.twins import CACHED_ITEMS

_log = logging.getLogger("microclust_core.engine.warm_up")

_CACHES_BY_CONTENT = (0, 68)
_WIDE_HUB = CACHED_ITEMS // 3
"""With so many neighbours, the pair search counts in 32 bits, and merging sorts its rows."""


def warm_up() -> None:
    for graph in _graphs():
        result = front.with_places(front.cluster(graph, Settings(levels="auto", max_size=10)))
        likeness, some = Likeness(result), np.arange(10)
        likeness.rank(some, 1)
        likeness.shared(some, some)
        likeness.paths(0, some)
        likeness.confidence(0 * some, some, some < 0)
    leaves = np.arange(1, _WIDE_HUB + 1)
    with_hub = graph_of_edges(np.append(0 * leaves, leaves[1:]), np.append(leaves, leaves[:-1]))
    front.polish(with_hub, Settings(threshold=0.5, max_rounds=1, consolidate=False))
    front.maximal_cliques(with_hub, Settings(min_size=2))


def _graphs() -> Iterator[GraphData]:
    random = np.random.default_rng(0)
    sources, targets = planted(3_000, 100, 30, 2, 0.5, 0)[0].edges()
    for weights in (None, random.random(len(sources))):
        yield graph_of_edges(sources, targets, weights=weights)
        yield graph_of_edges(sources, targets, weights=weights, two_sided=True)
        yield graph_of_edges(sources, targets, weights=weights, direction="out")
    records = random.integers(50, size=(300, 4)).tolist()
    yield (of_records := front.graph_of_records(records, threshold=0.5))
    weighted = graph_of_edges(sources, targets, weights=random.random(len(sources)))
    yield front.combined({"edges": weighted, "items": of_records}, {}, [], None)
    vectors = random.normal(size=(10, 64)).repeat(12, axis=0) + random.normal(0, 0.2, (120, 64))
    for precision in (np.float32, np.float64):
        for metric in ("cosine", "euclidean"):
            yield front.graph_of_vectors(None, vectors.astype(precision), Nearness(metric), {})


if __name__ == "__main__":
    logging.basicConfig(level=logging.ERROR, format="%(message)s")
    for name in (_log.name, "microclust_core.engine.kernels"):
        logging.getLogger(name).setLevel(logging.INFO)
    warm_up()
    _log.info("The engine is compiled.")
    if numba.version_info.short < _CACHES_BY_CONTENT:
        _log.warning(
            "Numba %s reuses a build only while its source file has the very same time, which an "
            "image's layers do not keep. For an image, install numba>=0.68 first.",
            numba.__version__,
        )
