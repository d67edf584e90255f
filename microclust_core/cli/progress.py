"""Progress and warnings on standard error. A short run shows only its warnings."""

import logging
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_PATIENCE_SECONDS = 1.0


class _Progress(logging.Handler):
    """Prints warnings at once, and holds progress back until the run proves to be a long one."""

    def __init__(self) -> None:
        super().__init__()
        self._held: list[str] | None = []
        self._printing = threading.Lock()

    def emit(self, record: logging.LogRecord) -> None:
        with self._printing:
            if record.levelno >= logging.WARNING:
                print(f"Warning: {record.getMessage()}", file=sys.stderr)
            elif self._held is None:
                print(record.getMessage(), file=sys.stderr)
            else:
                self._held.append(record.getMessage())

    def stop_holding(self) -> None:
        with self._printing:
            for line in self._held or ():
                print(line, file=sys.stderr)
            self._held = None


@contextmanager
def show_progress(*, quiet: bool = False) -> Iterator[None]:
    """Show the library's warnings and, unless `quiet`, its progress after the first second."""
    logger, progress = logging.getLogger("microclust_core"), _Progress()
    level = logger.level
    timer = threading.Timer(_PATIENCE_SECONDS, progress.stop_holding)
    logger.setLevel(logging.WARNING if quiet else logging.INFO)
    logger.addHandler(progress)
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
        logger.removeHandler(progress)
        logger.setLevel(level)
