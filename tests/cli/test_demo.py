import subprocess
import sys
from contextlib import contextmanager

import pytest

from microclust_core.engine import runtime
from microclust_core.servers import scratch


@pytest.mark.slow
def test_a_second_process_compiles_while_the_server_starts(microclust, tmp_path, monkeypatch):
    running, seen = [], []

    @contextmanager
    def noting(work):
        running.append(work)
        yield
        running.clear()

    def no_server():
        seen.extend(running)
        raise scratch.NoServerError("There is none.")

    monkeypatch.setattr(runtime, "in_second_process", noting)
    monkeypatch.setattr(scratch, "scratch_server", no_server)
    assert microclust("demo", "--report", tmp_path / "demo.html").status == 0
    (work,) = seen
    # The second process fails in silence, so its work is tried here.
    code = f"from {work.__module__} import {work.__name__} as work; work()"
    subprocess.run([sys.executable, "-c", code], check=True)
