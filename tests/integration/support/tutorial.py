"""Follow the tutorial as a reader would: with a server and an Airflow that it sets up itself."""

import os
import subprocess
import sys
from unittest import mock

from microclust_core.servers.jars import jar_folder
from microclust_core.servers.java import find_java
from microclust_core.servers.releases import Release
from tests.docs.examples import run_page
from tests.integration.support.servers import needing_a_server, quick_java


def follow_the_tutorial(folder, programs=None):
    with needing_a_server():
        find_java(Release()), jar_folder(Release())
    foreign = ("AIRFLOW", "NEO4J_", "PYTHONPATH")
    environment = {k: v for k, v in os.environ.items() if not k.startswith(foreign)}
    environment["MICROCLUST_SERVER_DIR"] = str(folder / "server")
    with mock.patch.dict(os.environ, environment, clear=True), quick_java():
        try:
            run_page("docs/tutorial.md", folder, programs=programs)
        finally:
            subprocess.run([sys.executable, "-m", "microclust_core", "-q", "neo4j", "stop"])
