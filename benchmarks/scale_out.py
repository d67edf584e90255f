"""A long join on two Dask worker processes: each one's share of the CPU, and the bytes moved."""

import os
import tempfile
from functools import partial

import numpy as np
import psutil
from distributed import Client

import microclust_core as mc
from benchmarks.dask_cluster import two_workers
from benchmarks.reporting import best_of, header, row, run_parts, seconds


def skewed_records(count, length, items):
    """Items whose frequency falls with their rank, as words do."""
    draws = np.random.default_rng(0).random((count, length))
    return (items * draws**3).astype(np.int64).tolist()


def meters(processes):
    busy = [sum(process.cpu_times()[:2]) for process in processes]
    return np.array([*busy, psutil.net_io_counters(pernic=True)["lo"].bytes_sent])


def shares():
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
    run_parts(__doc__, shares)
