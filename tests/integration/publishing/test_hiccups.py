"""Faults of a busy or clustered server, which pass."""

import logging
from contextlib import ExitStack, suppress
from dataclasses import replace

import pytest

from microclust_core.data.errors import InputError, StoreError
from microclust_core.refresh import steps
from microclust_core.servers.local import LocalServer
from microclust_core.servers.scratch import scratch_server
from microclust_core.store.database.connection import connect
from microclust_core.store.database.faults import OversizeError
from microclust_core.store.jobs import JobStore
from tests.integration.support.graphs import job_of, set_groups
from tests.integration.support.relay import Cut, relay, relayed_database
from tests.integration.support.servers import Neo4j, needing_a_server, quick_java

HUNGRY = (
    "UNWIND range(1, $count) AS i WITH collect(toString(i)) AS all UNWIND all AS one RETURN one"
)


@pytest.fixture(scope="module")
def busy(tmp_path_factory):
    """Its transactions share little memory."""
    server = LocalServer(tmp_path_factory.mktemp("busy"))
    settings = {"dbms.memory.transaction.total.max": "40m", "dbms.security.auth_lock_time": "3s"}
    try:
        with needing_a_server(), quick_java():
            access = server.start(heap="512m", settings=settings)
        with Neo4j(access) as neo4j:
            yield neo4j
    finally:
        server.stop(patience=0)


def when_retried(caplog, action):
    """Do something once, when the first retry is announced."""
    caplog.set_level("INFO", "microclust_core")
    pending = [action]

    def watch(record):
        if "Trying again" in record.getMessage() and pending:
            pending.pop()()
        return True

    logger = logging.getLogger("microclust_core.store.database.retrying")
    logger.addFilter(watch)
    return pending, lambda: logger.removeFilter(watch)


def test_the_login_goes_to_the_configured_database_and_is_tried_again(one_neo4j):
    sent = []

    def lose_the_first_two(data):
        sent.append(data)
        if len(sent) <= 2:
            raise Cut

    with relay(one_neo4j.access, received=lose_the_first_two) as through:
        routed = replace(through, uri=through.uri.replace("bolt:", "neo4j:"), database="absent")
        with pytest.raises(InputError, match=r"absent.*NEO4J_DATABASE"), connect(routed):
            pass

    assert any(b"absent" in data for data in sent)


@pytest.mark.long
def test_memory_that_another_transaction_holds_is_waited_for(busy, caplog):
    with ExitStack() as hogs:
        session = hogs.enter_context(busy.driver.session(fetch_size=1))
        next(iter(hogs.enter_context(session.begin_transaction()).run(HUNGRY, count=400_000)))
        pending, stop_watching = when_retried(caplog, hogs.close)

        rows = busy.database.read(HUNGRY + " LIMIT 1", count=400_000)

    stop_watching()
    assert (rows, pending) == ([{"one": "1"}], [])


@pytest.mark.long
def test_a_transaction_that_alone_outgrows_the_shared_memory_is_found_too_large(busy):
    with (
        connect(busy.access, patience=1) as database,
        pytest.raises(OversizeError, match="SHOW TRANS"),
    ):
        database.write(HUNGRY, count=2_000_000)


@pytest.mark.long
def test_a_lockout_through_someone_elses_wrong_passwords_is_waited_out(busy):
    def lock_out():
        for _ in range(3):
            with suppress(InputError, StoreError), connect(replace(busy.access, password="no"), 0):
                pass

    lock_out()
    with pytest.raises(StoreError, match="locked out"), connect(busy.access, patience=0):
        pass
    with connect(busy.access) as database:
        assert database.read("RETURN 1 AS one") == [{"one": 1}]


def test_a_run_asks_the_writer_for_a_bookmark_before_it_reads(one_neo4j):
    """Another client's load is then seen on whichever server of a cluster is read."""
    set_groups(one_neo4j, "abcd")
    sent = []

    with relayed_database(one_neo4j.access, received=sent.append) as database:
        sent.clear()
        steps.extract(database, job_of(), dry_run=True)

    first, *later = [data for data in sent if b"microclust" in data and b"tx_metadata" in data]
    assert b"\x84mode" not in first
    assert all(b"\x84mode\x81r" in each and b"bookmarks" in each for each in later)
    assert later


@pytest.mark.long
def test_a_read_outlasts_the_servers_timeout_and_ends_at_the_jobs_own(tmp_path):
    slow = "UNWIND range(1, 400000000) AS i WITH count(i) AS all RETURN all"
    source = {"version_query": slow}
    settings = {"db.transaction.timeout": "2s", "db.transaction.monitor.check.interval": "50ms"}
    with (
        quick_java(),
        scratch_server(heap="512m", settings=settings) as scratch,
        connect(scratch.access) as database,
    ):
        with pytest.raises(StoreError, match=r"raise db\.transaction\.timeout on the server"):
            database.read(slow)
        assert JobStore(database, job_of(source=source)).database.read(slow) == [
            {"all": 400_000_000}
        ]
        hasty = job_of(source=source, publishing={"read_timeout_seconds": 0.2})
        with pytest.raises(StoreError, match=r"raise publishing\.read_timeout_seconds"):
            JobStore(database, hasty).database.read(slow)
