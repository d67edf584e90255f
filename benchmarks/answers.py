"""Peers, likely links, confidence and newcomers: how good each is, and what it costs."""

import numpy as np
import pandas as pd
from scipy.sparse import csr_array, diags_array

import microclust_core as mc
from benchmarks.places import thinned
from benchmarks.support import datasets
from benchmarks.support.reporting import best_of, header, row, run_parts, seconds
from microclust_core.analysis.rankings import Rankings

TOP, ASKED = 10, 1_500
RIVALS = ("Adamic-Adar", "Resource allocation", "Jaccard", "PageRank", "FastRP")
UNSEEN = ("football", "relato", "enron", "hepph", "epinions")
"""Graphs that had no part in the fit of the confidence."""


def rivals(graph, asked):
    """For each of the RIVALS, a score from each asked vertex to every vertex. 0 is none."""
    rows, count = graph._data.neighbours, graph.vertex_count
    edges = csr_array((np.ones(len(rows.items)), rows.items, rows.starts), (count, count))
    degree = rows.lengths().clip(1)
    for rarity in (1 / np.log(degree.clip(2)), 1 / degree):
        yield (edges[asked] @ diags_array(rarity) @ edges).toarray()
    common = (edges[asked] @ edges).toarray()
    yield common / (degree[asked, None] + degree - common)
    step = diags_array(1 / degree) @ edges
    rank = start = np.eye(count, dtype=np.float32)[asked]
    for _ in range(20):
        rank = 0.15 * start + 0.85 * rank @ step
    yield rank
    # As Neo4j's library has it, with 256 dimensions and the weights 0, 1, 1.
    vectors, total = np.random.default_rng(0).choice([-1, 0, 0, 0, 0, 1], (count, 256)), 0
    for weight in (0, 1, 1):
        total = total + weight * (vectors := unit(step @ vectors))
    yield 2 + unit(total)[asked] @ unit(total).T


def unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True).clip(1e-12)


def first_ten(scores, keys, allowed):
    """Ties are broken at random."""
    order = np.random.default_rng(0).permutation(len(keys))
    scores = (scores * allowed)[:, order]
    best = np.argsort(-scores, axis=1, kind="stable")[:, :TOP]
    return [keys[order[at[own[at] > 0]]] for at, own in zip(best, scores, strict=True)]


def compared(title, figures_of):
    header(title, "microclust", *RIVALS)
    table = []
    for name in datasets.LABELLED:
        table.append(figures_of(name, datasets.graph(name)))
        row(name, *(f"{each:.3f}" for each in table[-1]))
    row("mean", *(f"{each:.3f}" for each in np.mean(table, axis=0)))


def peers():
    """The share of the first ten labelled peers that have the label. A missing one is wrong."""

    def figures(name, graph):
        kinds, keys, result = datasets.labels(name, graph), graph.keys, mc.cluster(graph)
        some = kinds.sample(min(ASKED, len(kinds)), random_state=0)
        asked, kind_of = keys.searchsorted(some.index), kinds.to_dict()
        allowed = pd.Index(keys).isin(kinds.index) & (np.arange(len(keys)) != asked[:, None])
        ours = [[e for e in result.peers(key)["peer"] if e in kind_of][:TOP] for key in some.index]
        return [
            np.mean(
                [sum(kind_of[e] == kind for e in own) for kind, own in zip(some, each, strict=True)]
            )
            / TOP
            for each in (ours, *(first_ten(e, keys, allowed) for e in rivals(graph, asked)))
        ]

    compared("Same label", figures)


def links():
    """With a tenth of the edges hidden, how often the first ten hold a hidden partner."""

    def figures(_, whole):
        graph, hidden = thinned(whole, 0.1, 0)
        keys, ends = graph.keys, hidden[hidden.isin(graph.keys).all(axis=1)].to_numpy()
        wanted = pd.Series(ends[:, ::-1].ravel(), ends.ravel()).groupby(level=0).agg(set)
        wanted = wanted.sample(min(ASKED, len(wanted)), random_state=0)
        asked = keys.searchsorted(wanted.index)
        allowed = np.arange(len(keys)) != asked[:, None]
        partners = graph._data.neighbours.take(asked)
        allowed[partners.owners(), partners.items] = False
        found = mc.cluster(graph).likely_links().groupby("source")["target"].agg(list)
        ours = [found.get(key, []) for key in wanted.index]
        return [
            np.mean([not own.isdisjoint(ten) for own, ten in zip(wanted, each, strict=True)])
            for each in (ours, *(first_ten(e, keys, allowed) for e in rivals(graph, asked)))
        ]

    compared("Hidden partner", figures)


