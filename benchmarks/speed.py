"""Speed beside the authors' programs, SciPy, igraph and NetworKit, with equal results asserted.

MICROCLUST_PEER_PYTHON names the Python of an environment with the `nysol` wheel and NumPy.
"""

import os
import subprocess
import tempfile
from functools import cache, partial
from pathlib import Path
from statistics import geometric_mean

import igraph
import networkit
import numpy as np
from scipy import sparse

import microclust_core as mc
from benchmarks.support import datasets, synthetic
from benchmarks.support.reporting import best_of, header, row, run_parts, seconds
from microclust_core.data.graphs.graph import GraphData
from microclust_core.data.graphs.records import number_records
from microclust_core.engine.similarity.similar_records import join_records

CASES = {
    "relato": (0.2, 3),
    "enron": (0.2, 3),
    "epinions": (0.2, 3),
    "hepph": (0.2, 3),
    "dblp": (0.3, 3),
    "planted": (0.15, 1),
    "voting, loose": (0.2, 3),
    "voting, tight": (0.2, 3),
}
VOTING_ERAS = {"voting, loose": 0.11, "voting, tight": 0.07}
CLIQUE_COUNTS = {"enron": 226_859, "epinions": 1_775_064, "relato": 1_275_154}


@cache
def graph_named(name):
    if name == "planted":
        return mc.planted_graph(350_000, 10_000, multiplicity=2, keep=0.5).graph
    if name in VOTING_ERAS:
        return synthetic.voting(era=VOTING_ERAS[name])
    return datasets.graph(name)


def edge_codes(graph):
    smaller, larger = graph._data.edges()
    return smaller.astype(np.int64) << 32 | larger


def by_the_authors(task, threshold, min_common, **arrays):
    python = os.environ.get("MICROCLUST_PEER_PYTHON")
    if not python:
        raise SystemExit(__doc__.splitlines()[-1])
    with tempfile.TemporaryDirectory() as folder:
        np.savez(Path(folder, "input.npz"), **arrays)
        script = Path(__file__).with_name("authors_programs.py")
        command = [python, "-I", script, folder, task, str(threshold), str(min_common)]
        subprocess.run(command, check=True, capture_output=True)
        return dict(np.load(Path(folder, "output.npz")))


def ours(name, threads):
    threshold, min_common = CASES[name]
    options = {"threshold": threshold, "min_common": min_common, "consolidate": False}
    return mc.cluster(graph_named(name), **options, threads=threads)


def sorted_cliques(starts, items):
    return sorted(sorted(clique.tolist()) for clique in np.split(items, starts[1:-1]))


def polishing():
    header("graph", "edges", "SSPC + MACE", "2 threads", "ratio", "1 thread", "ratio")
    ratios = []
    for name, settings in CASES.items():
        graph = graph_named(name)
        given = {"edges": edge_codes(graph), "vertices": graph.vertex_count}
        runs = [
            by_the_authors("polish", *settings, **given)
            for _ in range(1 if name == "planted" else 2)
        ]
        peer, taken = runs[0], min(float(run["seconds"]) for run in runs)
        repeats = 3 if name == "planted" else 25
        (two, result), (one, _) = best_of(repeats, partial(ours, name, 2), partial(ours, name, 1))
        assert np.array_equal(edge_codes(result.polished), peer["edges"])
        cliques = sorted_cliques(*result._result.memberships.rows)
        assert cliques == sorted_cliques(peer["starts"], peer["items"])
        ratios.append((taken / two, taken / one))
        cells = (seconds(two), f"{taken / two:.0f}", seconds(one), f"{taken / one:.0f}")
        row(name, f"{graph.edge_count:,}", seconds(taken), *cells)
    two, one = (f"{geometric_mean(column):.0f}" for column in zip(*ratios, strict=True))
    row("geometric mean", "", "", "", two, "", one)


