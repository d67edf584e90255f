import logging
import os
import signal
import socket
from dataclasses import replace

import numpy as np
import psutil
import pytest

import microclust_core as mc
from microclust_core.data.results.result import Nodes
from microclust_core.engine.runtime import dask_cluster
from microclust_core.engine.similarity import all_pairs
from microclust_core.refresh import steps
from tests.integration.support.graphs import job_of
from tests.refresh.results import extract_of

GRAPH = mc.planted_graph(10_000, 250, multiplicity=2).graph


@pytest.fixture
def client(dask_client):
    return dask_client


@pytest.fixture
def address(client, monkeypatch, caplog):
    """The scheduler, with searches counting as long far sooner."""
    client.wait_for_workers(2, timeout=120)
    monkeypatch.setattr(all_pairs, "LONG_SEARCH", 2_000_000)
    caplog.set_level(logging.INFO, "microclust_core")
    return client.scheduler.address


def sendings(caplog):
    return sum(message.startswith("Sending") for message in caplog.messages)


def test_the_test_cluster_listens_on_loopback_only(client):
    processes = map(psutil.Process, [os.getpid(), *client.run(os.getpid).values()])
    sockets = [each for process in processes for each in process.net_connections()]
    assert {each.laddr.ip for each in sockets if each.status == "LISTEN"} == {"127.0.0.1"}


@pytest.mark.parametrize("options", [{}, {"threshold": 0.15, "consolidate": False}])
def test_the_result_is_identical_and_small_rounds_stay_local(address, caplog, options):
    result = mc.cluster(GRAPH, **options, scheduler=address)
    assert 0 < sendings(caplog) < result.rounds
    assert result == mc.cluster(GRAPH, **options)


def test_records_are_joined_there_too(address, caplog):
    records = np.random.default_rng(0).integers(300, size=(16_000, 12)).tolist()
    graph = mc.Graph.from_records(records, scheduler=address)
    assert sendings(caplog) == 1
    assert graph == mc.Graph.from_records(records)
    assert graph.edge_count


def test_a_job_names_its_scheduler(address, caplog):
    keys = np.arange(GRAPH.vertex_count)
    part = replace(
        extract_of("ab").only,
        keys=keys,
        nodes=Nodes([None] * len(keys)),
        links=GRAPH._data.neighbours,
    )
    source = replace(extract_of("ab"), parts=[part])
    there = steps.cluster(job_of(clustering={"scheduler": address}), source).only
    assert sendings(caplog)
    here = steps.cluster(job_of(clustering={}), source).only
    assert np.array_equal(there.result.memberships.rows.items, here.result.memberships.rows.items)


def test_a_limit_holds_across_workers(address, caplog):
    with pytest.raises(mc.LimitError, match="max_edges"):
        mc.polish(GRAPH, threshold=0.15, max_edges=50_000, scheduler=address)
    assert sendings(caplog) == 1


def test_a_worker_with_another_engine_is_refused(address, monkeypatch):
    monkeypatch.setattr(dask_cluster, "engine_digest", lambda: "another")
    with pytest.raises(mc.InputError, match="same version"):
        mc.polish(GRAPH, threshold=0.15, scheduler=address)


@pytest.mark.parametrize("killed", [1, 2])
def test_workers_killed_in_mid_round_change_nothing(client, address, monkeypatch, killed):
    victims, send = list(client.run(os.getpid).values())[:killed], dask_cluster.Remote.map

    def send_and_kill(self, work, shared, blocks, spend):
        def kill_then_spend(found):
            while victims:
                os.kill(victims.pop(), signal.SIGKILL)
            spend(found)

        return send(self, work, shared, blocks, kill_then_spend)

    monkeypatch.setattr(dask_cluster.Remote, "map", send_and_kill)
    monkeypatch.setattr(all_pairs, "_BLOCKS_PER_THREAD", 50)
    options = {"threshold": 0.15, "max_rounds": 1}
    assert mc.polish(GRAPH, **options, scheduler=address) == mc.polish(GRAPH, **options)
    assert not victims


def test_a_scheduler_that_does_not_answer_is_named(monkeypatch):
    monkeypatch.setattr(dask_cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unused.getsockname()[1]}"
        with pytest.raises(mc.MicroclustError, match=f"No Dask scheduler answers at {address}"):
            mc.cluster(GRAPH, scheduler=address)


def test_an_address_of_the_wrong_form_is_bad_input():
    with pytest.raises(mc.InputError, match="such as tcp://host:8786"):
        mc.cluster(GRAPH, scheduler="dask://127.0.0.1")


def test_blocks_hold_about_equal_work():
    cuts = np.arange(0, 1_001)
    blocks = all_pairs._balanced(cuts, cuts**2, 4)
    assert blocks == [(0, 500), (500, 708), (708, 867), (867, 1_000)]


def test_the_command_line_takes_a_scheduler(address, microclust, tmp_path):
    edges = tmp_path / "edges.csv"
    edges.write_text("".join(f"{u},{v}\n" for u, v in GRAPH.edges()))
    run = microclust("cluster", edges, "--scheduler", address)
    assert "Sending" in run.err
    assert run.out == microclust("cluster", edges).out != ""
