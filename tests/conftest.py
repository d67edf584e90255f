import logging
import os
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from microclust_core.cli import main
from microclust_core.servers.releases import LATEST
from tests.integration.support.servers import CONTAINER_LOG

pytest_plugins = ["tests.explorer.browsing"]

settings.register_profile(
    "quick",
    derandomize=True,
    max_examples=50,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("quick")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    """Two workers, each with its own servers, take the groups in turn, the longest first."""
    integration = config.rootpath / "tests" / "integration"
    if CONTAINER_LOG not in os.environ:
        items[:] = [item for item in items if not item.get_closest_marker("containers")]
    items.sort(key=lambda item: integration not in item.path.parents)
    for item in items:
        group, given = item.path.stem, item.callspec.params if hasattr(item, "callspec") else {}
        if integration in item.path.parents:
            group = item.path.relative_to(integration).parts[0]
            if LATEST in (given.get("neo4j"), given.get("own_neo4j")):
                is_in_ci = item.get_closest_marker("every_release")
                item.add_marker(pytest.mark.slow if is_in_ci else pytest.mark.long)
                group = "latest"
            # A database of the user's own can serve only one worker.
            group = "own" if "MICROCLUST_TEST_NEO4J_URI" in os.environ else group
        item.add_marker(pytest.mark.xdist_group(group))


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture(scope="session", autouse=True)
def _no_server_of_the_user(tmp_path_factory):
    """NEO4J_URI may be someone's production, and the default local server holds their data."""
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith("NEO4J_")]:
            patch.delenv(name)
        folder = tmp_path_factory.mktemp("local-server")
        patch.setenv("MICROCLUST_SERVER_DIR", str(folder))
        yield


@pytest.fixture(scope="session", autouse=True)
def _no_news_of_compiling():
    """Which test is the first to need a kernel is chance."""
    logging.getLogger("microclust_core.engine.kernels.compile_progress").disabled = True


@pytest.fixture(scope="session")
def data_dir(pytestconfig):
    """The folder of real graphs, which are other people's data and not in the repository."""
    default = pytestconfig.rootpath.parent / "shared" / "data"
    folder = Path(os.environ.get("MICROCLUST_DATA", default))
    if not folder.is_dir():
        pytest.skip(f"No real data in {folder}: set MICROCLUST_DATA to its folder.")
    return folder


@pytest.fixture
def microclust(capsys):
    """Run the command line in this process: ``microclust("cluster", path).status``."""

    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Outcome(stop.value.code, *capsys.readouterr())

    return run
