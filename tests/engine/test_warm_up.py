"""The image's warm-up, with the Dockerfile's own settings."""

import os
import platform
import re
import stat
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.long

DOCKERFILE = (Path(__file__).parents[2] / "docker/Dockerfile").read_text()
STAGE = "amd64" if platform.machine() == "x86_64" else "arm64"

_ON_ANOTHER_PROCESSOR = """
import sys, llvmlite.binding as llvm
llvm.get_host_cpu_name = lambda: "another"
llvm.get_host_cpu_features = lambda: llvm.targets.FeatureMap(another=True)
from microclust_core.cli import main
main(sys.argv[1:])
"""
_NEVER_BUILT = """
import sys, numba.extending
from microclust_core.engine.warm_up import warm_up
warm_up()
for module in [each for name, each in sys.modules.items() if name.startswith("microclust_core")]:
    for each in filter(numba.extending.is_jitted, vars(module).values()):
        is_kernel = not each.targetoptions.get("no_cpython_wrapper")
        if is_kernel and not each.signatures and ".sharding." not in each.__module__:
            print(each.__module__, each.__name__)
"""


@pytest.fixture(scope="module")
def cache(tmp_path_factory):
    return tmp_path_factory.mktemp("image") / "kernels"


@pytest.fixture(scope="module")
def in_image(cache):
    processor = re.search(rf"AS {STAGE}\nARG CPU=(.*)", DOCKERFILE)[1]
    given = {"NUMBA_CACHE_DIR": str(cache), "NUMBA_CPU_NAME": processor, "NUMBA_CPU_FEATURES": ""}

    def run(*command):
        path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        environment = os.environ | given | {"PATH": path}
        done = subprocess.run(command, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done

    built = run("sh", "-c", re.search(r"^RUN (.*warm_up)$", DOCKERFILE, re.M)[1])
    assert built.stderr.startswith("Compiling the engine")
    assert built.stderr.endswith("The engine is compiled.\n")
    return run


def test_every_kernel_but_those_of_shards_is_built(in_image):
    assert in_image("python", "-c", _NEVER_BUILT).stdout == ""


def test_any_user_of_the_group_may_use_the_cache(in_image, cache):
    modes = {path.stat().st_mode & stat.S_IRWXG for path in (cache, *cache.rglob("*"))}
    assert modes == {stat.S_IRWXG, stat.S_IRGRP | stat.S_IWGRP}


@pytest.mark.parametrize(
    "arguments",
    [
        ["companies/shared-directors.csv", "--levels", "auto", "--max-size", "8"],
        ["companies/shared-directors.csv", "--direction", "in"],
        ["graphs/relato.edges.tsv.gz", "--measure", "npmi", "--threshold", "0.7"],
        ["graphs/yeast-collins.weighted.tsv.gz", "--weighted"],
        ["graphs/yeast-collins.weighted.tsv.gz", "--weighted", "--two-sided"],
    ],
)
def test_another_processor_compiles_nothing(in_image, data_dir, arguments):
    file, *options = arguments
    done = in_image("python", "-c", _ON_ANOTHER_PROCESSOR, "cluster", data_dir / file, *options)
    assert "Reading" in done.stderr
    assert "Compiling" not in done.stderr
