"""A server of one's own for a while: a container where Docker runs, else a local process."""

import shlex
import shutil
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

from microclust_core.store.access import Access
from microclust_core.store.servers.container import ContainerServer, docker_runs
from microclust_core.store.servers.local import DEFAULT_HEAP, LocalServer
from microclust_core.store.servers.releases import LONG_TERM


@dataclass(frozen=True)
class ScratchServer:
    access: Access
    stop_command: str
    _clean_up: ExitStack

    def keep(self) -> None:
        """Leave the server running when the `with` block ends."""
        self._clean_up.pop_all()


@contextmanager
def scratch_server(
    version: str = LONG_TERM, *, heap: str = DEFAULT_HEAP, settings: Mapping[str, str] | None = None
) -> Iterator[ScratchServer]:
    """Start an empty server, and remove every trace of it afterwards."""
    with ExitStack() as clean_up:
        if docker_runs():
            container = ContainerServer()
            access = container.start(version=version, heap=heap, settings=settings or {})
            clean_up.callback(container.stop)
            yield ScratchServer(access, f"docker rm --force --volumes {container.id}", clean_up)
        else:
            local = LocalServer(Path(tempfile.mkdtemp(prefix="microclust-neo4j-")))
            clean_up.callback(shutil.rmtree, local.folder)
            clean_up.callback(local.stop, patience=0)
            access = local.start(version=version, heap=heap, settings=settings)
            stop_command = f"microclust neo4j stop --dir {shlex.quote(str(local.folder))}"
            yield ScratchServer(access, stop_command, clean_up)
