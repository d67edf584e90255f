"""These need an engine, and so run only under `make test-containers`."""

import os
import sys
from pathlib import Path

import docker
import pytest

from microclust_core.servers.container import ContainerServer
from microclust_core.servers.releases import LONG_TERM, NoServerError
from tests.integration.support.servers import Neo4j

pytestmark = pytest.mark.containers

FROM_WITHIN = """
import psutil
from microclust_core.servers.scratch import scratch_server
from microclust_core.store.database.connection import connect

with scratch_server(heap="512m") as scratch, connect(scratch.access) as database:
    listening = {each.laddr.ip for each in psutil.net_connections() if each.status == "LISTEN"}
    print(type(scratch.server).__name__, database.read("RETURN 1 AS one"), *listening)
"""


def test_a_container_listens_on_loopback_takes_its_settings_and_leaves_nothing():
    engine, server = docker.from_env(), ContainerServer()
    access = server.start(version=LONG_TERM, heap="512m", settings={"db.transaction.timeout": "7m"})
    name = server.id
    try:
        ports = engine.containers.get(name).ports
        with Neo4j(access) as neo4j:
            asked = ["db.transaction.timeout", "dbms.usage_report.enabled"]
            values = neo4j.column("SHOW SETTINGS $names YIELD value", names=asked)
    finally:
        server.stop()

    assert [each["HostIp"] for bound in ports.values() for each in bound or ()] == ["127.0.0.1"]
    assert sorted(values) == ["7m", "false"]
    with pytest.raises(docker.errors.NotFound):
        engine.containers.get(name)


def test_a_container_that_cannot_start_shows_its_log():
    with pytest.raises(NoServerError, match=r"(?s)Its log ends with.*no\.such\.setting"):
        ContainerServer().start(version=LONG_TERM, heap="512m", settings={"no.such.setting": "1"})


def test_from_within_a_container_the_server_is_on_that_ones_loopback(pytestconfig):
    """As in a CI job that has the engine's socket. This machine's Python runs in there."""
    socket = os.environ.get("DOCKER_HOST", "unix:///var/run/docker.sock")
    shared = {"/usr", "/lib", "/lib64", sys.base_prefix, sys.prefix, str(pytestconfig.rootpath)}
    volumes = [f"{path}:{path}:ro" for path in sorted(shared) if Path(path).exists()]
    inner = docker.from_env().containers.run(
        f"neo4j:{LONG_TERM}",
        ["-c", FROM_WITHIN],
        entrypoint=[sys.executable],
        environment={"DOCKER_HOST": "unix:///engine.sock"},
        volumes=[*volumes, f"{socket.removeprefix('unix://')}:/engine.sock"],
        detach=True,
    )
    try:
        inner.wait()
        said = inner.logs().decode()
    finally:
        inner.remove(force=True)

    assert (
        said.replace("::ffff:", "").splitlines()[-1] == "ContainerServer [{'one': 1}] 127.0.0.1"
    ), said
