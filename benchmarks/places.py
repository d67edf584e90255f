"""Labels and levels: how many are placed and how well, and what that costs."""

import random
from collections import Counter
from functools import partial

import numpy as np

import microclust_core as mc
from benchmarks.support import datasets, synthetic
from benchmarks.support.reporting import best_of, header, row, run_parts, seconds
from benchmarks.support.rivals import LEIDEN_SETTINGS, leiden, louvain


def parts_of(result):
    """The keys that have each label."""
    labels = result.labels()
    return [keys.tolist() for keys in labels.groupby(labels).groups.values()]


def peer_score(parts, kind_of):
    """The mean share of a vertex's mates that are of its kind. One without mates scores 0."""
    total = 0
    for part in parts:
        counts = Counter(kind_of[key] for key in part if key in kind_of)
        if len(part) >= 3 and counts.total() > 1:
            total += sum(n * (n - 1) for n in counts.values()) / (counts.total() - 1)
    return total / len(kind_of)


def thinned(graph, share, seed):
    """The graph without a share of its edges, and those."""
    frame = graph.to_frame()
    hidden = np.random.default_rng(seed).random(len(frame)) < share
    return mc.Graph.from_edges(frame.source[~hidden], frame.target[~hidden]), frame[hidden]


def labels():
    header("companies", "in a group of 3 or more", "peer score")
    random.seed(0)
    graph = datasets.graph("companies")
    result, kind_of = mc.cluster(graph), datasets.labels("companies", graph).to_dict()

    def figures(parts):
        placed = {key for part in parts if len(part) >= 3 for key in part}
        return len(placed) / graph.vertex_count, peer_score(parts, kind_of)

    rivals = [
        np.mean([figures(leiden(graph, *settings)) for _ in range(10)], axis=0)
        for settings in LEIDEN_SETTINGS
    ]
    for name, (placed, score) in {
        "`labels()`": figures(parts_of(result)),
        "Leiden, best": max(rivals, key=lambda each: each[1]),
    }.items():
        row(name, f"{placed:.0%}", f"{score:.3f}")
    header("graph", "vertices with 3 or more edges", "members", "near a cluster", "loose")
    for name in ("companies", "relato", "enron"):
        graph = datasets.graph(name)
        keys, rows = (
            graph.keys[graph._data.neighbours.lengths() >= 3],
            mc.cluster(graph).placements(),
        )
        rows = rows[rows.best & rows.member.isin(keys)]
        kinds = rows.role == "member", (rows.role == "near") & ~rows.loose, rows.loose
        row(name, f"{len(keys):,}", *(f"{kind.sum() / len(keys):.0%}" for kind in kinds))


def levels():
    """Each planted level against the level of ours that fits it best."""
    header("graph", "planted groups", "microclust", "at level", "Leiden, best", "Louvain")
    random.seed(0)
    cases = {
        "4 teams of 8": synthetic.nested((8, 4, 30), (0.9, 0.25), 0.5),
        "4 teams of 6": synthetic.nested((6, 4, 30), (0.9, 0.3), 0.5),
        "2 teams of 12": synthetic.nested((12, 2, 30), (0.8, 0.3), 1),
        "three levels": synthetic.nested((8, 4, 4, 10), (0.9, 0.2, 0.02), 0.2),
    }
    for count, size, degree, mixing in ((20, 150, 6, 0.1), (40, 100, 4, 0.1), (20, 200, 6, 0.25)):
        graph, groups = synthetic.sparse(count, size, degree, mixing)
        cases[f"sparse, degree {degree}, mixing {mixing}"] = graph, [groups]
    for name, (graph, planted) in cases.items():
        found = mc.cluster(graph, levels="auto").levels
        rivals = [[leiden(graph, *each) for _ in range(3)] for each in LEIDEN_SETTINGS]
        rivals.append([louvain(graph) for _ in range(3)])
        for groups in planted:
            ours = [mc.average_f1(level, groups) for level in found]
            *tuned, plain = (np.mean([mc.average_f1(x, groups) for x in runs]) for runs in rivals)
            cells = f"{max(ours):.3f}", np.argmax(ours), f"{max(tuned):.3f}", f"{plain:.3f}"
            row(name, f"{len(groups)} of {len(groups[0])}", *cells)


def real_levels():
    header("graph", "groups at each level", "best F1", "Leiden, best")
    random.seed(0)
    for name in datasets.LABELLED:
        graph = datasets.graph(name)
        kinds, found = datasets.labels(name, graph), mc.cluster(graph, levels="auto").levels
        known = [keys.tolist() for keys in kinds.groupby(kinds).groups.values()]
        tuned = max(
            np.mean([mc.average_f1(leiden(graph, *each), known) for _ in range(3)])
            for each in LEIDEN_SETTINGS
        )
        best = max(mc.average_f1(level, known) for level in found)
        row(name, ", ".join(str(len(level)) for level in found), f"{best:.3f}", f"{tuned:.3f}")


def kinds():
    """Companies among many more products: the peer score of the companies alone."""
    header("suppliers a company", "method 2", "method 3", "Leiden, best", "without a company mate")
    random.seed(0)
    for suppliers in (0, 1, 3):
        graph, industry = synthetic.companies_and_products(1_200, suppliers)
        old, new = (parts_of(mc.cluster(graph, method=method)) for method in (2, 3))
        tuned = max(peer_score(leiden(graph, *each), industry) for each in LEIDEN_SETTINGS)
        alone = sum(sum(key in industry for key in part) == 1 for part in new) / len(industry)
        scores = peer_score(old, industry), peer_score(new, industry), tuned
        row(suppliers, *(f"{each:.3f}" for each in scores), f"{alone:.1%}")


def hubs():
    """Each vertex is tied to 4 of 50 hubs."""
    header("vertices", "time", "polished edges", "thresholds given up")
    for count in (3_000, 10_000, 30_000, 100_000, 300_000, 1_000_000):
        own = np.random.default_rng(0).random((count, 50)).argsort(axis=1)[:, :4]
        graph = mc.Graph.from_edges(np.arange(50, 50 + count).repeat(4), own.ravel())
        ((spent, result),) = best_of(2, partial(mc.cluster, graph))
        given_up = sum(each.score is None for each in result.candidates)
        row(f"{count:,}", seconds(spent), f"{result.polished.edge_count:,}", given_up)


def cost():
    """Beside method 1, which chooses one scale for the whole graph and places nobody."""

    def everything(graph, **options):
        result = mc.cluster(graph, **options)
        return result.labels(), result.levels

    header("graph", "method 1", "clusters", "and labels", "and levels")
    graphs = {
        name: partial(datasets.graph, name)
        for name in ("companies", "amazon", "relato", "enron", "epinions", "hepph", "dblp")
    }
    graphs["planted, b = 4, p = 0.3"] = lambda: mc.planted_graph(multiplicity=4, keep=0.3).graph
    graphs["LFR, mixing 0.7"] = lambda: synthetic.lfr(5_000, 0.7, 10, 50)[0]
    for name, make in graphs.items():
        graph = make()
        runs = [partial(mc.cluster, graph, method=method) for method in (1, 3)]
        runs += [partial(everything, graph, levels=levels) for levels in (None, "auto")]
        base, *times = (spent for spent, _ in best_of(5, *runs))
        row(name, seconds(base), *(f"{spent / base:.1f}" for spent in times))


if __name__ == "__main__":
    run_parts(__doc__, labels, levels, real_levels, kinds, hubs, cost)
