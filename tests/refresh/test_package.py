import subprocess
import sys

import pytest

import microclust_core as mc
from tests.integration.support.graphs import content_of


def test_refresh_can_be_called_before_and_after_its_subpackage_is_imported():
    script = """
import sys
import microclust_core as mc
early = mc.refresh
import microclust_core.files.jobs, microclust_core.data.runs.run
print(sorted({"numba", "pandas", "neo4j", "numpy"} & set(sys.modules)))
import microclust_core.refresh.checks as checks
from microclust_core import refresh
print(callable(early), refresh is early is mc.refresh, mc.refresh.checks is checks)
"""
    printed = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert printed.splitlines() == ["[]", "True True True"]


def test_something_other_than_a_driver_is_refused():
    with pytest.raises(mc.InputError, match="not str"):
        mc.refresh(content_of(), "neo4j://localhost")
