import multiprocessing
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import microclust_core as mc


def test_kernels_run_where_no_cache_folder_can_be_written(tmp_path):
    package = shutil.copytree(
        Path(mc.__file__).parent,
        tmp_path / "microclust_core",
        ignore=shutil.ignore_patterns("__pycache__"),
    )
    # A file in the way stops even root, whom permissions would not.
    blocked = package / "engine" / "__pycache__"
    blocked.touch()
    folders = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(blocked))
    code = (
        "import microclust_core as mc; print(mc.__file__);"
        "print(mc.polish(mc.Graph.from_edges([1, 2], [2, 3]), threshold=0.3, max_rounds=0))"
    )
    run = subprocess.run(
        [sys.executable, "-c", code],
        cwd=tmp_path,
        env=os.environ | folders,
        capture_output=True,
        text=True,
    )
    assert run.stdout.splitlines() == [
        str(package / "__init__.py"),
        "PolishedGraph(3 vertices, 2 edges)",
    ], run.stderr
    assert not list(tmp_path.rglob("*.nbi"))


def count_clusters():
    return len(mc.cluster(mc.planted_graph(2_000, 40).graph, threads=2).clusters)


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_threads_work_in_a_child_that_was_forked_after_a_run():
    expected = count_clusters()
    child = multiprocessing.get_context("fork").Process(
        target=lambda: os._exit(count_clusters()), daemon=True
    )
    child.start()
    child.join(60)
    assert child.exitcode == expected == 40
