"""What every step runs on: threads, memory, limits and Dask. It knows no algorithm."""

from microclust_core.engine.runtime.cores import usable_cores
from microclust_core.engine.runtime.dask_cluster import Span
from microclust_core.engine.runtime.dask_tasks import Held, Tasks
from microclust_core.engine.runtime.heap import keep_freed_memory
from microclust_core.engine.runtime.limits import (
    DEFAULT_EDGES,
    DEFAULT_LISTED_CLIQUES,
    Limit,
    Limits,
    Meter,
    OverLimitError,
    largest,
    limits_for,
    refusing,
)
from microclust_core.engine.runtime.second_process import CompilingAhead, in_second_process
from microclust_core.engine.runtime.threads import LIGHT_SPAN, LONGEST_SPAN, Workers

keep_freed_memory()
