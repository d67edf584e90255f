"""Real Airflow, always in processes of its own: importing it would take over this one's logging.

`airflow` is an API server and a scheduler, started once for all tests in this folder. Its
connection neo4j_default leads to `one_neo4j`, which is emptied before each test.
"""

import shutil
from pathlib import Path

import pytest

from tests.integration.airflow.home import PAPER_JOB, Home
from tests.integration.airflow.server import Airflow

_RUNNING = pytest.StashKey[Airflow]()


@pytest.fixture(scope="session")
def new_home(tmp_path_factory):
    """Makes a home with a migrated database."""
    first = Home(tmp_path_factory.mktemp("airflow"))
    first.migrate()

    def make():
        home = Home(tmp_path_factory.mktemp("airflow"))
        shutil.copy(first.database, home.database)
        return home

    return make


@pytest.fixture
def airflow(one_neo4j, new_home, pytestconfig):
    if _RUNNING not in pytestconfig.stash:
        home = new_home()
        home.connect_to(one_neo4j.access)
        server = Airflow(home)
        pytestconfig.add_cleanup(server.stop)
        server.start()
        pytestconfig.stash[_RUNNING] = server
    server = pytestconfig.stash[_RUNNING]
    server.home.job.write_text(PAPER_JOB)
    return server


def pytest_runtest_teardown(item, nextitem):
    """An idle scheduler would slow down all later tests."""
    last = nextitem is None or Path(__file__).parent not in nextitem.path.parents
    if last and _RUNNING in item.config.stash:
        item.config.stash[_RUNNING].stop()
        del item.config.stash[_RUNNING]
