import os
import subprocess
import sys

_SCRAMBLE = """
import logging, numba, numpy as np
from microclust_core.engine.kernels import compile_progress
from microclust_core.engine.twins import scramble
compile_progress.SECONDS_BETWEEN_LINES = {seconds}
logging.basicConfig(level=logging.INFO, format="%(message)s")
numba.njit(lambda: 1)()
scramble(np.ones(3, np.uint64))
"""


def progress(folder, seconds):
    command = [sys.executable, "-c", _SCRAMBLE.format(seconds=seconds)]
    cache = {"NUMBA_CACHE_DIR": str(folder)}
    done = subprocess.run(command, env=os.environ | cache, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, ""), done.stderr
    return done.stderr.splitlines()


def test_only_the_engines_real_compiling_is_reported_and_not_too_often(tmp_path):
    assert progress(tmp_path, 10**6) == ["Compiling the engine for its first use: part 1, twins"]
    assert progress(tmp_path, 0) == []
