"""An image for where no registry can be reached: this machine's Java, and Neo4j's jars.

It starts as the official image does, so it tests our use of containers, and not that image.
"""

import io
import re
import shutil
import subprocess
import tarfile
from pathlib import Path

from microclust_core.servers.jars import jar_folder
from microclust_core.servers.java import find_java
from microclust_core.servers.local import JAVA_OPTIONS

START = """\
set -eu
{{
  echo server.default_listen_address=${{NEO4J_server_default__listen__address:-0.0.0.0}}
  echo server.bolt.enabled=true
  echo server.http.enabled=true
  for name in ${{!NEO4J_@}}; do
    [[ $name == NEO4J_AUTH || $name == *default__listen__address ]] && continue
    setting=${{name#NEO4J_}} && setting=${{setting//_/.}}
    echo "${{setting//../_}}=${{!name}}"
  done
}} > /neo4j/conf/neo4j.conf
export NEO4J_HOME=/neo4j NEO4J_CONF=/neo4j/conf LD_LIBRARY_PATH=/java/lib
java=(/java/bin/java {options} -XX:TieredStopAtLevel=1 -XX:+UseSerialGC -cp '/jars/*')
"${{java[@]}}" -Dbasedir=/neo4j org.neo4j.server.startup.Neo4jAdminCommand \\
  dbms set-initial-password "${{NEO4J_AUTH#neo4j/}}"
exec "${{java[@]}}" "-Xmx$NEO4J_server_memory_heap_max__size" {main} \\
  --home-dir=/neo4j --config-dir=/neo4j/conf --console-mode
"""


def write_image(release, stream):
    home, bash = find_java(release).resolve().parents[1], shutil.which("bash")
    with tarfile.open(fileobj=stream, mode="w|", dereference=True) as tar:
        for part in ("bin/java", "conf", "lib"):
            for file in _files(home / part):
                tar.add(file, Path("java", file.relative_to(home)))
        tar.add(jar_folder(release), "jars")
        tar.add(bash, "bin/bash")
        for library in _libraries([bash, home / "bin/java", *home.glob("lib/**/*.so")]):
            if not Path(library).resolve().is_relative_to(home):
                tar.add(library)
        script = START.format(options=" ".join(JAVA_OPTIONS), main=release.main_class).encode()
        for name, content in (
            ("start.sh", script),
            ("neo4j/conf/neo4j.conf", b""),
            ("tmp/.keep", b""),
        ):
            entry = tarfile.TarInfo(name)
            entry.size = len(content)
            tar.addfile(entry, io.BytesIO(content))


def _files(path):
    """Without Java's sources, and without the links that lead nowhere."""
    return (each for each in (path, *path.rglob("*")) if each.is_file() and each.name != "src.zip")


def _libraries(programs):
    headless = [
        each for each in programs if not re.search("awt|splash|font|sound", Path(each).name)
    ]
    listed = subprocess.run(["ldd", *headless], capture_output=True, text=True).stdout
    return set(re.findall(r"(/\S+) \(0x", listed))
