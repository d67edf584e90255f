"""Labels, peers and levels: how many are placed and how well, and what that costs."""

import random
from collections import Counter
from functools import partial

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

import microclust_core as mc
from benchmarks.support import datasets, synthetic
from benchmarks.support.reporting import best_of, header, row, run_parts, seconds
from benchmarks.support.rivals import LEIDEN_SETTINGS, leiden, louvain

TOP = 10


def parts_of(result):
    """The keys that have each label."""
    labels = result.labels()
    return [keys.tolist() for keys in labels.groupby(labels).groups.values()]


def sectors(graph):
    path = datasets.FOLDER / "companies" / "companies.csv"
    known = pd.read_csv(path, keep_default_na=False, index_col="ticker")["sector"]
    return known[(known != "") & known.index.isin(graph.keys)].to_dict()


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


def hit_rates(graph, seed, most=3_000):
    """How often a vertex's top peers hold a hidden partner, for us and for Adamic-Adar.

    First among those that it has no edge to, and then among all.
    """
    rest, hidden = thinned(graph, 0.1, seed)
    result, keys, rows = mc.cluster(rest), rest.keys, rest._data.neighbours
    hidden = hidden[hidden.source.isin(keys) & hidden.target.isin(keys)]
    wanted = pd.concat([hidden, hidden.rename(columns={"source": "target", "target": "source"})])
    wanted = wanted.groupby("source").target.agg(set)
    edges = csr_array((np.ones(len(rows.items)), rows.items, rows.starts), (len(keys),) * 2)
    rarity, draws, hits = (
        1 / np.log(rest._data.neighbours.lengths().clip(2)),
        np.random.default_rng(seed),
        [],
    )
    for key, partners in wanted.sample(min(most, len(wanted)), random_state=seed).items():
        vertex, ours = keys.searchsorted(key), result.peers(key)
        scores = rarity[rows.row(vertex)] @ edges[rows.row(vertex)]
        scores[vertex] = 0
        theirs = draws.permutation(np.flatnonzero(scores))
        theirs = theirs[np.argsort(-scores[theirs], kind="stable")]
        unlinked = ours.peer[~ours.linked], keys[theirs[~np.isin(theirs, rows.row(vertex))]]
        hits.append(
            [not partners.isdisjoint(x[:TOP]) for x in (*unlinked, ours.peer, keys[theirs])]
        )
    return np.mean(hits, axis=0)


def labels():
    header("companies", "in a group of 3 or more", "peer score")
    random.seed(0)
    graph = datasets.graph("companies")
    result, kind_of = mc.cluster(graph), sectors(graph)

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


def peers():
    header("graph", "`peers`", "Adamic-Adar", "with known partners left in", "Adamic-Adar")
    for name, seeds in (("companies", 5), ("relato", 1)):
        rates = np.mean([hit_rates(datasets.graph(name), seed) for seed in range(seeds)], axis=0)
        row(name, *(f"{rate:.3f}" for rate in rates))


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
        runs = [partial(mc.cluster, graph, method=method) for method in (1, 2)]
        runs += [partial(everything, graph, levels=levels) for levels in (None, "auto")]
        base, *times = (spent for spent, _ in best_of(5, *runs))
        row(name, seconds(base), *(f"{spent / base:.1f}" for spent in times))


if __name__ == "__main__":
    run_parts(__doc__, labels, peers, levels, cost)
