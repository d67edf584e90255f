"""Fetch Neo4j's jars through Maven, so that the user's mirrors and proxies apply.

Neo4j is under the GPL: it is never bundled, and runs as a process of its own.
"""

import logging
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

from filelock import FileLock
from platformdirs import user_cache_path

from microclust_core.servers.java import find_java
from microclust_core.servers.releases import NoServerError, Release
from microclust_core.servers.toolchain import fetched_tools
from microclust_core.servers.trust_store import PASSWORD, write_trust_store

logger = logging.getLogger(__name__)

_NO_MAVEN = (
    "Maven is needed to fetch Neo4j, and `mvn` is not on the PATH. Install it, "
    "as with `apt install maven` or `brew install maven`."
)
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
    maven = shutil.which("mvn") or fetched_tools(_NO_MAVEN) / "bin" / "mvn"
    logger.info("Fetching Neo4j %s through Maven, once", release.version)
    (scratch / "pom.xml").write_text(_POM.format(version=release.version))
    goal = ["dependency:copy-dependencies", "-DincludeScope=runtime", "-DoutputDirectory=jars"]
    answer = subprocess.run(
        [maven, "--batch-mode", "--quiet", "--strict-checksums", *goal],
        cwd=scratch,
        env=_environment(release, scratch),
        capture_output=True,
        text=True,
    )
    if answer.returncode:
        reason = (answer.stdout + answer.stderr).strip().partition("\n")[0]
        raise NoServerError(
            f"Maven could not fetch Neo4j {release.version}. Check the release's number, your "
            f"network and your Maven settings. Maven said: {reason}"
        )
    return scratch / "jars"


def _environment(release: Release, scratch: Path) -> dict[str, str]:
    """Maven runs on the machine's own Java, as it is set up, or else on the one for the server."""
    if os.environ.get("JAVA_HOME") or shutil.which("java"):
        return dict(os.environ)
    environment = os.environ | {"JAVA_HOME": str(find_java(release).resolve().parents[1])}
    if os.environ.get("SSL_CERT_FILE"):
        write_trust_store(scratch / "trusted.jks")
        options = (
            f"-Djavax.net.ssl.trustStore=trusted.jks -Djavax.net.ssl.trustStorePassword={PASSWORD}"
        )
        environment["MAVEN_OPTS"] = f"{options} {os.environ.get('MAVEN_OPTS', '')}"
    return environment
