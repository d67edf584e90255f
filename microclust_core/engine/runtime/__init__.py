"""What every step runs on: compiling, threads, limits and Dask. It knows no algorithm."""

from microclust_core.engine.runtime.compile_progress import report_compiling
from microclust_core.engine.runtime.compiling import kernel, subkernel
from microclust_core.engine.runtime.dask_cluster import Span
from microclust_core.engine.runtime.dask_tasks import Held, Tasks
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
from microclust_core.engine.runtime.lines import (
    VERTICES_PER_LINE,
    WORDS_PER_LINE,
    Line,
    aligned_words,
    below,
    both,
    differing,
    either,
    lane_flags,
    line_of,
    load_line,
    minus,
    store_line,
)
from microclust_core.engine.runtime.primitives import (
    at,
    count_ones,
    first_from,
    highest_one,
    lowest_one,
    prefetch,
    prefetch_ahead,
    prefetch_each,
    prefetch_row,
    product_at_least,
    signed,
)
from microclust_core.engine.runtime.sorting import sort_rows
from microclust_core.engine.runtime.threads import LIGHT_SPAN, LONGEST_SPAN, Workers

__all__ = [
    "DEFAULT_EDGES",
    "DEFAULT_LISTED_CLIQUES",
    "LIGHT_SPAN",
    "LONGEST_SPAN",
    "VERTICES_PER_LINE",
    "WORDS_PER_LINE",
    "Held",
    "Limit",
    "Limits",
    "Line",
    "Meter",
    "OverLimitError",
    "Span",
    "Tasks",
    "Workers",
    "aligned_words",
    "at",
    "below",
    "both",
    "count_ones",
    "differing",
    "either",
    "first_from",
    "highest_one",
    "kernel",
    "lane_flags",
    "largest",
    "limits_for",
    "line_of",
    "load_line",
    "lowest_one",
    "minus",
    "prefetch",
    "prefetch_ahead",
    "prefetch_each",
    "prefetch_row",
    "product_at_least",
    "refusing",
    "signed",
    "sort_rows",
    "store_line",
    "subkernel",
]

report_compiling()
