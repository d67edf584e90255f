"""Tell that kernels are being compiled, so that a first call does not seem to hang."""

import logging
import time

from numba.core import event

_log = logging.getLogger(__name__)

_ENGINE = __name__.rsplit(".", 2)[0] + "."
SECONDS_BETWEEN_LINES = 2.0


class _Reporter(event.Listener):  # type: ignore[misc]
    """Numba calls it under its compiler's lock, and not for a build that comes from the cache."""

    def __init__(self) -> None:
        self._begun = 0
        self._quiet_until = 0.0

    def on_start(self, started: event.Event) -> None:
        module = started.data["dispatcher"].py_func.__module__ or ""
        if not module.startswith(_ENGINE):
            return
        self._begun += 1
        if (now := time.monotonic()) >= self._quiet_until:
            self._quiet_until = now + SECONDS_BETWEEN_LINES
            step = module.removeprefix(_ENGINE).partition(".")[0]
            _log.info("Compiling the engine for its first use: part %d, %s", self._begun, step)

    def on_end(self, _ended: event.Event) -> None:
        pass


def report_compiling() -> None:
    event.register("numba:compile", _Reporter())
