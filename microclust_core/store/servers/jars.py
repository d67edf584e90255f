"""Fetch Neo4j's jars through Maven, so that the user's mirrors and proxies apply.

Neo4j is under the GPL: it is never bundled, and runs as a process of its own.
"""

import logging
import shutil
import subprocess
import tempfile
from pathlib import Path

from filelock import FileLock
from platformdirs import user_cache_path

from microclust_core.store.servers.releases import NoServerError, Release

logger = logging.getLogger(__name__)

_POM = """\
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <groupId>microclust</groupId>
  <artifactId>local-server</artifactId>
  <version>1</version>
  <packaging>pom</packaging>
  <dependencies>
    <dependency>
      <groupId>org.neo4j</groupId>
      <artifactId>neo4j</artifactId>
      <version>{version}</version>
    </dependency>
  </dependencies>
</project>
"""


def jar_folder(release: Release) -> Path:
    """The cached jars of a release. The folder appears only once it is complete."""
    cache = user_cache_path("microclust", ensure_exists=True)
    folder = cache / f"neo4j-{release.version}"
    with FileLock(cache / "download.lock"):
        if not folder.is_dir():
            with tempfile.TemporaryDirectory(dir=cache) as scratch:
                _resolve(release, Path(scratch)).rename(folder)
    return folder


def _resolve(release: Release, scratch: Path) -> Path:
    maven = shutil.which("mvn")
    if not maven:
        raise NoServerError(
            "Maven is needed to fetch Neo4j, and `mvn` is not on the PATH. Install it, "
            "as with `apt install maven` or `brew install maven`."
        )
    logger.info("Fetching Neo4j %s through Maven, once", release.version)
    (scratch / "pom.xml").write_text(_POM.format(version=release.version))
    goal = ["dependency:copy-dependencies", "-DincludeScope=runtime", "-DoutputDirectory=jars"]
    answer = subprocess.run(
        [maven, "--batch-mode", "--quiet", *goal], cwd=scratch, capture_output=True, text=True
    )
    if answer.returncode:
        reason = (answer.stdout + answer.stderr).strip().partition("\n")[0]
        raise NoServerError(
            f"Maven could not fetch Neo4j {release.version}. Check the release's number, your "
            f"network and your Maven settings. Maven said: {reason}"
        )
    return scratch / "jars"
