import os
import signal
import subprocess
import sys
import textwrap

import networkx as nx
import numpy as np
import pytest

import microclust_core as mc
from microclust_core.engine.runtime import threads
from tests.engine.reference import graph_of


def star(leaves):
    return mc.Graph.from_edges(np.zeros(leaves, np.int64), np.arange(1, leaves + 1))


def test_too_many_edges_name_the_setting_and_the_hub():
    graph = graph_of(("bank", f"leaf {number}") for number in range(100))
    with pytest.raises(mc.LimitError, match=r"5,049 edges.*max_edges.*max_degree.*'bank' \(100\)"):
        mc.polish(graph, threshold=0.01, max_edges=5_049)
    assert mc.polish(graph, threshold=0.01, max_edges=5_050).edge_count == 5_050


def test_the_limits_on_cliques_and_steps_are_adjustable():
    graph = graph_of(nx.turan_graph(18, 6).edges)
    assert len(mc.maximal_cliques(graph, max_cliques=3**6)) == 3**6
    with pytest.raises(mc.LimitError, match="max_cliques"):
        mc.maximal_cliques(graph, max_cliques=3**6 - 1)
    with pytest.raises(mc.LimitError, match="max_steps"):
        mc.maximal_cliques(graph, min_size=7, max_steps=1000)
    with pytest.raises(mc.LimitError, match="max_steps"):
        mc.polish(graph, threshold=0.5, max_steps=100)


def test_a_hub_with_a_million_leaves_takes_a_few_steps_an_edge():
    result = mc.cluster(star(10**6), threshold=0.2, min_common=3, max_steps=5 * 10**6)
    assert result.polished.edge_count == 0


def test_an_edge_count_beyond_32_bits_is_counted_rather_than_wrapped():
    # 2,200 cliques of 40 on one hub merge into a clique of 88,000: under 2^32 edges, over 2^31.
    first, second = np.triu_indices(41, 1)
    offsets = 40 * np.arange(2_200)[:, None]
    sources, targets = np.where(first, first + offsets, 0), second + offsets
    graph = mc.Graph.from_edges(sources.ravel(), targets.ravel())
    with pytest.raises(mc.LimitError, match="3,000,000,000 edges"):
        mc.polish(graph, measure="intersection", threshold=1, max_edges=3 * 10**9)


def in_new_process(code, **options):
    command = [sys.executable, "-c", textwrap.dedent(code)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **options)


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux enforces a cap on address space.")
@pytest.mark.slow
def test_blow_ups_are_refused_by_their_limit_within_two_gigabytes():
    process = in_new_process("""
        import resource
        resource.setrlimit(resource.RLIMIT_AS, (2 * 10**9, 2 * 10**9))
        import networkx as nx, numpy as np, microclust_core as mc
        star = mc.Graph.from_edges(np.zeros(10**6, int), np.arange(1, 10**6 + 1))
        noise = mc.Graph.from_edges(*np.random.default_rng(0).integers(30_000, size=(2, 300_000)))
        parts = mc.Graph.from_edges(*zip(*nx.turan_graph(90, 30).edges))
        for run in (
            lambda: mc.cluster(star, threshold=0.2, min_common=1, threads=2),
            lambda: mc.cluster(noise, threshold=0.01, consolidate=False, threads=2),
            lambda: mc.cluster(parts, threshold=0.2, max_rounds=0, threads=2),
            lambda: mc.maximal_cliques(parts, threads=2),
            lambda: mc.Graph.from_records([["same"]] * 100_000, threads=2),
        ):
            try:
                run()
            except mc.LimitError as error:
                print(error)
        """)
    lines = process.communicate()[0].splitlines()
    assert len(lines) == 5
    assert all("passed the limit" in line for line in lines), lines


def test_an_interrupt_stops_all_threads_after_the_pieces_in_hand(monkeypatch):
    graph, checkpoint, calls = (
        graph_of(nx.turan_graph(90, 30).edges),
        threads.Workers.checkpoint,
        [],
    )

    def interrupt_soon(self):
        calls.append(self)
        if len(calls) == 30:
            os.kill(os.getpid(), signal.SIGINT)
        checkpoint(self)

    monkeypatch.setattr(threads.Workers, "checkpoint", interrupt_soon)
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            mc.maximal_cliques(graph, min_size=31, max_steps=10**11, threads=2)
    finally:
        signal.signal(signal.SIGINT, handler)
    assert len(calls) < 60
