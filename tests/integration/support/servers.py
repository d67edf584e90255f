"""A test's own view of a server, through the plain driver and none of the code under test."""

import os
from contextlib import contextmanager

import neo4j
import pytest

from microclust_core.servers.releases import LATEST, LONG_TERM, NoServerError
from microclust_core.store.database.sessions import Database

RELEASES = (LONG_TERM, LATEST)
CONTAINER_LOG = "MICROCLUST_TEST_CONTAINER_LOG"
"""`make test-containers` names a file here. Each shared server must be a container, and says so."""
SMALL = {
    "heap": "1g",
    "settings": {
        # So little that a test can outgrow it in a moment.
        "db.memory.transaction.max": "32m",
        # Every test changes the statistics, and planning again would take most of the time.
        "dbms.cypher.min_replan_interval": "1h",
    },
}


class Neo4j:
    """`local` is the server's process, where the tests started it as one."""

    def __init__(self, access, local=None):
        self.access, self.local = access, local
        self.driver = neo4j.GraphDatabase.driver(
            access.uri,
            auth=(access.username, access.password) if access.password else None,
            telemetry_disabled=True,
            liveness_check_timeout=1,
        )
        self.database = Database(self.driver, access.database)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.driver.close()

    def session(self):
        return self.driver.session(database=self.access.database, notifications_min_severity="OFF")

    def rows(self, statement, /, **parameters):
        with self.session() as session:
            return session.run(statement, parameters).data()

    def column(self, statement, /, **parameters):
        return [next(iter(row.values())) for row in self.rows(statement, **parameters)]

    def value(self, statement, /, **parameters):
        (value,) = self.column(statement, **parameters)
        return value

    def kill(self):
        process = self.local.process()
        process.kill()
        process.wait()

    def restart(self):
        with quick_java():
            assert self.local.start(**SMALL) == self.access

    def erase(self):
        """Delete all data. Indexes stay, and with them the plans that the server has cached."""
        self.rows("MATCH ()-[r]->() CALL (r) { DELETE r } IN TRANSACTIONS OF 5000 ROWS")
        self.rows("MATCH (n) CALL (n) { DELETE n } IN TRANSACTIONS OF 5000 ROWS")


@contextmanager
def needing_a_server():
    try:
        yield
    except NoServerError as error:
        if os.environ.get("CI"):
            raise
        pytest.skip(f"THIS IS NOT TESTED. {error}")


@contextmanager
def quick_java():
    """A server that lives for minutes is better off without Java's optimising compiler."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("JAVA_TOOL_OPTIONS", "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC")
        yield
