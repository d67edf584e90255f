"""Stop at once on Ctrl-C or SIGTERM, while that is safe."""

import os
import signal
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def nothing_to_clean_up() -> Iterator[None]:
    """Leave both signals to the operating system, which ends the process on the spot.

    Python's own handlers wait for a call into Arrow or SciPy to return, which can take seconds.
    """
    # The first process of a container gets only the signals that it has a handler for.
    numbers = (signal.SIGINT, signal.SIGTERM) if os.getpid() != 1 else ()
    handled = [number for number in numbers if callable(signal.getsignal(number))]
    handlers = {number: signal.signal(number, signal.SIG_DFL) for number in handled}
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
