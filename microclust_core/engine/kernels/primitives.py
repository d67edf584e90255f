"""What kernels are written with: casts, a binary search, and instructions that Numba lacks."""

from collections.abc import Callable
from typing import Any

import numba
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from microclust_core.engine.kernels.compiling import subkernel

_AHEAD = 24
# An array with no more values than this stays in a near cache.
_CACHED = 1 << 16


at: Callable[[Any], int] = numba.uint64
"""Mark an index as never negative, which spares Numba's wrap-around test in a hot loop."""


signed: Callable[[Any], int] = numba.int64
"""Widen an unsigned value: Numba turns a mix of 64-bit signed and unsigned into a float."""


@subkernel
def first_from(values: Any, low: int, high: int, least: int) -> int:
    """The first place from low to high where the sorted values reach `least`."""
    while low < high:
        middle = (low + high) >> 1
        below = values[at(middle)] < least
        low = middle + 1 if below else low
        high = high if below else middle
    return low


@subkernel
def prefetch_ahead(values: Any, items: Any, place: int) -> None:
    """In a walk through `items`, start loading the value of one that is soon to come."""
    if len(values) > _CACHED:
        prefetch(values, signed(items[at(min(place + _AHEAD, len(items) - 1))]))


@subkernel
def prefetch_each(values: Any, rows: Any, row: int) -> None:
    """Start loading the value of each item of a row that is soon to come."""
    if len(values) > _CACHED:
        for place in range(rows.starts[at(row)], rows.starts[at(row + 1)]):
            prefetch(values, signed(rows.items[at(place)]))


@subkernel
def prefetch_row(rows: Any, row: int) -> None:
    """Start loading a row that is soon to come, or the beginning of a long one."""
    first = rows.starts[at(row)]
    for place in range(first, min(rows.starts[at(row + 1)], first + 128) + 15, 16):
        prefetch(rows.items, place)


def _count_ones(_typing: Any, _word: Any) -> Any:
    return types.int64(types.uint64), lambda _c, builder, _s, args: builder.ctpop(args[0])


def _lowest_one(_typing: Any, _word: Any) -> Any:
    def build(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return builder.cttz(args[0], ir.IntType(1)(1))

    return types.int64(types.uint64), build


def _highest_one(_typing: Any, _word: Any) -> Any:
    def build(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return builder.sub(args[0].type(63), builder.ctlz(args[0], ir.IntType(1)(0)))

    return types.int64(types.uint64), build


def _product_at_least(_typing: Any, _a: Any, _b: Any, _c: Any, _d: Any) -> Any:
    def build(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        a, b, c, d = (builder.sext(value, ir.IntType(128)) for value in args)
        return builder.icmp_signed(">=", builder.mul(a, b), builder.mul(c, d))

    return types.boolean(*[types.int64] * 4), build


def _prefetch(_typing: Any, array: Any, _index: Any) -> Any:
    def build(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        data = context.make_array(array)(context, builder, args[0]).data
        byte_pointer, int32 = ir.IntType(8).as_pointer(), ir.IntType(32)
        address = builder.bitcast(builder.gep(data, [args[1]]), byte_pointer)
        shape = ir.FunctionType(ir.VoidType(), [byte_pointer, int32, int32, int32])
        call = builder.module.declare_intrinsic("llvm.prefetch", [byte_pointer], shape)
        builder.call(call, [address, int32(0), int32(3), int32(1)])
        return context.get_dummy_value()

    return types.void(array, types.int64), build


count_ones: Callable[[Any], int] = intrinsic(_count_ones)
"""The number of set bits in a 64-bit word."""


lowest_one: Callable[[Any], int] = intrinsic(_lowest_one)
"""The position of the lowest set bit of a word that is not zero."""


highest_one: Callable[[Any], int] = intrinsic(_highest_one)
"""The position of the highest set bit of a word, or -1."""


product_at_least: Callable[[int, int, int, int], bool] = intrinsic(_product_at_least)
"""Whether a * b >= c * d, in 128 bits, so that nothing wraps."""


prefetch: Callable[[Any, int], None] = intrinsic(_prefetch)
"""Start loading an array's element into the cache. An index out of range is harmless."""
