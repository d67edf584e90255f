"""Profiles and titles: what they find, what they claim by chance, how steady and how costly."""

from collections import Counter
from functools import partial

import numpy as np
import pandas as pd

import microclust_core as mc
from benchmarks.places import thinned
from benchmarks.support import datasets
from benchmarks.support.reporting import best_of, header, row, run_parts, seconds
from microclust_core.analysis.lineage import trace
from microclust_core.profiling import profiles_of

SHUFFLES, NIGHTS = 200, 10


def companies():
    path = datasets.FOLDER / "companies" / "companies.csv"
    return pd.read_csv(path, keep_default_na=False, index_col="ticker")


def made_up_properties(result):
    """Four in five vertices have the industry and the region of their label."""
    draws, labels = np.random.default_rng(0), result.labels()
    homes = pd.factorize(labels)[0]

    def column(name, count):
        usual, other = draws.integers(count, size=(2, len(homes)))
        return [
            f"{name} {n}" for n in np.where(draws.random(len(homes)) < 0.8, usual[homes], other)
        ]

    return pd.DataFrame(
        {"industry": column("trade", 100), "region": column("area", 30)}, labels.index
    )


def claims():
    header(
        "described by", "with a significant trait", "mostly one value", "and titled so", "shuffled"
    )
    result, frame = mc.cluster(datasets.graph("companies")), companies()
    for name in ("sector", "industry", "name"):
        clusters, mostly = result.describe(frame, name).clusters, []
        for cluster in clusters:
            counts = Counter(filter(None, frame[name].reindex(cluster.members).fillna("")))
            for value, count in counts.most_common(1):
                mostly += [value in cluster.title] * (2 * count > cluster.size)
        draws, by_chance = np.random.default_rng(0), 0
        for _ in range(SHUFFLES):
            shuffled = frame.set_axis(draws.permutation(frame.index))
            by_chance += sum(bool(k.profile) for k in result.describe(shuffled, name).clusters)
        found = sum(any(trait.significant for trait in k.profile) for k in clusters)
        share = f"{by_chance / SHUFFLES / len(clusters):.3%}"
        row(name, f"{found} of {len(clusters)}", len(mostly), sum(mostly), share)


def steadiness():
    """Each night lacks another 1% of the edges."""
    header("of the continuing clusters", "keep it from one night to the next")
    graph, frame, before, kept = datasets.graph("companies"), companies(), {}, []
    for night in range(NIGHTS + 1):
        result = mc.cluster(thinned(graph, 0.01, night)[0]).describe(frame, ["sector", "industry"])
        clusters = list(result.clusters)
        members = {name: each[0].members for name, each in before.items()}
        continues = trace(members, [k.members for k in clusters]).continues
        earlier = [before.get(continues.get(at)) for at in range(len(clusters))]
        subjects = result._population.subjects(result._result.memberships)
        profiles, _ = profiles_of(subjects, {}, [each and each[1].basis for each in earlier])
        kept += [
            (then[0].name == k.name, then[0].title == k.title, then[1].title == profile.title)
            for then, k, profile in zip(earlier, clusters, profiles, strict=True)
            if then
        ]
        before = {k.id: (k, profile) for k, profile in zip(clusters, profiles, strict=True)}
    names = "the name", "a title that is made afresh", "a job's title"
    for name, share in zip(names, np.mean(kept, axis=0), strict=True):
        row(name, f"{share:.1%}")


def cost():
    header("graph", "clusters", "`cluster`", "`describe`, two properties", "by partners")
    for name in ("companies", "enron", "dblp"):
        graph = datasets.graph(name)
        result = mc.cluster(graph)
        runs = partial(mc.cluster, graph), partial(result.describe, made_up_properties(result))
        times = (seconds(spent) for spent, _ in best_of(2, *runs, result.describe))
        row(name, f"{len(result.clusters):,}", *times)


if __name__ == "__main__":
    run_parts(__doc__, claims, steadiness, cost)
