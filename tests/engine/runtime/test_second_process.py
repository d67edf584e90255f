import multiprocessing
import os
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import numba
import pytest

from microclust_core.engine.runtime import CompilingAhead, in_second_process, second_process

_WORK = """
import os, pathlib, time
def work():
    here = pathlib.Path(__file__)
    here.with_suffix(".new").write_text(str(os.getpid()))
    here.with_suffix(".new").rename(here.with_suffix(".pid"))
    time.sleep(600)
def twice(value):
    return 2 * value
"""


@pytest.fixture
def module(tmp_path, monkeypatch):
    """One that only this process's own path leads to."""
    (tmp_path / f"{tmp_path.name}.py").write_text(_WORK)
    monkeypatch.syspath_prepend(tmp_path)
    return __import__(tmp_path.name)


def see_it_start_and_end(module):
    written = Path(module.__file__).with_suffix(".pid")
    with in_second_process(module.work):
        for _ in range(1_200):
            if written.exists():
                break
            time.sleep(0.05)
        os.kill(pid := int(written.read_text()), 0)
    with pytest.raises(ProcessLookupError):
        os.kill(pid, 0)


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_even_a_daemonic_process_has_a_second_one_for_as_long_as_the_block_lasts(module):
    context = multiprocessing.get_context("fork")
    child = context.Process(target=see_it_start_and_end, args=[module], daemon=True)
    child.start()
    child.join(90)
    assert child.exitcode == 0


@pytest.mark.parametrize("executable", [None, "no-such-python"])
def test_the_block_runs_where_no_process_can_start(module, monkeypatch, executable):
    monkeypatch.setattr(sys, "executable", executable)
    with in_second_process(module.work):
        pass


def test_a_frozen_program_is_not_started_again(module, monkeypatch):
    monkeypatch.setattr(sys, "frozen", True, raising=False)
    monkeypatch.setattr(second_process.subprocess, "Popen", pytest.fail)
    with in_second_process(module.work):
        pass


def test_work_starts_once_and_only_when_a_build_is_made_that_can_be_cached(module, monkeypatch):
    seen = []

    @contextmanager
    def noting(work):
        seen.append(work)
        yield
        seen.append("ended")

    monkeypatch.setattr(second_process, "in_second_process", noting)
    cached = numba.njit(cache=True)
    cached(module.twice)(1)
    with CompilingAhead(module.work):
        cached(module.twice)(1)
        numba.njit(module.twice)(1)
        assert not seen
        cached(module.twice)(1.5)
        cached(module.twice)(1j)
    assert seen == [module.work, "ended"]
