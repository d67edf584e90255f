"""Keep the memory that a round frees for the next round, which is spared its page faults."""

import numpy as np

_LARGEST_BLOCK = 31 << 20


def keep_freed_memory() -> None:
    """Allocate and free one block, which is never touched.

    glibc hands freed memory back to the system beyond twice the largest block that it has seen
    freed, of those under 32 MiB. Any array of that size would have the same effect.
    """
    np.empty(_LARGEST_BLOCK, np.uint8)
