"""A Neo4j container through testcontainers, where a Docker engine runs."""

import logging
import os
import re
import secrets
from collections.abc import Mapping
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from urllib.parse import urlsplit

from microclust_core.data.redaction import redacted
from microclust_core.servers.local import free_port
from microclust_core.servers.releases import NoServerError, Release
from microclust_core.store.database.access import Access

logger = logging.getLogger(__name__)

_HOST, _BOLT_PORT = "127.0.0.1", 7687
_OWN_FILES = re.compile(r"containers/([0-9a-f]{64})/\S* /etc/host")
_LOGGED_LINES = 20
_SOCKETS = ("/var/run/docker.sock", "~/.docker/run/docker.sock")


def docker_runs() -> bool:
    announced = "DOCKER_HOST" in os.environ or any(Path(s).expanduser().exists() for s in _SOCKETS)
    if not announced or not find_spec("testcontainers"):
        return False
    import docker
    from testcontainers.core.docker_client import get_docker_host

    if not _is_local(host := get_docker_host()):
        # Bolt is bound to the loopback interface of the engine's machine, and must stay so.
        logger.warning(
            "Docker at %s is on another machine, so Java runs Neo4j here.", redacted(host or "")
        )
        return False
    try:
        return bool(docker.from_env(timeout=5).ping())
    except (docker.errors.DockerException, OSError):
        return False


def _is_local(host: str | None) -> bool:
    address = urlsplit(host or "unix://")
    return address.scheme in ("unix", "npipe") or (
        address.scheme != "ssh" and address.hostname in ("localhost", "127.0.0.1", "::1")
    )


def _own_container() -> str | None:
    """The container that this process runs in, if it is one of the same engine."""
    import docker

    with suppress(OSError, docker.errors.DockerException):
        if found := _OWN_FILES.search(Path("/proc/self/mountinfo").read_text()):
            return str(docker.from_env().containers.get(found[1]).id)
    return None


def image_variables(settings: Mapping[str, str]) -> dict[str, str]:
    """Settings as the environment variables that Neo4j's image takes them from."""
    return {"NEO4J_" + k.replace("_", "__").replace(".", "_"): v for k, v in settings.items()}


class ContainerServer:
    """A container whose data ends with it."""

    def start(self, *, version: str, heap: str, settings: Mapping[str, str]) -> Access:
        from testcontainers.community.neo4j import Neo4jContainer
        from testcontainers.core.config import testcontainers_config

        # The reaper would listen on every interface, and remove a container that was to be kept.
        testcontainers_config.ryuk_disabled = True
        password = secrets.token_hex(16)
        self._container = Neo4jContainer(f"neo4j:{version}", username="neo4j", password=password)
        # Its own way to find the server leads to a gateway, which a port on loopback cannot serve.
        self._container.get_connection_url = self._address  # type: ignore[method-assign]
        everything = {**Release(version).settings, "server.memory.heap.max_size": heap, **settings}
        everything |= self._connect()
        self._container.with_envs(**image_variables(everything))
        logger.info("Starting Neo4j %s in a container", version)
        try:
            self._container.start()
            return Access(self._address(), "neo4j", password, "neo4j")
        except BaseException as error:
            log = self._end_of_log()
            with suppress(Exception):
                self.stop()
            # Docker, testcontainers and the driver each have their own kinds of error.
            if not isinstance(error, Exception):
                raise
            said = str(error).partition("\n")[0].partition(" Hint:")[0]
            raise NoServerError(f"Docker could not start Neo4j {version}: {said}{log}") from error

    def _connect(self) -> dict[str, str]:
        """Put Bolt on the loopback interface that this process has, and return the settings."""
        self._port: int | None = None
        if not (own := _own_container()):
            self._container.ports = {str(_BOLT_PORT): (_HOST, None)}  # type: ignore[dict-item]
            return {}
        # The engine's loopback interface is out of reach, so the server joins this network.
        self._container.ports, self._port = {}, free_port(0)
        self._container.with_kwargs(network_mode=f"container:{own}")
        return {
            "server.default_listen_address": _HOST,
            "server.bolt.listen_address": f"{_HOST}:{self._port}",
            "server.http.listen_address": f"{_HOST}:0",
        }

    def _address(self) -> str:
        engine = self._container.get_docker_client()
        return f"bolt://{_HOST}:{self._port or engine.port(self.id, _BOLT_PORT)}"

    def _end_of_log(self) -> str:
        with suppress(Exception):
            lines = b"".join(self._container.get_logs()).decode(errors="replace").splitlines()
            return "\n  ".join(["\nIts log ends with:", *lines[-_LOGGED_LINES:]]) * bool(lines)
        return ""

    @property
    def id(self) -> str:
        return str(self._container.get_wrapped_container().short_id)

    def stop(self) -> None:
        self._container.stop()
