import subprocess
import sys

import pytest

import microclust_core as mc
from microclust_core.engine.pipeline import later_kernels, one_graph

_BUILDS = """
import sys, numba.extending, microclust_core as mc
from benchmarks.support.synthetic import mixed_sizes
from microclust_core.engine.pipeline.later_kernels import *
{call}
for module in [each for name, each in sys.modules.items() if name.startswith("microclust_core")]:
    for each in filter(numba.extending.is_jitted, vars(module).values()):
        if not each.targetoptions.get("no_cpython_wrapper"):
            for signature in each.signatures:
                print(each.__module__.split(".")[2], each.__name__, signature)
"""


def builds_of(call, folder):
    command = [sys.executable, "-c", _BUILDS.format(call=call)]
    return set(subprocess.check_output(command, cwd=folder, text=True).splitlines())


@pytest.mark.slow
@pytest.mark.parametrize(
    ("work", "options", "steps"),
    [
        ("compile_cliques", "threshold=0.2, consolidate=False", ("cliques",)),
        ("compile_consolidation", "", ("cliques", "consolidation")),
    ],
)
def test_the_builds_made_ahead_are_those_that_a_run_needs(work, options, steps, pytestconfig):
    ahead = builds_of(f"{work}()", pytestconfig.rootpath)
    needed = builds_of(f"mc.cluster(mixed_sizes(40)[0], {options})", pytestconfig.rootpath)
    assert {build for build in needed if build.startswith(steps)} <= ahead <= needed
    assert not any(build.startswith(("similarity", "polishing")) for build in ahead)


@pytest.mark.parametrize(
    ("cores", "options", "expected"),
    [
        (2, {}, [later_kernels.compile_consolidation]),
        (2, {"threshold": 0.2, "consolidate": False}, [later_kernels.compile_cliques]),
        (2, {"threads": 1}, []),
        (1, {"threads": 2}, []),
    ],
)
def test_a_run_compiles_ahead_only_with_a_core_to_spare(cores, options, expected, monkeypatch):
    asked = []
    monkeypatch.setattr(one_graph, "usable_cores", lambda: cores)
    monkeypatch.setattr(
        one_graph, "CompilingAhead", lambda work: one_graph.nullcontext(asked.append(work))
    )
    mc.cluster(mc.planted_graph(200, 4).graph, **options)
    assert asked == expected
