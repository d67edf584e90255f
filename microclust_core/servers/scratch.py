"""A server of one's own for a while: a container if Docker can start one, else a local process."""

import logging
import shlex
import shutil
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

from microclust_core.servers.container import ContainerServer, docker_runs
from microclust_core.servers.local import DEFAULT_HEAP, LocalServer
from microclust_core.servers.releases import LONG_TERM, NoServerError
from microclust_core.store.database.access import Access

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class ScratchServer:
    access: Access
    server: LocalServer | ContainerServer
    _clean_up: ExitStack

    def stop_command(self, program: str) -> str:
        """The shell line that ends a server that was kept, and removes its data."""
        if isinstance(self.server, ContainerServer):
            return f"docker rm --force --volumes {self.server.id}"
        folder = shlex.quote(str(self.server.folder))
        return f"{program} neo4j stop --dir {folder} && rm -r {folder}"

    def keep(self) -> None:
        """Leave the server running when the `with` block ends."""
        self._clean_up.pop_all()


@contextmanager
def scratch_server(
    version: str = LONG_TERM, *, heap: str = DEFAULT_HEAP, settings: Mapping[str, str] | None = None
) -> Iterator[ScratchServer]:
    """Start an empty server, and remove every trace of it afterwards."""
    with ExitStack() as clean_up:
        if access := _in_a_container(container := ContainerServer(), version, heap, settings or {}):
            clean_up.callback(container.stop)
            yield ScratchServer(access, container, clean_up)
        else:
            local = LocalServer(Path(tempfile.mkdtemp(prefix="microclust-neo4j-")))
            clean_up.callback(shutil.rmtree, local.folder)
            clean_up.callback(local.stop, patience=0)
            access = local.start(version=version, heap=heap, settings=settings)
            yield ScratchServer(access, local, clean_up)


def _in_a_container(
    container: ContainerServer, version: str, heap: str, settings: Mapping[str, str]
) -> Access | None:
    try:
        if docker_runs():
            return container.start(version=version, heap=heap, settings=settings)
    except NoServerError as error:
        logger.warning("%s\nTrying with Java instead.", error)
    return None
