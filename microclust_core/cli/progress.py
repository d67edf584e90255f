"""On a terminal, show progress on one line that is rewritten, and gone when the work is done."""

import logging
import shutil
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager


@contextmanager
def on_one_line() -> Iterator[None]:
    """Warnings keep lines of their own, as does all progress that goes to a file or a pipe."""
    width = shutil.get_terminal_size().columns - 1

    def show(text: str) -> None:
        print(text[:width].ljust(width), end="\r", file=sys.stderr, flush=True)

    def needs_own_line(record: logging.LogRecord) -> bool:
        is_warning = record.levelno >= logging.WARNING
        show("" if is_warning else record.getMessage())
        return is_warning

    with ExitStack() as afterwards:
        if sys.stderr.isatty():
            afterwards.callback(show, "")
            for handler in logging.getLogger("microclust_core").handlers:
                handler.addFilter(needs_own_line)
                afterwards.callback(handler.removeFilter, needs_own_line)
        yield
