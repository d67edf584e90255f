"""Speed beside the authors' programs, SciPy, igraph and NetworKit, with equal results asserted.

Each time is the median of the same number of runs on both sides. Our kernels are loaded beforehand.
MICROCLUST_PEER_PYTHON names the Python of an environment with the `nysol` wheel and NumPy.
"""

import os
import subprocess
import tempfile
import time
from functools import cache, partial
from pathlib import Path
from statistics import geometric_mean, median

import igraph
import networkit
import numpy as np
from scipy import sparse

import microclust_core as mc
from benchmarks.support import datasets, synthetic
from benchmarks.support.reporting import header, row, run_parts, seconds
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
RUNS, LONG_RUNS = 7, 3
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


def median_of(runs, run):
    """The median seconds, and the last result."""
    taken = []
    for _ in range(runs):
        start = time.perf_counter()
        result = run()
        taken.append(time.perf_counter() - start)
    return median(taken), result


def loaded(run):
    run()
    return run


def authors_median(runs, *arguments, **arrays):
    """Of the seconds inside their calls."""
    outputs = [by_the_authors(*arguments, **arrays) for _ in range(runs)]
    return median(float(output["seconds"]) for output in outputs), outputs[-1]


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
    ratios = {}
    for name, settings in CASES.items():
        graph = graph_named(name)
        given = {"edges": edge_codes(graph), "vertices": graph.vertex_count}
        runs = LONG_RUNS if name == "planted" else RUNS
        taken, peer = authors_median(runs, "polish", *settings, **given)
        two, result = median_of(runs, loaded(partial(ours, name, 2)))
        one, _ = median_of(runs, partial(ours, name, 1))
        assert np.array_equal(edge_codes(result.polished), peer["edges"])
        cliques = sorted_cliques(*result._result.memberships.rows)
        assert cliques == sorted_cliques(peer["starts"], peer["items"])
        ratios[name] = taken / two, taken / one
        cells = (seconds(two), f"{taken / two:.0f}", seconds(one), f"{taken / one:.0f}")
        row(name, f"{graph.edge_count:,}", seconds(taken), *cells)
    real = [ratios[name] for name in CASES if name not in ("planted", *VOTING_ERAS)]
    for label, rows in (("geometric mean", ratios.values()), ("of the real graphs", real)):
        two, one = (f"{geometric_mean(column):.0f}" for column in zip(*rows, strict=True))
        row(label, "", "", "", two, "", one)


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
        two, result = median_of(LONG_RUNS, loaded(partial(ours, name, 2)))
        # After a cycle is seen, the last round's graph is the one whose number has the same parity.
        rounds = result.rounds + (result.rounds % 2 if result.status == "cycle" else 0)
        taken, (codes, count) = median_of(
            LONG_RUNS, partial(with_scipy, graph_named(name), *settings, rounds)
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
        taken, peer = authors_median(RUNS, "join", 0.2, 1, **records.rows._asdict())
        settings = mc.Settings(threshold=0.2, threads=2)
        two, links = median_of(RUNS, loaded(partial(join_records, records, settings, (low, high))))
        options = {"min_frequency": low, "max_frequency": high, "threads": 2}
        whole, same = median_of(RUNS, partial(mc.Graph.from_records, articles, **options))
        graph = mc.Graph(GraphData(records.keys, links))
        assert np.array_equal(edge_codes(graph), peer["edges"])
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
        sides = (
            partial(for_igraph.maximal_cliques, 2),
            # Its run alone is timed, without handing the cliques to Python.
            lambda given=for_networkit: networkit.clique.MaximalCliques(given).run(),
            loaded(partial(mc.maximal_cliques, graph, threads=2)),
            partial(mc.maximal_cliques, graph, threads=1),
        )
        timings = [median_of(LONG_RUNS, run) for run in sides]
        (first, second, two, one), found = zip(*timings, strict=True)
        assert sum(len(clique) > 1 for clique in found[1].getCliques()) == expected
        assert len(found[0]) == len(found[2]) == len(found[3]) == expected
        ratio = f"{min(first, second) / two:.1f}"
        row(name, f"{expected:,}", *map(seconds, (first, second, two)), ratio, seconds(one))


if __name__ == "__main__":
    run_parts(__doc__, polishing, scipy, join, cliques)
