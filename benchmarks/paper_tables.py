"""Rerun Tables 1 to 3 of the paper, and print them as Markdown beside the printed figures.

python -m benchmarks.paper_tables [--groups 1000 3000 10000] [--methods metis ...] [--results FILE]
"""

import argparse
import json
import random
import sys
import time
from collections import defaultdict
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

import microclust_core as mc
from microclust_core.analysis.judging.truth import best_of_each
from microclust_core.api.accuracy import numbered
from microclust_core.data.pairs import overlaps

VERTICES = {1_000: 50_000, 3_000: 100_000, 10_000: 350_000}
GROUP_SIZE = 30
# The paper's counts of clusters are met when pairs count too. Average F1 leaves them out.
MIN_SIZE = 2
# A polished graph this many times larger than its source is on its way to one giant clique.
MOST_GROWTH = 4


def polishing(graph, _multiplicity, threshold):
    found = mc.cluster(
        graph,
        threshold=threshold,
        consolidate=False,
        min_size=MIN_SIZE,
        max_edges=MOST_GROWTH * graph.edge_count,
    )
    return [cluster.members for cluster in found.clusters]


def metis(graph, _multiplicity):
    """As many parts as give each the size of a group."""
    import pymetis

    keys, matrix = without_isolated(graph)
    rows = pymetis.CSRAdjacency(matrix.indptr, matrix.indices)
    _, labels = pymetis.part_graph(len(keys) // GROUP_SIZE, rows, options=pymetis.Options(seed=0))
    return by_label(keys, labels)


def dbscan(graph, multiplicity):
    """The paper's settings, with the ends of an edge at distance 1."""
    from sklearn.cluster import DBSCAN

    keys, matrix = without_isolated(graph)
    method = DBSCAN(eps=1.5, min_samples=30 if multiplicity == 1 else 50, metric="precomputed")
    return by_label(keys, method.fit_predict(matrix))


def modularity(graph, _multiplicity):
    """Louvain stands in for the paper's "Newman": Girvan and Newman's method takes O(m^2 n)."""
    import igraph

    keys, matrix = without_isolated(graph)
    edges = np.column_stack(matrix.nonzero())
    random.seed(0)
    peer = igraph.Graph(len(keys), edges[edges[:, 0] < edges[:, 1]])
    return by_label(keys, peer.community_multilevel().membership)


METHODS = {
    **{f"polish-{t}": partial(polishing, threshold=t) for t in (0.07, 0.15, 0.3)},
    **{method.__name__: method for method in (metis, dbscan, modularity)},
}


def without_isolated(graph):
    starts, items = graph._data.neighbours
    matrix = csr_array((np.ones(len(items)), items, starts), shape=[graph.vertex_count] * 2)
    used = np.flatnonzero(np.diff(starts))
    return graph.keys[used], matrix[used][:, used]


def by_label(keys, labels):
    """A negative label marks noise."""
    clusters = defaultdict(list)
    for key, label in zip(keys.tolist(), labels, strict=True):
        if label >= 0:
            clusters[label].append(key)
    return [members for members in clusters.values() if len(members) >= MIN_SIZE]


def paper_accuracy(found, groups):
    """The paper's P, and the harmonic mean of its P and R, which it prints upside down.

    P is the mean share of a group that its best cluster holds, and R the same the other way.
    """
    number = {}
    clusters, planted = (numbered(family, number, MIN_SIZE) for family in (found, groups))
    if not clusters.row_count:
        return 0.0, 0.0
    cluster, group, common = overlaps(clusters, planted, len(number))
    p = best_of_each(common / planted.lengths()[group], group, planted.row_count).mean()
    r = best_of_each(common / clusters.lengths()[cluster], cluster, clusters.row_count).mean()
    return p, 2 * p * r / (p + r) if p else 0.0


def measure(method, planted, multiplicity):
    start = time.process_time()
    try:
        found = METHODS[method](planted.graph, multiplicity)
    except mc.LimitError as error:
        scores = {"refused": str(error)}
    else:
        covered, accuracy = paper_accuracy(found, planted.groups)
        f1 = mc.average_f1(found, planted.groups)
        scores = {"clusters": len(found), "P": covered, "accuracy": accuracy, "f1": f1}
    return scores | {"cpu_seconds": time.process_time() - start}


def rerun(printed, methods, known):
    """Measure the cells that are not yet `known`, one at a time."""
    for b, h, p in printed.index:
        if missing := [method for method in methods if (b, h, p, method) not in known]:
            planted = mc.planted_graph(
                VERTICES[h], h, group_size=GROUP_SIZE, multiplicity=b, keep=p
            )
            for method in missing:
                yield {"cell": [b, h, p, method], **measure(method, planted, b)}


def table_lines(printed, methods, results):
    def cell(row, method):
        result = results[(*row.name, method)]
        theirs = f"{row[method]:.2f} ({row[method + ' clusters']:,.0f})"
        if "refused" in result:
            return f"{theirs} | refused"
        return f"{theirs} | {result['accuracy']:.2f} / {result['f1']:.2f} ({result['clusters']:,})"

    yield "| b | h | p | " + " | ".join(f"{method}: paper | here" for method in methods) + " |"
    yield "|---" * (3 + 2 * len(methods)) + "|"
    for (b, h, p), row in printed.iterrows():
        yield f"| {b} | {h:,} | {p} | {' | '.join(cell(row, method) for method in methods)} |"


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--groups", type=int, nargs="+", choices=VERTICES, default=list(VERTICES))
    parser.add_argument("--methods", nargs="+", choices=METHODS, default=list(METHODS))
    parser.add_argument("--results", type=Path, help="keeps each cell, so that a run can go on")
    arguments = parser.parse_args()
    printed = pd.read_csv(Path(__file__).with_suffix(".csv"), comment="#")
    printed = printed[printed["h"].isin(arguments.groups)].set_index(["b", "h", "p"]).sort_index()
    kept = arguments.results
    lines = kept.read_text().splitlines() if kept and kept.exists() else []
    results = {tuple(result["cell"]): result for result in map(json.loads, lines)}
    for result in rerun(printed, arguments.methods, results):
        results[tuple(result["cell"])] = result
        print(json.dumps(result), file=sys.stderr)
        if kept:
            with kept.open("a") as stream:
                print(json.dumps(result), file=stream)
    print("Paper: accuracy (clusters). Here: the paper's accuracy / average F1 (clusters).")
    for is_polishing in (True, False):
        if methods := [m for m in arguments.methods if m.startswith("polish") == is_polishing]:
            print("", *table_lines(printed, methods, results), sep="\n")


if __name__ == "__main__":
    main()