def speed():
    """Both rankings for every vertex, from a result that has its places."""
    header("graph", "clustering", "ranking", "ratio", "with each row's reasons", "ratio")
    for name in ("relato", "dblp"):
        graph = datasets.graph(name)
        placed, everyone = mc.cluster(graph)._placed, np.arange(graph.vertex_count)
        base, *others = (
            spent
            for spent, _ in best_of(
                5,
                lambda graph=graph: mc.cluster(graph),
                lambda own=placed, all=everyone: Rankings(own).likeness.rank(all, TOP),
                lambda own=placed: Rankings(own).first(),
            )
        )
        row(name, seconds(base), *(e for t in others for e in (seconds(t), f"{t / base:.1f}")))


def share_of_mates(labels, kinds):
    """For each vertex that has a kind, the share of its mates with one that have the same."""
    table = pd.DataFrame({"label": labels, "kind": kinds}).dropna()
    mates, alike = (
        table.groupby(by)["kind"].transform("size") - 1 for by in ("label", ["label", "kind"])
    )
    return (alike / mates).dropna()


def confidence():
    header("graph", "purity", "of the surer half", "mean confidence", "mates kept", "error")
    pooled = []
    for name in (*datasets.LABELLED, *UNSEEN):
        graph = datasets.graph(name)
        result = mc.cluster(graph)
        labels = result.labels()
        sure = result.confidence()[result.placements()["best"]].set_index("member")["confidence"]
        again = (mc.cluster(thinned(graph, 0.1, seed)[0]).labels() for seed in range(10, 13))
        shares = [share_of_mates(labels, each).reindex(sure.index).fillna(0) for each in again]
        table = pd.DataFrame({"sure": sure, "kept": sum(shares) / len(shares)})
        bands = table.groupby("sure")["kept"].agg(["mean", "size"])
        error = np.average(abs(bands["mean"] - bands.index), weights=bands["size"])
        purities = ["", ""]
        if name in UNSEEN:
            pooled.append(table)
        else:
            pure = share_of_mates(labels, datasets.labels(name, graph)).sample(
                frac=1, random_state=0
            )
            surer = sure[pure.index].sort_values(kind="stable").index[len(pure) // 2 :]
            purities = [f"{each.mean():.3f}" for each in (pure, pure[surer])]
        row(name, *purities, *(f"{each:.2f}" for each in (*table.mean(), error)))
    header("confidence, on the unseen graphs", "vertices", "mean", "mates kept")
    table = pd.concat(pooled)
    for band, own in table.groupby(
        pd.cut(table["sure"], [0, 0.4, 0.55, 0.7, 0.85, 1]), observed=True
    ):
        row(band, f"{len(own):,}", *(f"{each:.2f}" for each in own.mean()))


def newcomers():
    """With 5% of the vertices held out. A full run's place counts as that of most of its mates."""
    header("graph", "same place", "of the full run's members", "same role", "nowhere")
    for name in datasets.LABELLED:
        graph = datasets.graph(name)
        edges, whole = graph.to_frame(), mc.cluster(graph)
        held = pd.Series(graph.keys).sample(frac=0.05, random_state=0)
        is_new = edges.isin(held.tolist()).any(axis=1)
        rest = mc.cluster(edges[~is_new])
        found, full = (
            rows[rows["best"]].set_index("member").loc[held]
            for rows in (rest.assign(edges[is_new]), whole.placements())
        )
        usual = rest.labels().groupby(whole.labels()).agg(lambda own: set(own.mode()))
        pairs = zip(found["cluster"], full["cluster"], strict=True)
        same = np.array([ours in usual.get(theirs, ()) for ours, theirs in pairs])
        shares = same, same[full["role"] == "member"], found["role"] == full["role"]
        row(name, *(f"{each.mean():.0%}" for each in (*shares, found["role"] == "nowhere")))


if __name__ == "__main__":
    run_parts(__doc__, peers, links, speed, confidence, newcomers)