def with_scipy(graph, threshold, min_common, rounds):
    """What one would write oneself: a sparse product a round, by blocks of rows; then igraph."""
    count, (smaller, larger) = graph.vertex_count, graph._data.edges()
    for _ in range(rounds):
        half = sparse.csr_array(
            (np.ones(len(smaller), np.int32), (smaller, larger)), (count, count)
        )
        closed = half + half.T + sparse.eye_array(count, dtype=np.int32, format="csr")
        size, found = np.diff(closed.indptr), []
        for first in range(0, count, 5_000):
            block = (closed[first : first + 5_000] @ closed).tocoo()
            enough = block.data >= min_common
            u, v, c = block.row[enough] + first, block.col[enough], block.data[enough]
            passing = (u < v) & (c >= (threshold - 1e-9) * (size[u] + size[v] - c))
            found.append((u[passing], v[passing]))
        smaller, larger = map(np.concatenate, zip(*found, strict=True))
    cliques = igraph.Graph(count, np.column_stack([smaller, larger])).maximal_cliques(3)
    return np.sort(smaller.astype(np.int64) << 32 | larger), len(cliques)


def scipy():
    header("graph", "SciPy + igraph", "2 threads", "ratio")
    for name, settings in CASES.items():
        if name == "planted":  # minutes, for one more row
            continue
        ((two, result),) = best_of(3, partial(ours, name, 2))
        # After a cycle is seen, the last round's graph is the one whose number has the same parity.
        rounds = result.rounds + (result.rounds % 2 if result.status == "cycle" else 0)
        ((taken, (codes, count)),) = best_of(
            1, partial(with_scipy, graph_named(name), *settings, rounds)
        )
        assert np.array_equal(edge_codes(result.polished), codes)
        assert count == len(result.clusters)
        row(name, seconds(taken), seconds(two), f"{taken / two:.0f}")


def join():
    """Both get the words as numbers, and already cut to the frequencies."""
    articles = [article["words"] for article in datasets.reuters()]
    everything = number_records(articles).rows
    frequency = np.bincount(everything.items)
    header("Reuters, Jaccard 0.2", "pairs", "SSPC", "2 threads", "ratio", "from lists of words")
    for label, low, high in (("words in 10 to 1% of articles", 10, 190), ("all words", 1, 10**9)):
        kept = everything.where(((low <= frequency) & (frequency <= high))[everything.items])
        records = number_records(
            [part.tolist() for part in np.split(kept.items, kept.starts[1:-1])]
        )
        runs = [by_the_authors("join", 0.2, 1, **records.rows._asdict()) for _ in range(2)]
        taken = min(float(run["seconds"]) for run in runs)
        (two, links), (whole, same) = best_of(
            5,
            partial(join_records, records, mc.Settings(threshold=0.2, threads=2), (low, high)),
            partial(
                mc.Graph.from_records, articles, min_frequency=low, max_frequency=high, threads=2
            ),
        )
        graph = mc.Graph(GraphData(records.keys, links))
        assert np.array_equal(edge_codes(graph), runs[0]["edges"])
        assert graph == same
        row(
            label,
            f"{graph.edge_count:,}",
            seconds(taken),
            seconds(two),
            f"{taken / two:.1f}",
            seconds(whole),
        )


def cliques():
    header("graph", "cliques", "igraph", "NetworKit", "2 threads", "ratio", "1 thread")
    networkit.setNumberOfThreads(2)
    for name, expected in CLIQUE_COUNTS.items():
        graph = graph_named(name)
        ends = [end.astype(np.uint64) for end in graph._data.edges()]
        for_igraph = igraph.Graph(graph.vertex_count, np.column_stack(ends).astype(np.int64))
        for_networkit = networkit.GraphFromCoo(tuple(ends), graph.vertex_count)
        timings = best_of(
            2,
            partial(for_igraph.maximal_cliques, 2),
            # Its run alone is timed, without handing the cliques to Python.
            lambda given=for_networkit: networkit.clique.MaximalCliques(given).run(),
            partial(mc.maximal_cliques, graph, threads=2),
            partial(mc.maximal_cliques, graph, threads=1),
        )
        (first, second, two, one), found = zip(*timings, strict=True)
        assert sum(len(clique) > 1 for clique in found[1].getCliques()) == expected
        assert len(found[0]) == len(found[2]) == len(found[3]) == expected
        ratio = f"{min(first, second) / two:.1f}"
        row(name, f"{expected:,}", *map(seconds, (first, second, two)), ratio, seconds(one))


if __name__ == "__main__":
    run_parts(__doc__, polishing, scipy, join, cliques)
