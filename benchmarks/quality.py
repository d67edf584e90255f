"""Average F1 with defaults, beside partitions and overlapping methods at their best."""

import multiprocessing
import random
from functools import partial
from itertools import product

import numpy as np

import microclust_core as mc
from benchmarks.places import parts_of, thinned
from benchmarks.support import datasets, rivals, synthetic
from benchmarks.support.reporting import best_of, header, row, run_parts, seconds
from benchmarks.support.rivals import LEIDEN_SETTINGS, leiden

MORE_RESOLUTIONS = (0.01, 0.3, 0.5, 0.6, 0.7)
CLIQUE_SIZES = (3, 4, 5)
SLPA_SHARES = (0.1, 0.45)
PERCOLATION_SECONDS = 10
RIVALS = ("Leiden", "Leiden, best", "Infomap", "percolation", "SLPA", "ego-splitting")
PLANTED_SIZES = ((50_000, 1_000), (100_000, 3_000), (350_000, 10_000))
PLANTED_CASES = tuple(product((1, 2, 4), (0.3, 0.5, 0.9, 1.0)))


def best_percolation(graph, groups):
    """NetworkX compares all pairs of cliques at a vertex, which can take hours. Then: None."""
    scores = []
    with multiprocessing.Pool(1) as pool:
        for k in reversed(CLIQUE_SIZES):
            waiting = pool.apply_async(rivals.percolation, (graph, k))
            try:
                scores.append(mc.average_f1(waiting.get(PERCOLATION_SECONDS), groups))
            except multiprocessing.TimeoutError:
                break
    return max(scores, default=None)


def compare(label, graph, groups, runs=1):
    """Leiden is random: its score is the mean of `runs`."""
    random.seed(0)
    score, split = partial(mc.average_f1, known=groups), rivals.personas(graph)
    tuned = [
        np.mean([score(leiden(graph, *settings)) for _ in range(runs)])
        for settings in (*LEIDEN_SETTINGS, *product(["CPM"], MORE_RESOLUTIONS))
    ]
    scores = (
        score(mc.cluster(graph)),
        tuned[0],
        max(tuned),
        score(rivals.by_infomap(graph)),
        best_percolation(graph, groups),
        max(score(rivals.slpa(graph, share)) for share in SLPA_SHARES),
        max(score(rivals.ego_splitting(split, *settings)) for settings in LEIDEN_SETTINGS),
    )
    row(label, *("too slow" if each is None else f"{each:.3f}" for each in scores))


def real():
    header("graph", "microclust", *RIVALS)
    for name in ("football", "amazon", "yeast-collins", "yeast-krogan-core"):
        compare(name, datasets.graph(name), datasets.groups(name), runs=10)


def generated():
    header("graph", "microclust", *RIVALS)
    for b, p in PLANTED_CASES:
        compare(f"planted, b = {b}, p = {p}", *mc.planted_graph(5_000, 100, multiplicity=b, keep=p))
    for sizes, mixing in product(((10, 50), (20, 100)), (0.3, 0.5, 0.6, 0.7)):
        label = f"LFR, groups of {sizes[0]} to {sizes[1]}, mixing {mixing}"
        compare(label, *synthetic.lfr(5_000, mixing, *sizes))
    compare("4 groups of 300", *synthetic.groups_in_noise([300] * 4, lambda _: 0.2, 1_200, 10))
    compare("sizes from 4 to 200", *synthetic.mixed_sizes(100))
    compare("the same, overlapping", *synthetic.mixed_sizes(100, overlap=True))
    dense = synthetic.groups_in_noise([12] * 200, lambda _: 0.9, 2_400, 0.5)
    compare(
        "dense beside sparse", *synthetic.side_by_side(dense, synthetic.sparse(25, 100, 8, 0.2))
    )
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
    """Before and after 1% of the edges go, each time with a fresh automatic choice."""
    header("graph", "clusters", "mean of 10", "least", "labels", "Leiden, modularity")
    random.seed(0)
    for name in ("companies", "relato", "enron"):
        graph = datasets.graph(name)
        before, parts = mc.cluster(graph), leiden(graph, "modularity")
        results = [mc.cluster(thinned(graph, 0.01, seed)[0]) for seed in range(10)]
        scores = [mc.average_f1(before, each) for each in results]
        labels = [mc.average_f1(parts_of(before), parts_of(each)) for each in results]
        rival = [mc.average_f1(parts, leiden(each.source, "modularity")) for each in results]
        figures = np.mean(scores), min(scores), np.mean(labels), np.mean(rival)
        row(name, f"{len(before.clusters):,}", *(f"{figure:.3f}" for figure in figures))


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
    for count, degree in ((20_000, 10), (20_000, 40), (1_000, 100), (2_000, 100), (2_000, 300)):
        noise = partial(synthetic.groups_in_noise, [], None, count, degree / 2)
        graphs[f"random, {count:,} of degree {degree}"] = lambda noise=noise: noise()[0]
    for label, make in graphs.items():
        graph = make()
        result = mc.cluster(graph)
        choice = {"threshold": result.settings.threshold, "min_common": result.settings.min_common}
        runs = (partial(mc.cluster, graph, threads=2, **options) for options in ({}, choice))
        (auto, _), (single, again) = best_of(3 if graph.edge_count > 300_000 else 9, *runs)
        assert again.polished == result.polished
        cells = len(result.candidates), seconds(auto), seconds(single), f"{auto / single:.1f}"
        row(label, "{threshold:g}, {min_common}".format(**choice), *cells)


if __name__ == "__main__":
    run_parts(__doc__, real, generated, planted, stability, cost)
