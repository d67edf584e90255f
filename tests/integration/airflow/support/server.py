"""A real API server and scheduler on loopback, and a client for them."""

import json
import secrets
import socket
import subprocess
import time
from contextlib import suppress
from datetime import UTC, datetime
from urllib.parse import quote

import httpx
import psutil
import pytest

# The stranger has no role, and so may log in but read nothing.
ROLES = {"admin": "admin", "viewer": "viewer", "stranger": ""}
_PATIENCE_SECONDS = 600


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class Airflow:
    """No DAG processor runs: after adding a file to `home.dags`, call `parse_dags`."""

    def __init__(self, home):
        self.home, self._processes, self._tokens = home, {}, {}
        self.passwords = {user: secrets.token_hex(12) for user in ROLES}
        passwords = home.folder / "passwords.json"
        passwords.write_text(json.dumps(self.passwords))
        port = free_port()
        self.url = f"http://127.0.0.1:{port}"
        home.environment |= {
            "AIRFLOW__API__HOST": "127.0.0.1",
            "AIRFLOW__API__PORT": str(port),
            "AIRFLOW__API__BASE_URL": self.url,
            "AIRFLOW__API__WORKERS": "1",
            "AIRFLOW__CORE__EXECUTION_API_SERVER_URL": f"{self.url}/execution/",
            "AIRFLOW__CORE__PARALLELISM": "2",
            "AIRFLOW__CORE__SIMPLE_AUTH_MANAGER_USERS": ",".join(map(":".join, ROLES.items())),
            "AIRFLOW__CORE__SIMPLE_AUTH_MANAGER_PASSWORDS_FILE": str(passwords),
            "AIRFLOW__CORE__DEFAULT_TIMEZONE": _zone_where_it_is_afternoon(),
            "AIRFLOW__SCHEDULER__SCHEDULER_IDLE_SLEEP_TIME": "0.3",
            "AIRFLOW__WORKERS__EXECUTION_API_TIMEOUT": "120",
        }

    def start(self):
        self._spawn("api-server")
        self.parse_dags()
        self._spawn("scheduler", "--skip-serve-logs")
        self.wait_for(self._is_healthy, "the API server and the scheduler")

    def stop(self):
        family = []
        for process in self._processes.values():
            with suppress(psutil.NoSuchProcess):
                family += [process, *process.children(recursive=True)]
        for process in family:
            with suppress(psutil.NoSuchProcess):
                process.kill()
        for process in self._processes.values():
            process.wait()
        self._processes.clear()

    def parse_dags(self):
        self.home.run("dags", "reserialize")

    def token(self, user):
        if user not in self._tokens:
            login = {"username": user, "password": self.passwords[user]}
            answer = self.request("POST", "/auth/token", user=None, json=login)
            self._tokens[user] = answer.raise_for_status().json()["access_token"]
        return self._tokens[user]

    def request(self, method, path, *, user="admin", **options):
        """Any request, as one of `ROLES`, or with `user=None` as nobody."""
        headers = {"Authorization": f"Bearer {self.token(user)}"} if user else {}
        url = self.url + path
        return httpx.request(method, url, headers=headers, timeout=120, trust_env=False, **options)

    def api(self, method, path, **options):
        """A request to the REST API that must succeed."""
        answer = self.request(method, f"/api/v2{path}", **options)
        assert answer.is_success, answer.text
        return answer.json() if answer.content else None

    def unpause(self, dag_id):
        self.api("PATCH", f"/dags/{dag_id}", json={"is_paused": False})

    def trigger(self, dag_id, **conf):
        """Start a manual run with no logical date, and give its path in the REST API."""
        self.unpause(dag_id)
        run = self.api("POST", f"/dags/{dag_id}/dagRuns", json={"logical_date": None, "conf": conf})
        return self.path_of(run)

    def path_of(self, run):
        return f"/dags/{run['dag_id']}/dagRuns/{quote(run['dag_run_id'], safe='')}"

    def tasks(self, run):
        """A run's task instances, by the last part of their ids."""
        found = self.api("GET", f"{run}/taskInstances")["task_instances"]
        return {task["task_id"].rpartition(".")[2]: task for task in found}

    def finish(self, run):
        """Wait for the end of a run, and give the state of each task."""

        def is_over():
            waiting = [t for t in self.tasks(run).values() if t["state"] == "up_for_retry"]
            assert not waiting, self.log(run, waiting[0]["task_id"])
            return self.api("GET", run)["state"] in ("success", "failed")

        self.wait_for(is_over, run)
        return {name: task["state"] for name, task in self.tasks(run).items()}

    def log(self, run, task_id, attempt=1):
        lines = self.api("GET", f"{run}/taskInstances/{task_id}/logs/{attempt}")["content"]
        return "\n".join(f"{line['event']} {line.get('error_detail') or ''}" for line in lines)

    def wait_for(self, condition, what):
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while not (found := condition()):
            ended = [
                name for name, process in self._processes.items() if process.poll() is not None
            ]
            if ended or time.monotonic() > deadline:
                logs = [(self.home.folder / f"{name}.log") for name in ended or self._processes]
                tails = "\n".join(log.read_text()[-4000:] for log in logs)
                pytest.fail(f"Gave up waiting for {what}. Ended: {ended}.\n{tails}")
            time.sleep(0.5)
        return found

    def _spawn(self, component, *options):
        with (self.home.folder / f"{component}.log").open("ab") as log:
            self._processes[component] = psutil.Popen(
                self.home.command(component, *options),
                env=self.home.environment,
                cwd=self.home.folder,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=subprocess.STDOUT,
            )

    def _is_healthy(self):
        try:
            health = self.request("GET", "/api/v2/monitor/health", user=None).json()
        except httpx.TransportError:
            return False
        return health["scheduler"]["status"] == "healthy"


def _zone_where_it_is_afternoon():
    """So that the nightly schedule does not fire in mid-test."""
    ahead = (14 - datetime.now(UTC).hour + 12) % 24 - 12
    return f"Etc/GMT{-ahead:+d}"
