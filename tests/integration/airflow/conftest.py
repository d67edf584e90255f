"""Real Airflow, always in processes of its own: importing it would take over this one's logging.

`airflow` is an API server and a scheduler on Postgres, started once for all tests here. Its
connection neo4j_default leads to `one_neo4j`, which is emptied before each test.
`worker` is a single process that parses and runs DAGs, and `connected` is that with a connection.
"""

import shutil
from contextlib import ExitStack
from pathlib import Path

import pytest

from tests.integration.airflow.support.home import PAPER_JOB, Home, connection_to
from tests.integration.airflow.support.postgres import postgres
from tests.integration.airflow.support.server import Airflow
from tests.integration.airflow.support.worker import Worker
from tests.integration.support.graphs import write_job

_RUNNING = pytest.StashKey[tuple]()


@pytest.fixture(scope="session")
def new_home(tmp_path_factory):
    """Makes a home with a migrated SQLite database."""
    first = Home(tmp_path_factory.mktemp("airflow"))
    first.migrate()

    def make():
        home = Home(tmp_path_factory.mktemp("airflow"))
        shutil.copy(first.database, home.database)
        return home

    return make


@pytest.fixture
def airflow(one_neo4j, tmp_path_factory, pytestconfig):
    if _RUNNING not in pytestconfig.stash:
        with ExitStack() as stack:
            home = Home(tmp_path_factory.mktemp("airflow"))
            home.environment |= stack.enter_context(postgres())
            home.connect_to(one_neo4j.access)
            home.run("db", "migrate")
            server = Airflow(home)
            stack.callback(server.stop)
            server.start()
            pytestconfig.stash[_RUNNING] = server, (stop := stack.pop_all().close)
            pytestconfig.add_cleanup(stop)
    server, _ = pytestconfig.stash[_RUNNING]
    server.home.job.write_text(PAPER_JOB)
    return server


@pytest.fixture(scope="session")
def _worker(new_home):
    home = new_home()
    shutil.copy(Path(__file__).with_name("trial_dags.py"), home.dags)
    worker = Worker(home)
    yield worker
    worker.stop()


@pytest.fixture
def worker(_worker, tmp_path):
    """Its job is companies.yaml in `tmp_path`, and its storage the folder storage there."""
    _worker.environment = {
        "MICROCLUST_JOB": str(write_job(tmp_path)),
        "AIRFLOW__MICROCLUST__STORAGE": str(tmp_path / "storage"),
    }
    return _worker


@pytest.fixture
def connected(worker, one_neo4j):
    worker.environment["AIRFLOW_CONN_NEO4J_DEFAULT"] = connection_to(one_neo4j.access)
    return worker


def pytest_runtest_teardown(item, nextitem):
    """An idle scheduler would slow down all later tests."""
    last = nextitem is None or Path(__file__).parent not in nextitem.path.parents
    if last and _RUNNING in item.config.stash:
        _, stop = item.config.stash[_RUNNING]
        stop()
        del item.config.stash[_RUNNING]
