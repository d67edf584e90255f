"""Through the real Docker client and testcontainers, against a stand-in for the engine."""

import json
import re
import struct
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from testcontainers.core.config import testcontainers_config

from microclust_core.servers.container import docker_runs
from microclust_core.servers.local import LocalServer
from microclust_core.servers.scratch import scratch_server
from microclust_core.store.database.access import Access

LOG = b"Invalid memory configuration - exceeds physical memory.\n"
BY_JAVA = Access("bolt://127.0.0.1:1")


class Engine(BaseHTTPRequestHandler):
    """Its containers exit at once."""

    def answer(self):
        path = re.sub(r"^/v[\d.]+|\?.*", "", self.path)
        body = self.rfile.read(int(self.headers.get("Content-Length") or 0))
        self.server.calls.append((self.command, path, body))
        state = {"Status": "exited", "ExitCode": 3, "Error": ""}
        reply = {"ApiVersion": "1.45", "Id": "c0ffee", "State": state, "Config": {"Tty": False}}
        data = {"/_ping": b"OK"}.get(path) or json.dumps(reply).encode()
        if path.endswith("/logs"):
            data = (struct.pack(">BxxxL", 1, len(LOG)) + LOG) * ("stdout=1" in self.path)
        self.send_response(200)
        self.send_header("Content-Length", str(len(data)))
        self.end_headers()
        self.wfile.write(data)

    do_GET = do_POST = do_DELETE = answer

    def log_message(self, *_):
        pass


@pytest.fixture
def engine(monkeypatch):
    with ThreadingHTTPServer(("127.0.0.1", 0), Engine) as server:
        server.calls = []
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setenv("DOCKER_HOST", f"tcp://127.0.0.1:{server.server_address[1]}")
        monkeypatch.setenv("NO_PROXY", "127.0.0.1")
        monkeypatch.setattr(testcontainers_config, "tc_properties", {})
        yield server
        server.shutdown()


def test_a_container_that_exits_shows_its_log_is_removed_and_java_takes_over(
    engine, monkeypatch, caplog
):
    monkeypatch.setattr(LocalServer, "start", lambda *_, **__: BY_JAVA)

    with scratch_server() as scratch:
        assert scratch.access == BY_JAVA

    assert "exit code: 3" in caplog.text
    assert LOG.decode().strip() in caplog.text
    assert ("DELETE", "/containers/c0ffee", b"") in engine.calls
    (created,) = [json.loads(body) for _, path, body in engine.calls if path.endswith("/create")]
    assert created["HostConfig"]["PortBindings"] == {
        "7687/tcp": [{"HostIp": "127.0.0.1", "HostPort": ""}]
    }


@pytest.mark.parametrize("host", ["tcp://docker.invalid:2376", "ssh://me@docker.invalid"])
def test_an_engine_on_another_machine_is_not_even_asked(engine, monkeypatch, caplog, host):
    assert docker_runs()
    monkeypatch.setenv("DOCKER_HOST", host)
    monkeypatch.setattr("docker.from_env", lambda **_: pytest.fail("It was asked."))

    assert not docker_runs()
    assert "on another machine" in caplog.text
