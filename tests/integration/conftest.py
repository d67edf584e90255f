"""Real Neo4j servers, one of each supported release, started once and emptied before each test.

`neo4j` runs a test on every release, and `one_neo4j` on the long-term release alone.
MICROCLUST_TEST_NEO4J_URI (with _USERNAME, _PASSWORD and _DATABASE) names an empty database of your
own to use in their place.
"""

import os
import signal
from contextlib import ExitStack
from functools import cache
from pathlib import Path

import pytest

from microclust_core.servers.local import LocalServer
from microclust_core.servers.scratch import scratch_server
from microclust_core.store.database.access import Access
from tests.integration.support.servers import (
    CONTAINER_LOG,
    RELEASES,
    SMALL,
    Neo4j,
    needing_a_server,
    quick_java,
)

_OWN = "MICROCLUST_TEST_NEO4J"
_OWN_URI = os.environ.get(f"{_OWN}_URI")
_RELEASES = ("own",) if _OWN_URI else RELEASES


@pytest.fixture(scope="session")
def server_of():
    """Gives the running server of a release."""
    with ExitStack() as stack:
        # A polite kill then unwinds like Ctrl-C, and leaves no server running.
        handler = signal.signal(signal.SIGTERM, signal.default_int_handler)
        stack.callback(signal.signal, signal.SIGTERM, handler)

        @cache
        def start(release):
            if _OWN_URI:
                own = stack.enter_context(Neo4j(Access.from_environment(_OWN_URI, _OWN)))
                if own.value("RETURN COUNT { () }"):
                    pytest.exit(f"The tests erase their database, and {_OWN_URI} is not empty.")
                stack.callback(own.erase)
                return own
            with needing_a_server(), quick_java():
                scratch = stack.enter_context(scratch_server(release, **SMALL))
            local = scratch.server if isinstance(scratch.server, LocalServer) else None
            if log := os.environ.get(CONTAINER_LOG):
                assert not local, "The server was to run in a container, and Java took over."
                with Path(log).open("a") as file:
                    print(release, file=file)
            return stack.enter_context(Neo4j(scratch.access, local))

        yield start


@pytest.fixture(params=_RELEASES)
def neo4j(request, server_of, monkeypatch, caplog):
    yield from _emptied(server_of(request.param), monkeypatch, caplog)


@pytest.fixture
def one_neo4j(server_of, monkeypatch, caplog):
    yield from _emptied(server_of(_RELEASES[0]), monkeypatch, caplog)


@pytest.fixture(params=RELEASES)
def own_neo4j(request, server_of, tmp_path, monkeypatch, caplog):
    """A local process, which the test may stop and start."""
    shared = None if _OWN_URI else server_of(request.param)
    with ExitStack() as stack:
        if not (shared and shared.local):
            local = LocalServer(tmp_path / "server")
            stack.callback(local.stop, patience=0)
            with needing_a_server(), quick_java():
                access = local.start(version=request.param, **SMALL)
            shared = stack.enter_context(Neo4j(access, local))
        stack.callback(shared.restart)
        yield from _emptied(shared, monkeypatch, caplog)


def _emptied(server, monkeypatch, caplog):
    """Point the command line at the server, and fail a test that draws a deprecation notice."""
    server.erase()
    for name, value in server.access.environment().items():
        monkeypatch.setenv(name, value)
    yield server
    notices = [r.getMessage() for r in caplog.get_records("call") if r.name.startswith("neo4j")]
    assert not [notice for notice in notices if "DEPRECATION" in notice]


@pytest.fixture
def load_companies(data_dir, microclust):
    """Loads the real companies into the server that the command line points at."""

    def load():
        folder = data_dir / "companies"
        names = ("--label", "Company", "--key", "ticker", "--type", "SHARES_DIRECTOR")
        edges, nodes = folder / "shared-directors.csv", folder / "companies.csv"
        outcome = microclust("load", edges, "--nodes", nodes, *names)
        assert outcome.status == 0, outcome.err
        return outcome

    return load
