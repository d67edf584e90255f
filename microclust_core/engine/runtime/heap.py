"""What becomes of freed memory: one process keeps it for the next round, and a worker does not."""

import ctypes
import sys
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

_LARGEST_BLOCK = 31 << 20


def keep_freed_memory() -> None:
    """Allocate and free one block, which is never touched.

    glibc hands freed memory back to the system beyond twice the largest block that it has seen
    freed, of those under 32 MiB. Any array of that size would have the same effect.
    """
    np.empty(_LARGEST_BLOCK, np.uint8)


@contextmanager
def without_freed_memory() -> Iterator[None]:
    """Dask counts what the allocators keep against a worker's limit, and cannot spill it.

    Before a task, that is what transfers and spilling have freed. After it, it is the task's own.
    """
    _return_freed_memory()
    yield
    _return_freed_memory()


def _return_freed_memory() -> None:
    import pyarrow as pa

    pa.default_memory_pool().release_unused()
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
