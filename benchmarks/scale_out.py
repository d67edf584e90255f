"""Dask beside threads: a graph in shards under memory caps, and a long search that is sent out.

SHARDED_GROUPS sets the size of the graph in shards. Its files are kept in SHARDED_DIR, if given.
With SHARDED_GROUPS=15000, a part takes a few minutes.
"""

import hashlib
import logging
import multiprocessing
import os
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pyarrow as pa
import pyarrow.parquet as pq

import microclust_core as mc
from benchmarks.support.reporting import best_of, header, peak_bytes, row, run_parts, seconds

GROUPS = int(os.environ.get("SHARDED_GROUPS", 66_000))
WORKERS, CAP = 4, 0.39
"""Each worker may have this share of what one process needs for the clusters alone."""
LEAST_CAP = 850_000_000
"""An idle worker takes 0.3 GB, so for a small graph that share would leave it no room."""


def write_graph(folder):
    """Planted groups, and hubs that reach up to half of all vertices, as 64 files in no order."""
    count, random = 35 * GROUPS, np.random.default_rng(0)
    ends = [np.array(mc.planted_graph(count, GROUPS, multiplicity=2).graph._data.edges())]
    for hub in range(20):
        others = random.choice(count, count // (2 * (hub + 1) ** 2), replace=False)
        ends.append(np.array([np.full_like(others, count + hub), others], np.uint32))
    ends = np.hstack(ends)
    folder.mkdir(parents=True)
    for number, part in enumerate(np.array_split(random.permutation(ends.shape[1]), 64)):
        table = pa.table(list(ends[:, part].astype(np.int64)), names=["source", "target"])
        pq.write_table(table, folder / f"part-{number:02}.parquet")


def in_new_process(work, *arguments):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result()


@contextmanager
def graph_folder():
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(os.environ.get("SHARDED_DIR", scratch), f"edges-{GROUPS}")
        if not folder.exists():
            in_new_process(write_graph, folder)
        yield folder


def worked(graph, options):
    """The clusters. With levels, also what the shipped job adds: places, groups and titles."""
    result = mc.cluster(graph, **options)
    peak = peak_bytes()
    if options.get("levels"):
        keys = result.source.keys
        sectors = pd.Series(keys // 1_000 % 50, keys, name="sector").map("sector {}".format)
        result = result.describe(sectors)
        result.labels()
    return result, peak


def digest(result):
    found = result._placed if result.settings.levels else result._result
    rows, ties, *_ = found.memberships
    arrays = [rows.starts, found.keys[rows.items], ties, result.polished.edges_by_round]
    arrays += [*found.clusters.values(), [each.title for each in found.profiles]]
    arrays += found.placements.columns.values() if found.placements else ()
    return hashlib.sha256(b"".join(np.asarray(each).tobytes() for each in arrays)).hexdigest()


def warm_up(**options):
    """So that neither side's time includes importing, or loading kernels."""
    logging.disable(logging.WARNING)
    worked(mc.planted_graph(7_000, 200, multiplicity=2).graph.to_frame(), options)


def on_threads(folder, options):
    """The columns are dropped as soon as the graph is built."""
    warm_up(**options)
    start, busy = time.perf_counter(), time.process_time()
    graph = mc.Graph.from_edges(*pq.read_table(folder).columns)
    pa.default_memory_pool().release_unused()
    result, until_clusters = worked(graph, options | {"threads": 2})
    times = time.perf_counter() - start, time.process_time() - busy
    cap = max(int(CAP * until_clusters), LEAST_CAP)
    return *times, peak_bytes(), cap, digest(result), graph.edge_count


def busy_seconds(pids):
    """With any children that have died, such as a killed worker."""
    return sum(sum(psutil.Process(pid).cpu_times()[:4]) for pid in pids)


def traffic():
    return psutil.net_io_counters(pernic=True)["lo"].bytes_sent


def cluster_processes(parent):
    """The scheduler and the nannies are in `parent`, whose children are the workers and this."""
    return [parent, *(child.pid for child in psutil.Process(parent).children())]


def as_client(folder, options, address):
    """The times end with the result, as on threads. The peak includes writing it out."""
    warm_up(**options)
    start, busy = time.perf_counter(), busy_seconds(cluster_processes(os.getppid()))
    before = traffic()
    result, _ = worked(folder, options | {"scheduler": address})
    times = time.perf_counter() - start, busy_seconds(cluster_processes(os.getppid())) - busy
    moved = traffic() - before
    with tempfile.TemporaryDirectory() as out:
        result.to_parquet(out)
    return *times, peak_bytes(), digest(result), moved


def on_workers(folder, options, cap, kill_at):
    """This process is the scheduler."""
    import dask.config
    from distributed import Client

    from benchmarks.support.dask_cluster import FRUGAL, KillOnce, local_cluster

    with (
        dask.config.set({} if kill_at else FRUGAL),
        tempfile.TemporaryDirectory() as scratch,
        local_cluster(scratch, WORKERS, cap) as cluster,
        Client(cluster) as client,
    ):
        note, before = Path(scratch, "killed"), set(client.run(os.getpid).values())
        client.run(warm_up, **options, threads=1)
        if kill_at:
            client.register_plugin(KillOnce(kill_at, note))
        figures = in_new_process(as_client, folder, options, cluster.scheduler_address)
        lost = before - set(client.run(os.getpid).values())
        return *figures, max(client.run(peak_bytes).values()), peak_bytes(), len(lost)


def compare(options, kill_at=None):
    with graph_folder() as folder:
        wall, busy, peak, cap, expected, edges = in_new_process(on_threads, folder, options)
        figures = in_new_process(on_workers, folder, options, cap, kill_at)
    their_wall, their_busy, client, found, moved, worker, scheduler, lost = figures
    assert found == expected
    header(f"{edges:,} edges", "2 threads", f"{WORKERS} workers", "ratio")
    for label, ours, theirs in (("CPU", busy, their_busy), ("time", wall, their_wall)):
        row(label, seconds(ours), seconds(theirs), f"{theirs / ours:.2f}")
    peaks = {"worker's cap": cap, "worker": worker, "client": client, "scheduler": scheduler}
    for label, size in peaks.items():
        row(label, f"{peak / 1e9:.2f} GB", f"{size / 1e9:.2f} GB", f"{size / peak:.2f}")
    row("traffic", "", f"{moved / 1e9:.1f} GB", f"{moved / edges:.0f} bytes an edge")
    assert lost == bool(kill_at), f"{lost} of the workers died, so their peaks are not known."


def defaults():
    compare({})


def shipped():
    """With places, levels and titles, as the shipped job has them."""
    compare({"levels": "auto"})


def killed():
    """With Dask as it comes. A worker dies as the first round's pairs are collected."""
    compare({}, kill_at="collect")


def skewed_records(count, length, items):
    """Items whose frequency falls with their rank, as words do."""
    draws = np.random.default_rng(0).random((count, length))
    return (items * draws**3).astype(np.int64).tolist()


def meters(processes):
    busy = [sum(process.cpu_times()[:2]) for process in processes]
    return np.array([*busy, psutil.net_io_counters(pernic=True)["lo"].bytes_sent])


def shares():
    from distributed import Client

    from benchmarks.support.dask_cluster import two_workers

    records = skewed_records(120_000, 60, 20_000)
    graph = mc.planted_graph(40_000, 200, group_size=300, multiplicity=2, keep=0.3).graph
    tasks = {
        "join 120,000 records": partial(mc.Graph.from_records, records, threshold=0.1),
        f"polish {graph.edge_count:,} edges": partial(mc.polish, graph, threshold=0.1),
    }
    header("task", "2 threads", "2 workers", "CPU: worker 1", "worker 2", "client", "bytes moved")
    with (
        tempfile.TemporaryDirectory() as folder,
        two_workers(folder) as dask,
        Client(dask) as client,
    ):
        processes = [psutil.Process(pid) for pid in (*client.run(os.getpid).values(), os.getpid())]
        for label, task in tasks.items():
            task = partial(task, threads=2, max_steps=10**12)
            ((local, expected),) = best_of(1, task)
            before = meters(processes)
            ((remote, found),) = best_of(1, partial(task, scheduler=dask.scheduler_address))
            *busy, moved = meters(processes) - before
            assert found == expected
            parts = (f"{each / sum(busy):.0%}" for each in busy)
            row(label, seconds(local), seconds(remote), *parts, f"{moved / 1e6:,.0f} MB")


if __name__ == "__main__":
    run_parts(__doc__, defaults, shipped, killed, shares)
