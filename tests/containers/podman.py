"""A Podman of the tests' own, which leaves the machine's network, mounts and images as they are.

python -m tests.containers.podman FOLDER COMMAND...    # within new namespaces
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from microclust_core.servers.jars import jar_folder
from microclust_core.servers.java import find_java
from microclust_core.servers.releases import Release
from tests.containers.image import write_image
from tests.integration.support.servers import RELEASES
from tests.programs import programs

PACKAGES = ("podman", "crun", "netavark", "iptables", "iproute2")
# Nested in a sandbox, a container can have neither control groups nor the usual limits.
SETTINGS = """\
[containers]
cgroups = "disabled"
default_ulimits = ["nofile=4096:4096", "nproc=4096:4096"]
[engine]
cgroup_manager = "cgroupfs"
events_logger = "file"
runtime = "crun"
[network]
network_backend = "netavark"
"""


def run(command):
    """Fetch all that needs the network first, since the namespace has none."""
    if os.geteuid():
        sys.exit("Without a Docker engine, this needs root: Podman gets a network of its own.")
    _install()
    for release in map(Release, _releases(command)):
        jar_folder(release), find_java(release)
    isolated = ["unshare", "--net", "--mount", "--propagation", "private"]
    for_airflow = {"postgres": "postgresql"} if _may_run_airflow(command) else {}
    with tempfile.TemporaryDirectory() as folder, programs(**for_airflow) as found:
        path = os.pathsep.join([os.environ["PATH"], *(str(e.parent) for e in found.values())])
        inside = [sys.executable, "-m", __name__, folder, *command]
        return subprocess.call([*isolated, *inside], env=os.environ | {"PATH": path})


def _releases(command):
    """An image takes a while to make, so none is made for a release that `-k` leaves out."""
    return [each for each in RELEASES if f"not {each.partition('.')[0]}" not in command]


def _may_run_airflow(command):
    return any(each.endswith("integration") or "airflow" in each for each in command[1:])


def _install():
    if all(map(shutil.which, ("podman", "crun", "iptables", "ip"))):
        return
    if not shutil.which("apt-get"):
        sys.exit(f"There is no Docker engine. Start one, or install {', '.join(PACKAGES)}.")
    quiet = os.environ | {"DEBIAN_FRONTEND": "noninteractive"}
    for words in (["update"], ["install", "-y", "--no-install-recommends", *PACKAGES]):
        subprocess.run(["apt-get", "-qq", *words], env=quiet, check=True, stdout=subprocess.DEVNULL)


def _serve(folder, command):
    subprocess.run(["ip", "link", "set", "lo", "up"], check=True)
    # crun refuses a mix of the two versions of cgroups.
    if Path("/sys/fs/cgroup/unified").is_mount():
        subprocess.run(["umount", "/sys/fs/cgroup/unified"], check=True)
    (folder / "containers.conf").write_text(SETTINGS)
    socket = folder / "podman.sock"
    os.environ |= {
        "CONTAINERS_CONF": f"{folder}/containers.conf",
        "DOCKER_HOST": f"unix://{socket}",
    }
    places = {"--root": "images", "--runroot": "run", "--tmpdir": "tmp"}
    podman = ["podman", *(f"{flag}={folder / name}" for flag, name in places.items())]
    for version in _releases(command):
        settings = ["--quiet", "--change", 'ENTRYPOINT ["/bin/bash", "/start.sh"]']
        importing = [*podman, "import", *settings, "-", f"docker.io/library/neo4j:{version}"]
        with subprocess.Popen(importing, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL) as tar:
            write_image(Release(version), tar.stdin)
        if tar.returncode:
            sys.exit("Podman could not import the image.")
    with subprocess.Popen(
        [*podman, "system", "service", "--time=0", f"unix://{socket}"]
    ) as service:
        try:
            while not socket.exists() and service.poll() is None:
                time.sleep(0.1)
            return subprocess.call(command)
        finally:
            service.terminate()
            subprocess.run([*podman, "rm", "--all", "--force", "--time=0"], capture_output=True)


if __name__ == "__main__":
    sys.exit(_serve(Path(sys.argv[1]), sys.argv[2:]))
