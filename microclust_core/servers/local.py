"""A Neo4j Community process on this machine's loopback interface, with its data in one folder."""

import json
import logging
import os
import re
import secrets
import socket
import subprocess
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path

import psutil
from filelock import FileLock
from platformdirs import user_data_path

from microclust_core.data.errors import InputError, StoreError
from microclust_core.servers.jars import jar_folder
from microclust_core.servers.java import find_java
from microclust_core.servers.releases import LONG_TERM, Release
from microclust_core.store.database.access import Access

logger = logging.getLogger(__name__)

DEFAULT_HEAP = "2g"

_HOST = "127.0.0.1"
_START_SECONDS = 300
_STOP_SECONDS = 120
_OPENED_PACKAGES = ("java.nio", "java.io", "sun.nio.ch", "java.util.concurrent")
JAVA_OPTIONS = (
    *(f"--add-opens=java.base/{package}=ALL-UNNAMED" for package in _OPENED_PACKAGES),
    "--enable-native-access=ALL-UNNAMED",
    "-Dfile.encoding=UTF-8",
    "-XX:+ExitOnOutOfMemoryError",
)


@dataclass(frozen=True)
class _Saved:
    """What a folder remembers from one start to the next."""

    version: str
    password: str
    port: int
    format: int = 1


class LocalServer:
    """The server that lives in `folder`, whether or not it is running."""

    def __init__(self, folder: Path | None = None) -> None:
        usual = os.environ.get("MICROCLUST_SERVER_DIR") or user_data_path("microclust") / "neo4j"
        self.folder = Path(folder or usual).resolve()
        self.log = self.folder / "console.log"
        self._saved_file = self.folder / "microclust-server.json"
        self._pid_file = self.folder / "neo4j.pid"
        self._lock_file = self.folder / "start.lock"
        self._home_argument = f"--home-dir={self.folder}"

    def process(self) -> psutil.Process | None:
        """The running server. A pid file is believed only if that process serves this folder."""
        with suppress(OSError, ValueError, OverflowError, psutil.Error):
            process = psutil.Process(int(self._pid_file.read_text()))
            if self._home_argument in process.cmdline():
                return process
        running = psutil.process_iter(["cmdline"])
        return next((p for p in running if self._home_argument in (p.info["cmdline"] or ())), None)

    def access(self) -> Access | None:
        """How to reach the server, if it is running."""
        saved = self._saved()
        return _access(saved) if saved and self.process() else None

    def start(
        self,
        *,
        version: str | None = None,
        heap: str = DEFAULT_HEAP,
        settings: Mapping[str, str] | None = None,
    ) -> Access:
        """Start the server unless it is running, and return once it answers."""
        if not re.fullmatch(r"[1-9]\d*[mg]", heap, re.IGNORECASE):
            raise InputError(f"{heap!r} is not a heap size, such as 512m or 2g.")
        self._refuse_foreign_folder()
        self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        with FileLock(self._lock_file):
            saved = self._saved() or _Saved(version or LONG_TERM, secrets.token_hex(16), port=0)
            if version not in (None, saved.version):
                raise InputError(
                    f"{self.folder} holds the data of Neo4j {saved.version}, not {version}. "
                    "Choose another folder with --dir."
                )
            if process := self.process():
                self._wait_until_started(process)
                return _access(saved)
            return self._launch(saved, heap, settings or {})

    def stop(self, *, patience: float = _STOP_SECONDS) -> bool:
        """Stop the server, by force after `patience` seconds. Tell whether it was running."""
        process = self.process()
        if process:
            with suppress(psutil.NoSuchProcess):
                process.terminate()
                if not _ends_within(process, patience):
                    process.kill()
                    _ends_within(process, _STOP_SECONDS)
        if self._saved_file.exists():
            self._pid_file.unlink(missing_ok=True)
        return process is not None

    def _refuse_foreign_folder(self) -> None:
        if self._saved_file.exists() or not self.folder.exists():
            return
        if not self.folder.is_dir() or set(self.folder.iterdir()) - {self._lock_file}:
            raise InputError(
                f"{self.folder} holds other files. Give --dir a new or an empty folder."
            )

    def _saved(self) -> _Saved | None:
        if not self._saved_file.is_file():
            return None
        try:
            return _Saved(**json.loads(self._saved_file.read_text()))
        except (ValueError, TypeError):
            raise InputError(
                f"{self._saved_file} is damaged. Restore it, or choose another folder with --dir."
            ) from None

    def _launch(self, saved: _Saved, heap: str, settings: Mapping[str, str]) -> Access:
        release = Release(saved.version)
        java = [str(find_java(release)), *JAVA_OPTIONS, "-cp", str(jar_folder(release) / "*")]
        saved = replace(saved, port=free_port(saved.port))
        _write_privately(self._saved_file, json.dumps(asdict(saved)))
        self._configure(saved.port, {**release.settings, **settings})
        logger.info("Starting Neo4j %s in %s", release.version, self.folder)
        if not (self.folder / "data" / "dbms" / "auth.ini").exists():
            self._set_password(java, saved.password)
        places = [self._home_argument, f"--config-dir={self.folder / 'conf'}"]
        with self.log.open("w") as log:
            process = psutil.Popen(
                [*java, f"-Xmx{heap}", release.main_class, *places, "--console-mode"],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                cwd=self.folder,
                start_new_session=True,
            )
        try:
            self._pid_file.write_text(f"{process.pid}\n")
            self._wait_until_started(process)
        except BaseException:
            self.stop()
            raise
        return _access(saved)

    def _configure(self, port: int, settings: Mapping[str, str]) -> None:
        everything = {
            "server.default_listen_address": _HOST,
            "server.bolt.enabled": "true",
            "server.bolt.listen_address": f"{_HOST}:{port}",
            "server.bolt.advertised_address": f"{_HOST}:{port}",
            "server.http.enabled": "false",
            "server.https.enabled": "false",
            "dbms.security.auth_enabled": "true",
            "db.tx_log.rotation.retention_policy": "2 files",
            **settings,
        }
        lines = ["# microclust writes this file at every start."]
        lines += [f"{name}={value}" for name, value in everything.items()]
        (self.folder / "conf").mkdir(exist_ok=True)
        (self.folder / "conf" / "neo4j.conf").write_text("\n".join(lines) + "\n")

    def _set_password(self, java: list[str], password: str) -> None:
        # In a file, the password stays out of the list of processes.
        arguments = self.folder / "set-password.args"
        command = "org.neo4j.server.startup.Neo4jAdminCommand dbms set-initial-password"
        _write_privately(arguments, f"{command} {password}")
        try:
            answer = subprocess.run(
                [*java, f"-Dbasedir={self.folder}", f"@{arguments}"],
                env=_environment(self.folder),
                cwd=self.folder,
                capture_output=True,
                text=True,
            )
        finally:
            arguments.unlink()
        if answer.returncode:
            raise StoreError(f"Neo4j could not set its password: {answer.stderr.strip()}")

    def _wait_until_started(self, process: psutil.Process) -> None:
        deadline = time.monotonic() + _START_SECONDS
        while " Started." not in (log := self.log.read_text(errors="replace")):
            if _has_ended(process) or time.monotonic() > deadline:
                last_lines = "\n".join(line for line in log.splitlines()[-40:] if line[:1] != "\t")
                raise StoreError(f"Neo4j did not start. {self.log} ends with:\n{last_lines}")
            time.sleep(0.1)


