"""A real Dask scheduler and its worker processes, on loopback."""

import logging
import os
import signal
from pathlib import Path

import dask.config
from distributed import LocalCluster, WorkerPlugin

FRUGAL = {
    "distributed.worker.profile.enabled": False,
    "distributed.admin.tick.interval": "500ms",
    "distributed.admin.system-monitor.gil.enabled": False,
    "distributed.scheduler.work-stealing": False,
    "distributed.nanny.pre-spawn-environ.MALLOC_TRIM_THRESHOLD_": None,
}
"""No sampling for the dashboard, no moving of shards, and memory kept as any process keeps it."""


def local_cluster(folder, workers, memory_limit="auto"):
    # Dask closes a nanny for good if its worker is away this long after a death, even for another.
    dask.config.set({"distributed.deploy.lost-worker-timeout": "1 day"})
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        memory_limit=memory_limit,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        worker_dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        local_directory=str(folder),
        silence_logs=logging.CRITICAL,
    )


def two_workers(folder):
    return local_cluster(folder, 2)


class KillOnce(WorkerPlugin):
    """The first worker that begins a task of this name kills itself, and leaves its pid in `note`.

    So it dies with work in hand, whatever the timing, and all that only it held is lost.
    """

    name = "kill-once"

    def __init__(self, task, note):
        self._task, self._note = task, Path(note)

    def transition(self, key, start, finish, **_details):
        if finish == "executing" and str(key).startswith(f"{self._task}-"):
            try:
                with self._note.open("x") as file:
                    file.write(str(os.getpid()))
            except FileExistsError:
                return
            os.kill(os.getpid(), signal.SIGKILL)
