"""How time and memory grow, what a hub costs, and how fast a process starts and stops."""

import multiprocessing
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import chain
from pathlib import Path
from statistics import median

import numpy as np

import microclust_core as mc
from benchmarks.support import datasets
from benchmarks.support.reporting import best_of, header, peak_bytes, row, run_parts, seconds

PAPER = {"threshold": 0.15, "min_common": 3, "consolidate": False, "threads": 2}
DEFAULTS = {"threads": 2}


def planted(groups):
    return mc.planted_graph(35 * groups, groups, multiplicity=2, keep=0.5).graph


def enron_copies(count):
    graph = datasets.graph("enron")
    shifts = graph.vertex_count * np.arange(count)[:, None]
    return mc.Graph.from_edges(*((end + shifts).ravel() for end in graph._data.edges()))


def growth():
    grow("{:,} planted groups", planted, (66, 660, 6_600, 66_000), PAPER)


def copies():
    grow("enron, {:,} times", enron_copies, (1, 10, 100), PAPER | {"threshold": 0.2})


def grow(label, make, sizes, paper):
    header("graph", "edges", "paper's method", "growth", "defaults", "growth")
    before = None
    for size in sizes:
        graph = make(size)
        runs = (partial(mc.cluster, graph, **options) for options in (paper, DEFAULTS))
        taken = np.array([each for each, _ in best_of(3 - (size == sizes[-1]), *runs)])
        factors = ["", ""] if before is None else [f"{x:.1f}" for x in taken / before]
        cells = chain(*zip(map(seconds, taken), factors, strict=True))
        row(label.format(size), f"{graph.edge_count:,}", *cells)
        before = taken


def peak_of_run(folder, options):
    """In a new process: load two columns of edges, build the graph, drop the columns, cluster."""
    start = time.perf_counter()
    graph = mc.Graph.from_edges(*(np.load(Path(folder, f"{end}.npy")) for end in "ab"))
    built = time.perf_counter()
    count = len(mc.cluster(graph, **options).clusters)
    return built - start, time.perf_counter() - built, peak_bytes(), count


def memory():
    graph = planted(66_000)
    edges = graph.edge_count
    header(f"{edges:,} edges", "from_edges", "cluster", "clusters", "peak memory", "an edge")
    with tempfile.TemporaryDirectory() as folder:
        for end, column in zip("ab", graph._data.edges(), strict=True):
            np.save(Path(folder, f"{end}.npy"), column.astype(np.int64))
        del graph, column
        for label, options in (("paper's method", PAPER), ("defaults", DEFAULTS)):
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
                build, run, peak, count = pool.submit(peak_of_run, folder, options).result()
            sizes = f"{peak / 1e9:.2f} GB", f"{peak / edges:.0f} bytes"
            row(label, seconds(build), seconds(run), f"{count:,}", *sizes)


def hub():
    leaves = np.arange(1, 10**6 + 1)
    star = mc.Graph.from_edges(0 * leaves, leaves)
    path = mc.Graph.from_edges(leaves - 1, leaves)
    ends = np.array(planted(1_300)._data.edges(), np.int64)
    beside = mc.Graph.from_edges(*np.hstack([ends, [np.full_like(leaves, -1), leaves]]))
    with_path = mc.Graph.from_edges(*np.hstack([ends, [leaves - 1, leaves]]))
    header("a million edges", "as one hub", "as a path", "ratio")
    for label, pair in (
        ("alone", (star, path)),
        ("added to 1,300 planted groups", (beside, with_path)),
    ):
        (one, _), (other, _) = best_of(3, *(partial(mc.cluster, each, **PAPER) for each in pair))
        row(label, seconds(one), seconds(other), f"{one / other:.1f}")


def start():
    command = [sys.executable, "-m", "microclust_core"]
    cluster = [*command, "cluster", datasets.edge_file("companies")]
    header("a new process", "time")
    with tempfile.TemporaryDirectory() as folder:
        caches = {
            "NUMBA_CACHE_DIR": folder,
            "PYTHONPYCACHEPREFIX": folder,
            "PYTHONDONTWRITEBYTECODE": "",
        }
        run = partial(subprocess.run, env=os.environ | caches, check=True, capture_output=True)
        for label, arguments, repeats in (
            ("clusters the companies, the very first time", cluster, 1),
            ("clusters the companies", cluster, 5),
            ("shows --help", [*command, "--help"], 5),
        ):
            row(label, seconds(best_of(repeats, partial(run, arguments))[0][0]))


def first_time(options, cores):
    """The seconds of a command whose kernels are in no cache, on so many cores."""
    command = [sys.executable, "-m", "microclust_core", "cluster", datasets.edge_file("companies")]
    allowed = sorted(os.sched_getaffinity(0))[:cores]
    with tempfile.TemporaryDirectory() as folder:
        run = partial(
            subprocess.run,
            [*command, *options],
            env=os.environ | {"NUMBA_CACHE_DIR": folder},
            preexec_fn=partial(os.sched_setaffinity, 0, allowed),
            check=True,
            capture_output=True,
        )
        return best_of(1, run)[0][0]


def first():
    """The first use after an install, which has made Python's byte code. The median of three."""
    header("clusters the companies, with nothing compiled", "2 cores", "1 core")
    paper = ["--threshold", "0.2", "--no-consolidate"]
    for label, options in (("defaults", []), ("paper's method", paper)):
        taken = (median(first_time(options, cores) for _ in range(3)) for cores in (2, 1))
        row(label, *map(seconds, taken))


def best_on(name):
    graph = datasets.graph(name)
    return best_of(9, partial(mc.cluster, graph, **PAPER | {"threshold": 0.2}))[0][0]


def processors():
    """What it costs to compile for a class of processors, as the image does."""
    names = "enron", "epinions", "hepph"
    header("NUMBA_CPU_NAME", *names)
    code = f"from benchmarks.scale import best_on; print(*map(best_on, {names}))"
    for processor in ("", "x86-64-v3", "x86-64-v2"):
        named = {"NUMBA_CPU_NAME": processor, "NUMBA_CPU_FEATURES": ""} if processor else {}
        printed = subprocess.check_output([sys.executable, "-c", code], env=os.environ | named)
        row(processor or "not set", *(seconds(float(each)) for each in printed.split()))


def stop():
    """Interrupt a long call at twelve moments, and see how long it takes to return."""
    graph = planted(13_000)
    ((whole, _),) = best_of(1, partial(mc.cluster, graph, **DEFAULTS))
    signal.signal(signal.SIGINT, signal.default_int_handler)
    delays = []
    for moment in np.linspace(0.02, 0.8, 12) * whole:
        timer = threading.Timer(moment, os.kill, (os.getpid(), signal.SIGINT))
        begun = time.perf_counter()
        timer.start()
        try:
            mc.cluster(graph, **DEFAULTS)
        except KeyboardInterrupt:
            delays.append(time.perf_counter() - begun - moment)
        timer.cancel()
    header("edges", "run", "interrupts", "longest wait")
    row(f"{graph.edge_count:,}", seconds(whole), len(delays), seconds(max(delays)))


if __name__ == "__main__":
    run_parts(__doc__, growth, copies, memory, hub, start, first, processors, stop)