def _environment(home: Path) -> dict[str, str]:
    """This process's environment, with Neo4j's own tools pointed at `home` and nowhere else."""
    return os.environ | {"NEO4J_HOME": str(home), "NEO4J_CONF": str(home / "conf")}


def _access(saved: _Saved) -> Access:
    return Access(f"bolt://{_HOST}:{saved.port}", "neo4j", saved.password, "neo4j")


def free_port(preferred: int) -> int:
    """`preferred` if it is free, so that exported settings outlast a restart; else any other."""
    try:
        listener = socket.create_server((_HOST, preferred))
    except OSError:
        listener = socket.create_server((_HOST, 0))
    with listener:
        return int(listener.getsockname()[1])


def _write_privately(path: Path, text: str) -> None:
    draft = path.with_suffix(".draft")
    draft.touch(mode=0o600)
    draft.write_text(text)
    draft.replace(path)


def _has_ended(process: psutil.Process) -> bool:
    # A container's first process may never reap an orphan, so a zombie counts as ended.
    try:
        return process.status() == psutil.STATUS_ZOMBIE and process.num_threads() <= 1
    except psutil.NoSuchProcess:
        return True


def _ends_within(process: psutil.Process, seconds: float) -> bool:
    deadline = time.monotonic() + seconds
    while not _has_ended(process):
        if time.monotonic() > deadline:
            return False
        time.sleep(0.05)
    with suppress(psutil.TimeoutExpired):
        process.wait(0)
    return True
