"""Spare a new process the fixed costs that are a quarter of a short run."""

import atexit
import gc
import os
import sys


def cut_overhead() -> None:
    if "numpy" in sys.modules:
        return  # This process is someone else's, and has paid already.
    # NumPy and SciPy each start a pool of spinning threads for linear algebra, of which we do none.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if _address_space_is_capped():
        # Arrow's own allocator reserves a gigabyte of addresses that it may never use.
        os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    # Or Python would search all of Numba's objects for cycles, several times, on its way out.
    atexit.register(gc.freeze)


def _address_space_is_capped() -> bool:
    if sys.platform == "win32":
        return False
    import resource

    return resource.getrlimit(resource.RLIMIT_AS)[0] != resource.RLIM_INFINITY
