"""Several signals: accuracy with no importance given, steadiness, and cost."""

from itertools import combinations

import numpy as np
import pandas as pd

import microclust_core as mc
from benchmarks.support import datasets
from benchmarks.support.reporting import header, row, run_parts

LAYERED = ("football", "amazon", "yeast-collins", "yeast-krogan-core")


def graph_of(pairs):
    return mc.Graph.from_edges(*np.asarray(pairs).T)


def noise_on(keys, count, chance):
    return np.asarray(keys)[chance.integers(len(keys), size=(count, 2))]


def planted_signals(count, chance, size=12, inside=0.2, outside=2, city="items"):
    """Three signals that each have a part of every group's pairs, noise, and a city."""
    groups = np.arange(count - count % size).reshape(-1, size)
    pairs = groups[:, list(combinations(range(size), 2))].reshape(-1, 2)
    signals = {}
    for name in "abc":
        own = pairs[chance.random(len(pairs)) < inside]
        signals[name] = graph_of([*own, *noise_on(range(count), outside * count // 2, chance)])
    signals["noise"] = graph_of(noise_on(range(count), 4 * count, chance))
    towns = np.where(chance.random(count) < 0.2, 0, chance.integers(1, count // 80 + 2, size=count))
    signals["city"] = dict(enumerate(towns.tolist()))
    if city != "items":
        within = [e for t in set(towns) for e in combinations(np.flatnonzero(towns == t), 2)]
        signals["city"] = graph_of(
            [e for e in within if city == "cliques" or chance.random() < 0.3]
        )
    return signals, groups.tolist()


def planted_items(count, chance, size=12, held=0.3, stray=2):
    """The same with items: each group has two in each signal, and a member has each by chance."""
    groups, signals = np.arange(count - count % size).reshape(-1, size), {}
    for name in ("a", "b", "c", "noise"):
        signals[name] = {
            key: [
                f"{key // size} {n}" for n in range(2) if name != "noise" and chance.random() < held
            ]
            + chance.integers(count // 2, size=chance.poisson(stray)).tolist()
            for key in range(count)
        }
    return signals | {"city": {key: key % 7 for key in range(count)}}, groups.tolist()


def pooled(signals):
    """What a UNION of them all gives."""
    pairs = []
    for each in signals.values():
        if isinstance(each, dict):
            held = pd.Series(each).explode()
            pairs += [e for own in held.groupby(held).groups.values() for e in combinations(own, 2)]
        else:
            pairs += each.edges()
    return graph_of(pairs)


def compare(name, signals, known):
    def score(graph):
        return mc.average_f1(mc.cluster(graph), known)

    alone = max(score(mc.Graph.combine({key: each})) for key, each in signals.items())
    result = mc.cluster(mc.Graph.combine(signals))
    chosen = ", ".join(f"{e.signal} {e.importance:g}" for e in result.source._data.contributions)
    figures = score(pooled(signals)), alone, mc.average_f1(result, known)
    row(name, *(f"{each:.3f}" for each in figures), chosen)


def planted():
    header("Planted", "Pooled", "Best alone", "Combined", "Importance")
    for name, options in {
        "The city as an item": {},
        "The city as cliques": {"city": "cliques"},
        "The city as 30% of those edges": {"city": "some"},
        "Groups of 6": {"size": 6, "inside": 0.4, "outside": 1},
        "Groups of 25": {"size": 25, "inside": 0.12, "outside": 3},
    }.items():
        compare(name, *planted_signals(1_200, np.random.default_rng(0), **options))
    for name, options in {
        "All as items": {},
        "Items, groups of 25": {"size": 25},
        "Items, groups of 6": {"size": 6, "held": 0.45, "stray": 1},
    }.items():
        compare(name, *planted_items(1_200, np.random.default_rng(0), **options))


def real():
    header("Real", "Pooled", "Best alone", "Combined", "Importance")
    chance = np.random.default_rng(0)
    graphs = {name: datasets.graph(name) for name in LAYERED}
    two = {name[6:]: graphs[name] for name in LAYERED[2:]}
    keys = sorted({key for each in two.values() for key in each.keys})
    known = {frozenset(group) for name in LAYERED[2:] for group in datasets.groups(name)}
    compare(
        "Two protein experiments, and noise",
        two | {"noise": graph_of(noise_on(keys, 8_000, chance))},
        known,
    )
    for name, graph in graphs.items():
        edges = np.array(list(graph.edges()), object)

        def layer(kept, noise, edges=edges, keys=graph.keys):
            own = edges[chance.random(len(edges)) < kept]
            return graph_of([*own, *noise_on(keys, int(noise * len(edges)), chance)])

        known = datasets.groups(name)
        compare(
            f"{name}, beside poor copies",
            {"whole": graph, "poor": layer(0.3, 0.3), "worse": layer(0.2, 1), "noise": layer(0, 1)},
            known,
        )
        compare(f"{name}, in three thin copies", {each: layer(0.35, 0.15) for each in "abc"}, known)


def startup_signals():
    tables = ("companies", "rounds", "joined", "founders", "acquisitions")
    read = {"dtype": str, "keep_default_na": False}
    firms, rounds, joined, founders, bought = (
        pd.read_csv(datasets.FOLDER / "startups" / f"{name}.csv.gz", **read) for name in tables
    )
    firms = firms.set_index("id")
    return {
        "investors": joined.merge(rounds).set_index("company")["investor"],
        "founders": founders.set_index("company")["person"],
        "bought": mc.Graph.from_edges(bought["acquirer"], bought["acquired"]),
        "sector": firms["sector"],
        "city": firms["city"],
    }


def peer_score(labels, kinds):
    """For each, the share of its group-mates that are of its kind, or 0 if it has none."""
    table = pd.DataFrame({"kind": kinds, "label": labels.reindex(kinds.index)}).dropna()
    mates, alike = (
        table.groupby(by)["kind"].transform("size") - 1 for by in ("label", ["label", "kind"])
    )
    return (alike / mates).fillna(0).sum() / len(kinds)


def startups():
    signals = startup_signals()
    funded = signals["investors"].index.unique()
    sectors = signals["sector"].reindex(funded).replace("", None).dropna()
    header("Signals", "Funded and placed", "Peer score", "Clusters", "Largest", "Importance")
    for names in (
        ["investors"],
        ["investors", "founders", "bought"],
        ["investors", "founders", "bought", "city"],
    ):
        graph = mc.Graph.combine({n: signals[n] for n in names}, supporting={"city"} & set(names))
        result = mc.cluster(graph)
        labels, chosen = result.labels(), graph._data.contributions
        row(
            ", ".join(names),
            f"{labels.reindex(funded).notna().mean():.1%}",
            f"{peer_score(labels, sectors):.3f}",
            *(len(result.clusters), result.clusters[0].size),
            ", ".join(f"{each.importance:g}" for each in chosen),
        )


if __name__ == "__main__":
    run_parts(__doc__, planted, real, startups)
