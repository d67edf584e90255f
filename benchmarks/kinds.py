"""Weights, two sides and vectors with defaults, beside the usual methods for each."""

import multiprocessing
import random
import time
from functools import partial

import igraph
import numpy as np
import pandas as pd
from sklearn.cluster import HDBSCAN, SpectralCoclustering
from sklearn.datasets import load_digits
from sklearn.neighbors import kneighbors_graph
from sklearn.preprocessing import normalize

import microclust_core as mc
from benchmarks.support import datasets, synthetic
from benchmarks.support.reporting import best_of, header, peak_bytes, row, run_parts, seconds
from benchmarks.support.rivals import LEIDEN_SETTINGS

RUNS = 5


def leiden_scores(graph, groups, *scalings):
    """The mean F1 at each setting, for each way to scale the weights, or else without them."""
    random.seed(0)
    network = igraph.Graph(
        graph.vertex_count, np.column_stack(graph._data.edges()).astype(np.int64)
    )
    rows, weights = graph._data.links

    def score(objective, resolution, weights):
        parts = network.community_leiden(objective, weights, resolution)
        return mc.average_f1([graph.keys[part].tolist() for part in parts], groups)

    given = [scale(weights[rows.owners() < rows.items]) for scale in scalings] or [None]
    return [
        np.mean([score(*setting, each) for _ in range(RUNS)])
        for each in given
        for setting in LEIDEN_SETTINGS
    ]


def _weighted(name, sources, targets, weights, groups):
    graph = mc.Graph.from_edges(sources, targets, weights=weights)
    plain = mc.cluster(mc.Graph.from_edges(sources, targets))
    best = max(leiden_scores(graph, groups, lambda w: w, lambda w: w / w.mean()))
    scores = mc.average_f1(mc.cluster(graph), groups), mc.average_f1(plain, groups), best
    row(name, *(f"{score:.3f}" for score in scores))


def weights():
    header("graph", "weighted", "unweighted", "weighted Leiden, best")
    for name in ("yeast-collins", "yeast-krogan-core"):
        _weighted(name, *datasets.weighted_edges(name), datasets.groups(name))
    noisy = partial(synthetic.groups_in_noise, [12] * 150, lambda _: 0.6)
    for name, (graph, groups) in {
        "overlapping": noisy(1_200, 15, overlap=True),
        "disjoint": noisy(1_800, 20),
        "LFR at 0.75": synthetic.lfr(2_000, 0.75, 10, 50),
    }.items():
        for kind in list(synthetic.WEIGHINGS)[:-1]:
            _weighted(f"{name}, {kind}", *synthetic.weighed(graph, groups, kind), groups)
    matrix, groups = synthetic.correlations(np.geomspace(4, 50, 25).astype(int))
    pairs = np.triu_indices(len(matrix), 1)
    _weighted("correlations", *pairs, matrix[pairs], groups)
    for name in ("football", "amazon", "yeast-collins", "yeast-krogan-core"):
        groups = datasets.groups(name)
        _weighted(f"{name}, noise", *synthetic.weighed(datasets.graph(name), [], "noise"), groups)


def weights_cost():
    header("graph", "edges", "weights", "unweighted", "weighted", "ratio")
    graphs = {name: datasets.graph(name) for name in ("companies", "enron", "relato", "dblp")}
    graphs["planted"] = mc.planted_graph(50_000, 1_000, multiplicity=2, keep=0.3).graph
    for name, plain in graphs.items():
        groups = mc.cluster(plain).to_sets()
        for kind in ("money", "noise"):
            *ends, amounts = synthetic.weighed(plain, groups, kind)
            graph = mc.Graph.from_edges(*ends, weights=amounts)
            (without, _), (with_, _) = best_of(5, *(partial(mc.cluster, g) for g in (plain, graph)))
            times = seconds(without), seconds(with_), f"{with_ / without:.1f}"
            row(name, f"{plain.edge_count:,}", kind, *times)


def _spectral(edges, count):
    table = pd.crosstab(*edges).clip(upper=1)
    model = SpectralCoclustering(count, random_state=0).fit(table.to_numpy())
    sides = zip(model.rows_, model.columns_, strict=True)
    return [[*table.index[records], *table.columns[items]] for records, items in sides]


