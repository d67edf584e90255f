import multiprocessing
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import microclust_core as mc

_LIST_KERNELS = """
import sys, numba.extending, microclust_core.engine.front
for module in [each for name, each in sys.modules.items() if name.startswith("microclust_core")]:
    for kernel in filter(numba.extending.is_jitted, vars(module).values()):
        print(kernel.__module__.removeprefix("microclust_core.engine."), kernel.__qualname__)
"""


@pytest.fixture
def package(tmp_path):
    """A copy, which Python imports when it starts in `tmp_path`."""
    ignored = shutil.ignore_patterns("__pycache__")
    return shutil.copytree(Path(mc.__file__).parent, tmp_path / "microclust_core", ignore=ignored)


@pytest.mark.long
def test_an_edit_outdates_only_the_builds_that_hold_its_code(package):
    def cache_entries():
        command = [sys.executable, "-B", "-c", _LIST_KERNELS]
        return set(subprocess.check_output(command, cwd=package.parent, text=True).splitlines())

    def outdated_by(file, old="\n\n", new="\n\n\n"):
        nonlocal entries
        (package / file).write_text((package / file).read_text().replace(old, new, 1))
        before, entries = entries, cache_entries()
        return {entry.partition(".")[0] for entry in entries - before}

    entries = cache_entries()
    assert outdated_by("engine/consolidation/significance.py") == {"consolidation"}
    assert outdated_by("engine/similarity/measures.py") == {"similarity", "polishing"}
    assert outdated_by("engine/tuning/choosing.py") == set()
    assert outdated_by("data/arrays.py", "2**32 - 1", "2**32 - 2") >= {"twins", "similarity"}


@pytest.mark.slow
def test_kernels_run_where_no_cache_folder_can_be_written(package, tmp_path):
    # A file in the way stops even root, whom permissions would not.
    for step in (package / "engine").glob("*/"):
        (blocked := step / "__pycache__").touch()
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
