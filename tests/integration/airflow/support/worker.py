"""One process with Airflow imported, which runs DAGs without a scheduler and so in a moment."""

import multiprocessing
import os
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from importlib import import_module

import psutil


class Worker:
    """`worker.name(...)` calls that function of inside.py there, with `environment` added."""

    def __init__(self, home):
        self.home, self.environment = home, {}
        self._log = home.folder / "worker.log"
        self._pool = ProcessPoolExecutor(
            1, multiprocessing.get_context("spawn"), _enter, (home.environment, self._log)
        )
        self.process = psutil.Process(self._pool.submit(os.getpid).result())

    def __getattr__(self, name):
        return partial(self._ask, name)

    def _ask(self, name, /, *args, **kwargs):
        self._log.write_text("")
        environment = self.home.environment | self.environment
        return self._pool.submit(_call, environment, name, args, kwargs).result(timeout=600)

    @property
    def log(self):
        """What the last call printed."""
        return self._log.read_text()

    def stop(self):
        self.process.kill()
        self._pool.shutdown()


def _enter(environment, log):
    os.chdir(environment["AIRFLOW_HOME"])
    with log.open("a") as file:
        for stream in (1, 2):
            os.dup2(file.fileno(), stream)


def _call(environment, name, args, kwargs):
    os.environ.clear()
    os.environ.update(environment)
    return getattr(import_module("tests.integration.airflow.support.inside"), name)(*args, **kwargs)
