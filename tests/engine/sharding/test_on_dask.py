"""Shards on a real scheduler and worker processes."""

import gc
import json
import os
import platform
import time

import dask.config
import dask.dataframe as dd
import pandas as pd
import psutil
import pytest
from distributed import Client

import microclust_core as mc
from benchmarks.support.dask_cluster import KillOnce, local_cluster, two_workers
from microclust_core.data.errors import SchedulerError
from microclust_core.engine.runtime import dask_cluster, dask_tasks
from microclust_core.engine.sharding import networks
from tests.engine.sharding.graphs import assert_same, assert_same_places, awkward_edges, write_parts

EDGES = awkward_edges(1)
FEW_ROUNDS = {"threshold": 0.3, "max_rounds": 2}


@pytest.fixture
def address(dask_client):
    dask_client.wait_for_workers(2, timeout=120)
    return dask_client.scheduler.address


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return write_parts(EDGES, tmp_path_factory.mktemp("edges"))


def pids(client):
    return set(client.run(os.getpid).values())


@pytest.mark.slow
def test_a_dask_frame_of_text_gives_the_same(address):
    edges = awkward_edges(2, text=True)
    frame = dd.from_pandas(edges.assign(note=1), npartitions=3)
    found = mc.cluster(frame, **FEW_ROUNDS, scheduler=address)
    assert found.settings.shards == "auto"
    assert_same(found, mc.cluster(edges, **FEW_ROUNDS))


@pytest.mark.parametrize(
    ("task", "options"),
    [
        ("search_piece", FEW_ROUNDS),
        *(
            pytest.param(task, {}, marks=pytest.mark.long)
            for task in ("coded", "assemble", "search_tile", "search_changed", "on_halo", "edges")
        ),
        *(
            pytest.param(task, FEW_ROUNDS | {"levels": "auto"}, marks=pytest.mark.long)
            for task in ("contract_shard", "merge_rows", "swept")
        ),
    ],
)
@pytest.mark.slow
def test_a_worker_killed_at_work_changes_nothing(
    dask_client, address, folder, tmp_path, monkeypatch, task, options
):
    monkeypatch.setattr(networks, "_FEW_ITEMS", 1)
    before, note = pids(dask_client), tmp_path / "killed"
    dask_client.register_plugin(KillOnce(task, note))
    try:
        found = mc.cluster(folder, **options, scheduler=address, shards=3)
        assert_same(found, expected := mc.cluster(EDGES, **options))
        assert_same_places(found, expected)
    finally:
        dask_client.wait_for_workers(2, timeout=120)
        dask_client.unregister_worker_plugin(KillOnce.name)
    assert before - pids(dask_client) == {int(note.read_text())}


@pytest.mark.long
def test_the_workers_let_go_of_a_result_that_is_dropped(dask_client, address, folder):
    def held():
        return dask_client.run_on_scheduler(lambda dask_scheduler: len(dask_scheduler.tasks))

    result = mc.cluster(folder, threshold=0.3, max_rounds=0, consolidate=False, scheduler=address)
    assert held()
    del result
    gc.collect()
    deadline = time.monotonic() + 120
    while held() and time.monotonic() < deadline:
        time.sleep(0.05)
    assert not held()


def test_a_worker_s_refusal_reaches_the_caller(address, folder, monkeypatch):
    with pytest.raises(mc.LimitError, match="max_edges"):
        mc.cluster(folder, **FEW_ROUNDS, max_edges=10, scheduler=address)
    monkeypatch.setattr(dask_tasks, "engine_digest", lambda: "another")
    with pytest.raises(mc.InputError, match="same version"):
        mc.cluster(folder, scheduler=address)


def test_the_command_line_goes_from_parquet_to_parquet(address, folder, microclust, tmp_path):
    EDGES.to_parquet(tmp_path / "whole.parquet")
    keys = sorted({*EDGES.source, *EDGES.target})
    pd.DataFrame({"id": keys, "sector": [f"s{key % 3}" for key in keys]}).to_csv(
        nodes := tmp_path / "nodes.csv", index=False
    )
    flags = "--levels", "--nodes", nodes, "--describe", "sector", "--format", "parquet"
    flags += "--threshold", 0.3, "--max-rounds", 1, "--out"
    here, there = tmp_path / "here", tmp_path / "there"
    assert microclust("cluster", tmp_path / "whole.parquet", *flags, here).status == 0
    run = microclust("cluster", folder, *flags, there, "--scheduler", address)
    assert run.status == 0
    for name in ("clusters", "memberships", "polished_edges", "placements", "groups"):
        one, other = (pd.read_parquet(out / f"{name}.parquet") for out in (here, there))
        pd.testing.assert_frame_equal(one, other)
        assert len(one)
    assert json.loads((there / "summary.json").read_text())["settings"]["shards"] == "auto"


@pytest.mark.long
def test_a_task_that_kills_every_worker_is_blamed_on_memory(tmp_path):
    with two_workers(tmp_path) as cluster, Client(cluster, set_as_default=False):
        tasks = dask_tasks.Tasks(cluster.scheduler_address)
        with pytest.raises(SchedulerError, match="Raise shards"):
            tasks.result(tasks.submit(os._exit, 1))
        tasks.close()


@pytest.mark.slow
def test_a_worker_that_stays_paused_is_blamed_on_memory(tmp_path, monkeypatch):
    monkeypatch.setattr(dask_cluster, "WORKER_SECONDS", 1)
    with (
        dask.config.set({"distributed.worker.memory.pause": 0.01}),
        local_cluster(tmp_path, 1, 10**9) as cluster,
    ):
        tasks = dask_tasks.Tasks(cluster.scheduler_address)
        # It pauses when it first looks at its memory, and may do some of these before.
        with pytest.raises(SchedulerError, match="paused for lack of memory"):
            tasks.wait([tasks.submit(time.sleep, 0.1) for _ in range(100)])
        tasks.close()


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="Only glibc is asked for it.")
def test_a_task_gives_back_the_memory_that_it_freed(address):
    def resident():
        return psutil.Process().memory_info().rss

    def fragment():
        """Each block that stays keeps the allocator from shrinking the heap by itself."""
        blocks = [b"x" * size for size in [100_000, 1_000] * 2_000]
        del blocks[::2]
        return blocks, resident()

    tasks = dask_tasks.Tasks(address)
    tasks.thread_count()
    held = tasks.submit(fragment, home=0)
    _, during = tasks.result(held)
    assert tasks.result(tasks.submit(resident, home=0)) < during - 100_000_000
    tasks.close()
