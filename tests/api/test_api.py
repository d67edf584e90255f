import doctest
from importlib import import_module

import pytest

import microclust_core as mc


@pytest.mark.parametrize(
    "name",
    ["api.functions", "api.accuracy", "api.planted_graphs", "api.graph", "api.clustering"],
)
def test_the_examples_in_docstrings_hold(name):
    failed, attempted = doctest.testmod(import_module(f"microclust_core.{name}"))
    assert attempted
    assert not failed


def test_every_public_name_loads():
    assert [getattr(mc, name).__name__ for name in mc.__all__ if name != "refresh"] == [
        name for name in mc.__all__ if name != "refresh"
    ]
