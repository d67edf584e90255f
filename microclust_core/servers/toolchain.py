"""Java and Maven from conda-forge, for a machine that lacks one of them.

py-rattler, of the extra `server`, fetches them into the user's cache and checks each package's
SHA-256. The channel is looked for where the user's conda settings say.
"""

import asyncio
import logging
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import yaml
from filelock import FileLock
from platformdirs import user_cache_path

from microclust_core.servers.releases import NoServerError

logger = logging.getLogger(__name__)

_CHANNEL = "conda-forge"
# Every release of Neo4j that can be started runs on this Java.
_PACKAGES = ("openjdk 21.*", "maven 3.*")
_SETTINGS = ("~/.mambarc", "~/.condarc", "~/.config/conda/.condarc", "/etc/conda/.condarc")


def fetched_tools(lacking: str) -> Path:
    """The folder whose `bin` has `java` and `mvn`. `lacking` says why, and what else would do."""
    cache = user_cache_path("microclust", ensure_exists=True)
    folder = cache / "java-and-maven"
    with FileLock(cache / "tools.lock"):
        if not (folder / "complete").exists():
            if not find_spec("rattler"):
                raise NoServerError(f"{lacking} With the extra `server`, microclust fetches it.")
            logger.info("Fetching Java and Maven from %s, once", _CHANNEL)
            shutil.rmtree(folder, ignore_errors=True)
            fetch(_PACKAGES, folder, lacking)
            (folder / "complete").touch()
    return folder


def fetch(packages: Sequence[str], folder: Path, lacking: str) -> None:
    with tempfile.TemporaryDirectory(dir=folder.parent) as downloads:
        # After one download has failed, py-rattler's threads go on writing the others.
        # Only the end of their process stops them.
        command = [sys.executable, "-P", "-m", __name__, str(folder), downloads, channel()]
        done = subprocess.run([*command, *packages], capture_output=True, text=True)
    if done.returncode:
        said = " ".join((done.stdout or done.stderr).split())
        raise NoServerError(f"{lacking} It could not be fetched: {said}")


def channel() -> str:
    """conda-forge's name, or the address of the user's mirror of it."""
    for settings in _conda_settings():
        with suppress(KeyError, IndexError, TypeError):
            return str(settings["mirrored_channels"][_CHANNEL][0])
        with suppress(KeyError, TypeError):
            return f"{settings['custom_channels'][_CHANNEL].rstrip('/')}/{_CHANNEL}"
        if alias := settings.get("channel_alias"):
            return f"{str(alias).rstrip('/')}/{_CHANNEL}"
        for each in settings.get("channels") or ():
            if str(each).rstrip("/").endswith(f"/{_CHANNEL}"):
                return str(each)
    return _CHANNEL


def _conda_settings() -> Iterator[dict[str, Any]]:
    """The one that overrules the others comes first."""
    yield {"channel_alias": os.environ.get("CONDA_CHANNEL_ALIAS")}
    for name in filter(None, (*map(os.environ.get, ("MAMBARC", "CONDARC")), *_SETTINGS)):
        with suppress(OSError, yaml.YAMLError):
            settings = yaml.safe_load(os.path.expandvars(Path(name).expanduser().read_text()))
            if isinstance(settings, dict):
                yield settings


async def _install(folder: Path, downloads: Path, source: str, *packages: str) -> None:
    import rattler

    records = await rattler.solve(
        [source],
        packages,
        gateway=rattler.Gateway(cache_dir=downloads / "index"),
        virtual_packages=rattler.VirtualPackage.detect(),
    )
    await rattler.install(records, folder, cache_dir=downloads / "packages", show_progress=False)


if __name__ == "__main__":
    status = 1
    try:
        asyncio.run(_install(Path(sys.argv[1]), Path(sys.argv[2]), *sys.argv[3:]))
        status = 0
    except Exception as error:  # py-rattler's errors have no common base.
        print(error, flush=True)
    # Those threads could crash an interpreter that shuts down in order.
    os._exit(status)
