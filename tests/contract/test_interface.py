"""A line of interface.txt is a promise to users' programs. Add lines, and never remove one."""

from pathlib import Path

from tests.contract.surface import surface

PROMISED = set(Path(__file__).with_name("interface.txt").read_text().splitlines())


def test_every_promised_name_argument_flag_and_job_key_is_there():
    assert PROMISED - set(surface()) == set()


def test_nothing_becomes_public_by_accident():
    assert set(surface()) - PROMISED == set()
