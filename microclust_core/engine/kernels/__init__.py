"""What kernels are written with. Those that work on whole cache lines also import lines.py."""

from microclust_core.engine.kernels.compile_progress import report_compiling
from microclust_core.engine.kernels.compiling import engine_digest, kernel, subkernel
from microclust_core.engine.kernels.primitives import (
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
from microclust_core.engine.kernels.sorting import sort_rows

report_compiling()
