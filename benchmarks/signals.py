"""Several signals: accuracy with no importance given, steadiness, and cost."""

import os
import subprocess
import sys
import tempfile
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd

import microclust_core as mc
from benchmarks.refresh import in_batches, timed
from benchmarks.support import datasets, servers
from benchmarks.support.reporting import best_of, header, row, run_parts, seconds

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
    return signals | {"city": {key: key % 5 for key in range(count)}}, groups.tolist()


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
    figures = score(pooled(signals)), alone, mc.average_f1(result, known)
    row(name, *(f"{each:.3f}" for each in figures), importance_in(result))


def importance_in(result):
    return ", ".join(f"{e.signal} {e.importance:g}" for e in result.signals().itertuples())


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


def startup_tables():
    read = {"dtype": str, "keep_default_na": False}
    return [
        pd.read_csv(datasets.FOLDER / "startups" / f"{name}.csv.gz", **read)
        for name in ("companies", "rounds", "joined", "founders", "acquisitions")
    ]


def load_startups(driver):
    """Without their sectors and cities."""
    firms, rounds, joined, founders, bought = (each.to_dict("records") for each in startup_tables())
    for label in ("Company", "Round", "Investor", "Person"):
        driver.execute_query(f"CREATE CONSTRAINT FOR (n:{label}) REQUIRE n.id IS UNIQUE")
    company = "MATCH (c:Company {id: row.company})"
    for rows, statement in (
        (firms, "CREATE (:Company {id: row.id, name: row.name})"),
        (
            rounds,
            f"{company} CREATE (:Round {{id: row.round, date: date(row.date)}})-[:FUNDED]->(c)",
        ),
        (
            joined,
            "MATCH (r:Round {id: row.round}) MERGE (i:Investor {id: row.investor}) "
            "CREATE (i)-[:JOINED]->(r)",
        ),
        (founders, f"{company} MERGE (p:Person {{id: row.person}}) CREATE (p)-[:FOUNDED]->(c)"),
        (
            bought,
            "MATCH (a:Company {id: row.acquirer}), (b:Company {id: row.acquired}) "
            "CREATE (a)-[:ACQUIRED]->(b)",
        ),
    ):
        in_batches(driver, statement, rows)


def peer_score(labels, kinds):
    """For each, the share of its group-mates that are of its kind, or 0 if it has none."""
    table = pd.DataFrame({"kind": kinds, "label": labels.reindex(kinds.index)}).dropna()
    mates, alike = (
        table.groupby(by)["kind"].transform("size") - 1 for by in ("label", ["label", "kind"])
    )
    return (alike / mates).fillna(0).sum() / len(kinds)


def startups():
    """The job that `init` writes, unedited. It never sees the sectors that judge it."""
    firms, rounds, joined, *_ = startup_tables()
    funded = joined.merge(rounds)["company"].unique()
    sectors = firms.set_index("id")["sector"].reindex(funded).replace("", None).dropna()
    with (
        servers.server_with(None) as access,
        servers.driver_of(access) as driver,
        tempfile.TemporaryDirectory() as folder,
    ):
        load_startups(driver)
        job, spent = Path(folder) / "startups.yaml", []
        for arguments in (["init", "--label", "Company", "--out"], ["refresh"], ["refresh"]):
            command = [Path(sys.executable).with_name("microclust"), "-q", *arguments, job]
            given = {"env": os.environ | access.environment(), "check": True}
            spent.append(timed(lambda c=command, g=given: subprocess.run(c, stdout=2, **g))[0])
        result = mc.published(job, driver)
    labels = result.labels()
    header("Funded and placed", "Peer score", "Importance", "init", "First night", "Unchanged")
    placed = f"{labels.reindex(funded).notna().mean():.1%}"
    row(placed, f"{peer_score(labels, sectors):.3f}", importance_in(result), *map(seconds, spent))


def steady():
    """Ten nights of the start-ups, on each of which another 1% of every signal is missing."""
    _, rounds, joined, founders, bought = startup_tables()
    backers, chosen = joined.merge(rounds), []
    for night in range(10):
        held, founded, acquired = (
            each.sample(frac=0.99, random_state=night) for each in (backers, founders, bought)
        )
        signals = {
            "investors": held.set_index("company")["investor"],
            "founders": founded.set_index("company")["person"],
            "bought": acquired[["acquirer", "acquired"]],
        }
        chosen.append(mc.cluster(mc.Graph.combine(signals)).signals().set_index("signal"))
    header("Signal", "Least importance", "Most")
    for name, own in pd.concat(chosen).groupby("signal", sort=False)["importance"]:
        row(name, own.min(), own.max())


def cost():
    def run(signals):
        return lambda: mc.cluster(mc.Graph.combine(signals))

    def alone(signal):
        return run({"one": signal}) if isinstance(signal, dict) else lambda: mc.cluster(signal)

    header("Signals", "Vertices", "Each alone, summed", "Combined", "Ratio", "To a tenth of them")
    for name, make in (("Edges", planted_signals), ("Items", planted_items)):
        before = None
        for count in (20_000, 200_000):
            signals, _ = make(count, np.random.default_rng(0))
            runs = best_of(3, run(signals), *map(alone, signals.values()))
            whole, *singles = (spent for spent, _ in runs)
            times = seconds(sum(singles)), seconds(whole), f"{whole / sum(singles):.2f}"
            row(name, f"{count:,}", *times, f"{whole / before:.1f}" if before else "")
            before = whole


if __name__ == "__main__":
    run_parts(__doc__, planted, real, startups, steady, cost)
