"""A run as Airflow makes it: each step alone, from what the last one left in a folder."""

import os
import signal
import sys
import threading
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import NamedTuple

import microclust_core
from microclust_core.data.runs.run import Run
from microclust_core.job.job import Job
from microclust_core.refresh import handover, steps
from microclust_core.store.database.connection import connect

STEPS = ("extract", "cluster", "plan", "publish")
_PACKAGE = str(Path(microclust_core.__file__).parent)


class Tasks(NamedTuple):
    job: Job
    run: Run
    folder: Path

    def extract(self, database):
        extracted = steps.extract(database, self.job, self.run, may_skip=True)
        handover.save_extract(extracted, self.folder)

    def cluster(self, _database):
        handover.save_result(self.clustered(), self.folder)

    def plan(self, database):
        planned = steps.plan(database, self.job, self.results(), keep_in=self.folder)
        steps.check(self.job, planned, force=True)

    def publish(self, database):
        steps.publish(database, self.job, self.results(), force=True, kept_in=self.folder)

    def clustered(self):
        return steps.cluster(self.job, handover.load_extract(self.folder))

    def results(self):
        return handover.load_result(self.folder)


@contextmanager
def at_call(number, action):
    """Act as the product's code makes its call of this number, here or on a new thread.

    It yields the counter of those calls.
    """
    calls = count()

    def watch(frame, event, _argument):
        counts = event == "call" and frame.f_code.co_filename.startswith(_PACKAGE)
        if counts and next(calls) == number:
            action()

    for module in (threading, sys):
        module.setprofile(watch)
    try:
        yield calls
    finally:
        for module in (threading, sys):
            module.setprofile(None)


def until_killed(access, task, number):
    """In a process of its own, which kills itself at that call, if it is not killed before."""
    with connect(access) as database, at_call(number, lambda: os.kill(os.getpid(), signal.SIGKILL)):
        task(database)
