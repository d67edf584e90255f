"""How many threads can run at once."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path


@cache
def _least_quota(root: Path) -> float:
    return min(_quotas(root), default=math.inf)


def usable_cores(root: Path = Path("/")) -> int:
    """Those that the process may use, and no more than its container's CPU quota pays for."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return int(min(cores or 1, _least_quota(root)))


def _quotas(root: Path) -> Iterator[int]:
    """Of the process's control group and those above it, in either version of cgroups."""
    groups = []
    with suppress(OSError):
        groups = [line.split(":", 2) for line in (root / "proc/self/cgroup").read_text().split()]
    for _, controllers, path in (each for each in groups if len(each) == 3):
        if controllers and "cpu" not in controllers.split(","):
            continue
        mount = root / "sys/fs/cgroup" / ("cpu" if controllers else "")
        files = ("cpu.cfs_quota_us", "cpu.cfs_period_us") if controllers else ("cpu.max",)
        # A container may see its own group as the root, and so have only the last of these.
        for group in (own := Path(path.lstrip("/")), *own.parents):
            with suppress(OSError, ValueError):  # No quota is "max", or -1.
                text = " ".join((mount / group / name).read_text() for name in files)
                quota, period = map(int, text.split())
                if quota > 0:
                    yield math.ceil(quota / period)
