"""`make test-containers`: run pytest with every shared Neo4j server in a container.

Docker and the official image serve where they can. Otherwise Podman runs a local image.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from microclust_core.servers.container import docker_runs
from tests.containers import podman
from tests.integration.support.servers import CONTAINER_LOG, RELEASES


def official_images_are_there():
    import docker

    try:
        return docker_runs() and all(docker.from_env().images.pull("neo4j", v) for v in RELEASES)
    except docker.errors.DockerException as error:
        print(f"Docker cannot pull the official image: {error}")
        return False


def main(arguments):
    with tempfile.NamedTemporaryFile("r") as log:
        os.environ[CONTAINER_LOG] = log.name
        command = [str(Path(sys.executable).with_name("pytest")), *arguments]
        if official_images_are_there():
            engine, status = "Docker, on the official image", subprocess.call(command)
        else:
            engine, status = "Podman, on a local image", podman.run(command)
        started = log.read().split()
    if not started:
        return "No container was started, so this run shows nothing about containers."
    print(f"Neo4j {' and '.join(sorted(set(started)))} ran in {engine}.")
    return status


sys.exit(main(sys.argv[1:]))
