"""What only a process of its own can show: imports, pipes and signals."""

import os
import signal
import subprocess
import sys
from subprocess import PIPE

import pytest


def start(*arguments, python=(), **environment):
    command = [sys.executable, *python, "-m", "microclust_core", "cluster", *arguments]
    return subprocess.Popen(
        command, stdin=PIPE, stdout=PIPE, stderr=PIPE, env=os.environ | environment
    )


def imported(report):
    return {line.rpartition("|")[2].strip() for line in report.decode().splitlines()}


def test_help_imports_nothing_heavy():
    out, err = start("--help", python=["-X", "importtime"]).communicate()
    assert b"--records" in out
    assert "typer" in imported(err)
    assert not imported(err) & {"numba", "numpy", "pyarrow", "neo4j"}


def test_a_run_from_standard_input_needs_neither_pandas_nor_a_locale():
    process = start("-", python=["-X", "importtime", "-X", "utf8=0"], LC_ALL="C")
    out, err = process.communicate("a,é\né,c\nc,a\n".encode())
    assert "a, c, é" in out.decode()
    assert "numba" in imported(err)
    assert not imported(err) & {"pandas", "neo4j", "openpyxl"}


def test_a_reader_that_leaves_early_is_no_error():
    with start("-") as process:
        process.stdout.close()
        _, err = process.communicate(b"a,b\nb,c\nc,a\n")
    assert process.returncode == 0
    assert b"Error" not in err


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_the_run_without_a_traceback(number):
    # A shell ignores Ctrl-C for its background jobs, and their children inherit that.
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        process = start("-")
    finally:
        signal.signal(signal.SIGINT, inherited)
    with process:
        assert process.stderr.readline().startswith(b"Reading")
        process.send_signal(number)
        assert process.wait(60) == -number
        assert process.stderr.read() == b""