def _retail():
    graph, start = mc.Graph.from_records(datasets.retail(), two_sided=True), time.perf_counter()
    found = len(mc.cluster(graph).clusters)
    peak = peak_bytes() / 1e9
    return (
        f"{graph.edge_count:,}",
        f"{found:,}",
        seconds(time.perf_counter() - start),
        f"{peak:.2f} GB",
    )


def two_sides():
    header("records", "items", "blocks", "noise", "microclust", "spectral co-clustering")
    for records, items, count, shape in (
        (200, 100, 10, (30, 15)),
        (800, 600, 100, (8, 6)),
        (1_000, 800, 100, (12, 10)),
        (1_000, 600, 200, (15, 10)),
        (1_000, 500, 40, (20, 15)),
        (5_000, 2_000, 100, (50, 20)),
    ):
        for noise in (0.3, 0.7):
            edges, groups = synthetic.bicliques(records, items, count, shape, noise=noise)
            result = mc.cluster(mc.Graph.from_edges(*edges, two_sided=True))
            found = [cluster.members + cluster.items for cluster in result.clusters]
            scores = (
                f"{mc.average_f1(each, groups):.3f}" for each in (found, _spectral(edges, count))
            )
            blocks = f"{count} of {shape[0]} by {shape[1]}"
            row(f"{records:,}", f"{items:,}", blocks, f"{noise:.0%}", *scores)
    header("retail: edges", "clusters", "time", "peak memory")
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        row(*pool.apply(_retail))


def _titles():
    articles = [each for each in datasets.reuters() if each["title"] and each["topics"]]
    topics = {}
    for at, article in enumerate(articles):
        for topic in article["topics"]:
            topics.setdefault(topic, []).append(at)
    return datasets.embedded([each["title"] for each in articles]), list(topics.values())


def vectors():
    header("vectors", "count", "microclust", "HDBSCAN", "Leiden, best", "on the plain 30 nearest")
    digits = load_digits()
    for name, (matrix, groups) in {
        "digits": (digits.data, synthetic.groups_of(digits.target)),
        "Reuters titles": _titles(),
        "groups of 3 to 200": synthetic.blobs(np.geomspace(3, 200, 60).astype(int), 32, 0.3),
        "groups of 8, and outliers": synthetic.blobs([8] * 100, 32, 0.2, 400),
        "groups of 10 that touch": synthetic.blobs([10] * 300, 64, 1),
    }.items():
        graph = mc.Graph.from_vectors(None, matrix)
        dense = synthetic.groups_of(HDBSCAN(copy=True).fit(normalize(matrix)).labels_)
        plain = mc.Graph.from_edges(*kneighbors_graph(normalize(matrix), 30).nonzero())
        scores = [mc.average_f1(each, groups) for each in (mc.cluster(graph), dense)]
        scores += (max(leiden_scores(each, groups)) for each in (graph, plain))
        row(name, f"{len(matrix):,}", *(f"{score:.3f}" for score in scores))


def _joined(count, exact):
    matrix = synthetic.blobs([50] * (count // 50), 64, 0.7)[0].astype(np.float32)
    start = time.perf_counter()
    graph = mc.Graph.from_vectors(None, matrix, exact=exact)
    taken, peak = time.perf_counter() - start, peak_bytes()
    smaller, larger = graph._data.edges()
    return taken, peak / 1e9, smaller.astype(np.int64) << 32 | larger


def vectors_cost():
    header("vectors of 64", "all pairs", "peak", "index", "peak", "edges found by the index")
    for count in (25_000, 100_000):
        with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
            runs = [pool.apply(_joined, (count, exact)) for exact in (True, False)]
        cells = [cell for taken, peak, _ in runs for cell in (seconds(taken), f"{peak:.2f} GB")]
        row(f"{count:,}", *cells, f"{np.isin(runs[0][2], runs[1][2]).mean():.2%}")


if __name__ == "__main__":
    run_parts(__doc__, weights, weights_cost, two_sides, vectors, vectors_cost)
