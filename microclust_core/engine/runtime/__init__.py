"""What every step runs on: compiling, threads, limits and Dask. It knows no algorithm."""

from microclust_core.engine.runtime.compiling import kernel, subkernel
from microclust_core.engine.runtime.dask_cluster import Remote, Span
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
from microclust_core.engine.runtime.primitives import (
    at,
    count_ones,
    first_from,
    lowest_one,
    prefetch,
    prefetch_ahead,
    product_at_least,
    signed,
)
from microclust_core.engine.runtime.threads import LONGEST_SPAN, Workers

__all__ = [
    "DEFAULT_EDGES",
    "DEFAULT_LISTED_CLIQUES",
    "LONGEST_SPAN",
    "Limit",
    "Limits",
    "Meter",
    "OverLimitError",
    "Remote",
    "Span",
    "Workers",
    "at",
    "count_ones",
    "first_from",
    "kernel",
    "largest",
    "limits_for",
    "lowest_one",
    "prefetch",
    "prefetch_ahead",
    "product_at_least",
    "refusing",
    "signed",
    "subkernel",
]
