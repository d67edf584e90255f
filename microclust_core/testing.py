"""A pytest plugin, for testing your own jobs on a Neo4j server that is thrown away afterwards.

    def test_my_job(microclust_driver):
        microclust_driver.execute_query("CREATE ...")
        assert mc.refresh("companies.yaml", microclust_driver).clusters == 2

pytest loads this in every project, so it imports nothing more until the fixture is used.
"""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import pytest

if TYPE_CHECKING:
    from neo4j import Driver

    from microclust_core.store.database.access import Access

_RELEASE = "microclust_neo4j_release"


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addini(_RELEASE, "The release of Neo4j behind the fixture microclust_driver.")


@pytest.fixture(scope="session")
def _microclust_server(pytestconfig: pytest.Config) -> Iterator["Access"]:
    from microclust_core.servers.releases import LONG_TERM
    from microclust_core.servers.scratch import scratch_server

    with scratch_server(pytestconfig.getini(_RELEASE) or LONG_TERM, heap="1g") as server:
        yield server.access


@pytest.fixture
def microclust_driver(
    _microclust_server: "Access", monkeypatch: pytest.MonkeyPatch
) -> Iterator["Driver"]:
    """A driver on an empty database. NEO4J_URI and Airflow's neo4j_default lead there too."""
    from neo4j import GraphDatabase

    access = _microclust_server
    for name, value in access.environment().items():
        monkeypatch.setenv(name, value)
    login = (access.username, access.password or "")
    connection = access.uri.replace("bolt://", f"neo4j://{':'.join(login)}@")
    monkeypatch.setenv("AIRFLOW_CONN_NEO4J_DEFAULT", connection)
    with GraphDatabase.driver(access.uri, auth=login, telemetry_disabled=True) as driver:
        _empty(driver)
        yield driver


def _empty(driver: "Driver") -> None:
    from microclust_core.store.statements.syntax import quote

    with driver.session() as session:
        session.run("MATCH ()-[r]->() CALL (r) { DELETE r } IN TRANSACTIONS").consume()
        session.run("MATCH (n) CALL (n) { DELETE n } IN TRANSACTIONS").consume()
        for kind in ("CONSTRAINT", "INDEX"):
            found = f"SHOW {kind} YIELD name, type WHERE type <> 'LOOKUP' RETURN name"
            for name in session.run(found).value():
                session.run(f"DROP {kind} {quote(name)}").consume()
