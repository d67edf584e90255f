"""A line of interface.txt is a promise to users' programs. Add lines, and never remove one."""

import subprocess
import sys
from pathlib import Path

import pytest

PROMISED = set(Path(__file__).with_name("interface.txt").read_text().splitlines())


@pytest.fixture(scope="module")
def surface(pytestconfig):
    """Listed by another process, because importing Airflow changes the logging of this one."""
    command = [sys.executable, "-m", "tests.contract.surface"]
    return set(subprocess.check_output(command, cwd=pytestconfig.rootpath, text=True).splitlines())


def test_every_promised_name_argument_flag_and_job_key_is_there(surface):
    assert PROMISED - surface == set()


def test_nothing_becomes_public_by_accident(surface):
    assert surface - PROMISED == set()
