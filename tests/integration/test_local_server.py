"""`microclust neo4j`, and the demo, which starts a server of its own."""

import os
import re
import shlex
import tempfile

import psutil
import pytest

from microclust_core.servers.container import docker_runs
from microclust_core.servers.jars import jar_folder
from microclust_core.servers.java import find_java
from microclust_core.servers.releases import LONG_TERM, Release
from tests.integration.support.servers import needing_a_server, quick_java


def match_of(outcome):
    assert outcome.status == 0, outcome.err
    return float(re.search(r"average F1 of (\d\.\d+)", outcome.out)[1])


def test_the_server_listens_on_loopback_alone_and_sends_no_datagrams(own_neo4j):
    sockets = own_neo4j.local.process().net_connections()
    assert {each.laddr.ip.removeprefix("::ffff:") for each in sockets} == {"127.0.0.1"}
    assert [each.status for each in sockets].count(psutil.CONN_LISTEN) == 1
    assert not own_neo4j.local.process().net_connections("udp")


@pytest.mark.parametrize("own_neo4j", [LONG_TERM], indirect=True)
@pytest.mark.long
def test_the_server_keeps_its_data_and_survives_a_stale_pid_file(own_neo4j, microclust):
    folder = own_neo4j.local.folder
    own_neo4j.rows("CREATE (:Kept)")
    running = microclust("neo4j", "start", "--dir", folder)
    exported = dict(shlex.split(line)[1].split("=", 1) for line in running.out.splitlines())
    assert exported == own_neo4j.access.environment()
    assert own_neo4j.access.uri in microclust("neo4j", "status", "--dir", folder).out

    assert microclust("neo4j", "stop", "--dir", folder).status == 0
    (folder / "neo4j.pid").write_text(str(os.getpid()))
    assert microclust("neo4j", "status", "--dir", folder).status == 1
    own_neo4j.restart()

    assert own_neo4j.value("RETURN COUNT { (:Kept) }") == 1


@pytest.mark.long
def test_the_demo_finds_the_planted_groups_and_leaves_nothing_behind(
    microclust, tmp_path, monkeypatch
):
    with needing_a_server():
        if not docker_runs():
            find_java(Release()), jar_folder(Release())
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setenv("NEO4J_URI", "not even a URI")
    children, page = set(psutil.Process().children()), tmp_path / "demo.html"

    with quick_java():
        outcome = microclust("demo", "--report", page)

    assert match_of(outcome) > 0.9
    assert "read back with Cypher" in outcome.out
    assert "demo --keep" in outcome.out
    assert set(psutil.Process().children()) <= children
    assert list(tmp_path.iterdir()) == [page]
    assert outcome.out.endswith(f"{page.as_uri()}\n")


def test_the_demo_stays_out_of_a_database_with_real_companies(one_neo4j, microclust):
    one_neo4j.rows("CREATE (:Company {ticker: 'a'})")

    outcome = microclust("demo", "--uri", one_neo4j.access.uri)

    assert outcome.status == 2
    assert one_neo4j.value("RETURN COUNT { () }") == 1


def test_the_demos_graph_is_loaded_only_into_a_server_that_is_named(microclust, monkeypatch):
    monkeypatch.setenv("NEO4J_URI", "not even a URI")

    outcome = microclust("demo", "--load-only")

    assert outcome.status == 2
    assert "needs --uri" in outcome.err


def test_without_a_server_the_demo_still_clusters_and_says_what_to_install(
    microclust, tmp_path, monkeypatch
):
    if docker_runs():
        pytest.skip("A Docker engine runs here, so the demo has a server.")
    for name in ("PATH", "HOME", "XDG_CACHE_HOME"):
        monkeypatch.setenv(name, str(tmp_path))
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("CONDA_CHANNEL_ALIAS", (tmp_path / "no mirror").as_uri())

    outcome = microclust("demo")

    assert outcome.out.endswith(f"{(tmp_path / 'microclust-demo.html').as_uri()}\n")
    assert match_of(outcome) > 0.9
    assert all(text in outcome.err for text in ("left out", "Install it", "could not be fetched"))
