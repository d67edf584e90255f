"""Find a Java runtime that a release of Neo4j runs on."""

import os
import re
import shutil
import subprocess
from collections.abc import Iterator
from pathlib import Path

from microclust_core.servers.releases import Release
from microclust_core.servers.toolchain import fetched_tools

# Where Linux packages, macOS installers, Homebrew and SDKMAN put their runtimes.
_USUAL_HOMES = (
    ("/usr/lib/jvm", "*"),
    ("/Library/Java/JavaVirtualMachines", "*/Contents/Home"),
    ("/opt/homebrew/opt", "openjdk*"),
    ("~/.sdkman/candidates/java", "*"),
)


def find_java(release: Release) -> Path:
    """The first fitting `java` in JAVA_HOME, on the PATH, in the usual places, or else fetched."""
    found = set()
    for java in _candidates():
        version = _major_version(java)
        if version in release.java_versions:
            return java
        if version:
            found.add(version)
    wanted = " or ".join(map(str, release.java_versions))
    present = f"only Java {', '.join(map(str, sorted(found)))}" if found else "no Java"
    lacking = (
        f"Neo4j {release.version} needs Java {wanted}, and this machine has {present}. "
        "Install it, or point JAVA_HOME at it."
    )
    return fetched_tools(lacking) / "bin" / "java"


def _candidates() -> Iterator[Path]:
    if home := os.environ.get("JAVA_HOME"):
        yield Path(home, "bin", "java")
    if on_path := shutil.which("java"):
        yield Path(on_path)
    for folder, pattern in _USUAL_HOMES:
        yield from sorted(Path(folder).expanduser().glob(f"{pattern}/bin/java"))


def _major_version(java: Path) -> int | None:
    try:
        answer = subprocess.run([java, "-version"], capture_output=True, text=True, timeout=60)
    except (OSError, subprocess.TimeoutExpired):
        return None
    match = re.search(r'version "(\d+)', answer.stderr)
    return int(match[1]) if match else None
