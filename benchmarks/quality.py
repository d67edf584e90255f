"""Average F1 with defaults, beside Leiden, Infomap and clique percolation at their best."""

import multiprocessing
import random
from functools import partial
from itertools import product

import igraph
import infomap
import networkx as nx
import numpy as np

import microclust_core as mc
from benchmarks import datasets, synthetic
from benchmarks.reporting import best_of, header, row, run_parts, seconds
from microclust_core.model.graph import edge_arrays

RESOLUTIONS = (0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7)
CLIQUE_SIZES = (3, 4, 5)
PERCOLATION_SECONDS = 10
PEERS = ("Leiden, modularity", "Leiden, best CPM", "Infomap", "percolation, best k")
PLANTED_SIZES = ((50_000, 1_000), (100_000, 3_000), (350_000, 10_000))
PLANTED_CASES = tuple(product((1, 2, 4), (0.3, 0.5, 0.9, 1.0)))


def leiden(graph, objective, resolution=1.0):
    network = igraph.Graph(graph.vertex_count, np.column_stack(edge_arrays(graph)).astype(np.int64))
    parts = network.community_leiden(objective, resolution=resolution)
    return [graph.keys[part].tolist() for part in parts]


def by_infomap(graph):
    model = infomap.Infomap("--two-level --silent --seed 1")
    model.add_links(np.column_stack(edge_arrays(graph)).tolist())
    parts = {}
    for vertex, module in model.run().modules().items():
        parts.setdefault(module, []).append(vertex)
    return [graph.keys[part].tolist() for part in parts.values()]


def percolation_score(graph, groups, k):
    found = nx.community.k_clique_communities(nx.Graph(graph.edges()), k)
    return mc.average_f1(list(found), groups)


def best_percolation(graph, groups):
    """NetworkX compares all pairs of cliques at a vertex, which can take hours. Then: None."""
    scores = []
    with multiprocessing.Pool(1) as pool:
        for k in reversed(CLIQUE_SIZES):
            waiting = pool.apply_async(percolation_score, (graph, groups, k))
            try:
                scores.append(waiting.get(PERCOLATION_SECONDS))
            except multiprocessing.TimeoutError:
                break
    return max(scores, default=None)


def compare(label, graph, groups, runs=1):
    """Leiden is random: its score is the mean of `runs`."""
    random.seed(0)
    result, score = mc.cluster(graph), partial(mc.average_f1, known=groups)

    def of_leiden(*settings):
        return np.mean([score(leiden(graph, *settings)) for _ in range(runs)])

    scores = (
        score(result),
        of_leiden("modularity"),
        max(of_leiden("CPM", resolution) for resolution in RESOLUTIONS),
        score(by_infomap(graph)),
        best_percolation(graph, groups),
    )
    row(label, *("too slow" if each is None else f"{each:.3f}" for each in scores))


def real():
    header("graph", "microclust", *PEERS)
    for name in ("football", "amazon", "yeast-collins", "yeast-krogan-core"):
        compare(name, datasets.graph(name), datasets.groups(name), runs=10)


def generated():
    header("graph", "microclust", *PEERS)
    for b, p in PLANTED_CASES:
        compare(f"planted, b = {b}, p = {p}", *mc.planted_graph(5_000, 100, multiplicity=b, keep=p))
    for sizes, mixing in product(((10, 50), (20, 100)), (0.3, 0.5, 0.6, 0.7)):
        label = f"LFR, groups of {sizes[0]} to {sizes[1]}, mixing {mixing}"
        compare(label, *synthetic.lfr(5_000, mixing, *sizes))
    compare("4 groups of 300", *synthetic.groups_in_noise([300] * 4, lambda _: 0.2, 1_200, 10))
    compare("sizes from 4 to 200", *synthetic.mixed_sizes(100))
    compare("the same, overlapping", *synthetic.mixed_sizes(100, overlap=True))
    compare("buyers and sellers", *synthetic.buyers_and_sellers())


def planted():
    header("vertices", "groups", "least F1", "at", "mean F1", "clusters")
    for vertices, count in PLANTED_SIZES:
        scores, counts = {}, []
        for b, p in PLANTED_CASES:
            graph, groups = mc.planted_graph(vertices, count, multiplicity=b, keep=p)
            result = mc.cluster(graph)
            scores[f"b = {b}, p = {p}"] = mc.average_f1(result, groups)
            counts.append(len(result.clusters))
        worst = min(scores, key=scores.get)
        summary = f"{scores[worst]:.3f}", worst, f"{np.mean(list(scores.values())):.3f}"
        row(f"{vertices:,}", f"{count:,}", *summary, f"{min(counts):,} to {max(counts):,}")


def stability():
    """Clusters before and after 1% of the edges go, each time with a fresh automatic choice."""
    header("graph", "clusters", "mean of 10", "least", "Leiden, modularity")
    random.seed(0)
    for name in ("companies", "relato", "enron"):
        graph = datasets.graph(name)
        ends = [graph.keys[end] for end in edge_arrays(graph)]
        masks = np.random.default_rng(0).random((10, graph.edge_count)) >= 0.01
        thinned = [mc.Graph.from_edges(ends[0][kept], ends[1][kept]) for kept in masks]
        before, parts = mc.cluster(graph), leiden(graph, "modularity")
        scores = [mc.average_f1(before, mc.cluster(each)) for each in thinned]
        peer = np.mean([mc.average_f1(parts, leiden(each, "modularity")) for each in thinned])
        row(
            name,
            f"{len(before.clusters):,}",
            *(f"{x:.3f}" for x in (np.mean(scores), min(scores), peer)),
        )


def cost():
    """The automatic choice, beside one run at the setting that it picks."""
    header("graph", "choice", "candidates", "auto", "one run", "ratio")
    names = (
        "football",
        "yeast-collins",
        "companies",
        "amazon",
        "relato",
        "enron",
        "epinions",
        "hepph",
        "dblp",
    )
    graphs = {name: partial(datasets.graph, name) for name in names}
    graphs["planted, b = 4, p = 0.3"] = lambda: mc.planted_graph(multiplicity=4, keep=0.3).graph
    for count, degree in ((20_000, 10), (20_000, 40), (1_000, 100)):
        noise = partial(synthetic.groups_in_noise, [], None, count, degree / 2)
        graphs[f"random, {count:,} of degree {degree}"] = lambda noise=noise: noise()[0]
    for label, make in graphs.items():
        graph = make()
        result = mc.cluster(graph)
        choice = {"threshold": result.settings.threshold, "min_common": result.settings.min_common}
        runs = (partial(mc.cluster, graph, threads=2, **options) for options in ({}, choice))
        (auto, _), (single, again) = best_of(3, *runs)
        assert again.clusters == result.clusters
        cells = len(result.candidates), seconds(auto), seconds(single), f"{auto / single:.1f}"
        row(label, "{threshold:g}, {min_common}".format(**choice), *cells)


if __name__ == "__main__":
    run_parts(__doc__, real, generated, planted, stability, cost)
