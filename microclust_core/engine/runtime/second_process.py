"""Compile on a second core. Numba compiles one kernel at a time, so that takes a second process.

The builds reach the first process through the cache. It never waits for them: whatever it does not
find there, it compiles itself. So the second process may fail, or be ended, at any moment.
"""

import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress

from numba.core import event


@contextmanager
def in_second_process(work: Callable[[], None]) -> Iterator[None]:
    """Call a function of a module there, for no longer than the block lasts."""
    # The process is too short-lived to need its garbage collected.
    code = f"import gc; gc.disable(); from {work.__module__} import {work.__name__} as go; go()"
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
    with ExitStack() as stack:
        # In a frozen program, the executable is that program and not Python.
        if sys.executable and not getattr(sys, "frozen", False):
            # A daemonic process, such as a task of Airflow's, may not use `multiprocessing`.
            with suppress(OSError):
                process = subprocess.Popen(
                    [sys.executable, "-P", "-c", code],
                    env=environment,
                    stdin=subprocess.DEVNULL,
                    stdout=subprocess.DEVNULL,
                    stderr=subprocess.DEVNULL,
                )
                stack.callback(process.wait)
                stack.callback(process.kill)
        yield


class CompilingAhead(event.Listener):  # type: ignore[misc]
    """If a kernel is compiled within the block, later ones will be too: `work` starts on those."""

    def __init__(self, work: Callable[[], None]) -> None:
        self._waiting = [work]
        self._stack = ExitStack()

    def __enter__(self) -> None:
        event.register("numba:compile", self)

    def __exit__(self, *_failure: object) -> None:
        event.unregister("numba:compile", self)
        self._stack.close()

    def on_start(self, started: event.Event) -> None:
        """Without a cache, no build could be handed over."""
        if self._waiting and started.data["dispatcher"].stats.cache_path:
            self._stack.enter_context(in_second_process(self._waiting.pop()))

    def on_end(self, _ended: event.Event) -> None:
        pass
