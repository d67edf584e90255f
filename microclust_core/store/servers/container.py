"""A Neo4j container through testcontainers, where a Docker engine runs."""

import logging
import os
import secrets
from collections.abc import Mapping
from importlib.util import find_spec
from pathlib import Path

from microclust_core.store.database.access import Access
from microclust_core.store.servers.releases import NoServerError, Release

logger = logging.getLogger(__name__)

_BOLT_PORT = 7687
_SOCKETS = ("/var/run/docker.sock", "~/.docker/run/docker.sock")


def docker_runs() -> bool:
    announced = "DOCKER_HOST" in os.environ or any(Path(s).expanduser().exists() for s in _SOCKETS)
    if not announced or not find_spec("testcontainers"):
        return False
    import docker

    try:
        return bool(docker.from_env(timeout=5).ping())
    except (docker.errors.DockerException, OSError):
        return False


def image_variables(settings: Mapping[str, str]) -> dict[str, str]:
    """Settings as the environment variables that Neo4j's image takes them from."""
    return {
        "NEO4J_" + name.replace("_", "__").replace(".", "_"): value
        for name, value in settings.items()
    }


class ContainerServer:
    """A container whose data ends with it."""

    def start(self, *, version: str, heap: str, settings: Mapping[str, str]) -> Access:
        from docker.errors import DockerException
        from testcontainers.community.neo4j import Neo4jContainer
        from testcontainers.core.config import testcontainers_config

        # The reaper would listen on every interface, and remove a container that was to be kept.
        testcontainers_config.ryuk_disabled = True
        password = secrets.token_hex(16)
        self._container = Neo4jContainer(f"neo4j:{version}", username="neo4j", password=password)
        self._container.ports = {str(_BOLT_PORT): ("127.0.0.1", None)}  # type: ignore[dict-item]
        everything = {**Release(version).settings, "server.memory.heap.max_size": heap, **settings}
        self._container.with_envs(**image_variables(everything))
        logger.info("Starting Neo4j %s in a container", version)
        try:
            self._container.start()
        except BaseException as error:
            self.stop()
            if isinstance(error, DockerException | TimeoutError):
                raise NoServerError(f"Docker could not start Neo4j {version}: {error}") from error
            raise
        return Access(self._container.get_connection_url(), "neo4j", password, "neo4j")

    @property
    def id(self) -> str:
        return str(self._container.get_wrapped_container().short_id)

    def stop(self) -> None:
        self._container.stop()
