"""A cache line's worth of integers as one value, so that a kernel can work on all at once.

Numba vectorises only long, plain loops. These operations become the processor's vector
instructions, whichever it has, however short the loop. The caller sees to it that a line lies
within its array.
"""

import ctypes
from collections.abc import Callable
from typing import Any, TypeAlias, cast

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model
from numpy.typing import NDArray

Line: TypeAlias = Any

LINE_BYTES = 64
VERTICES_PER_LINE = 16
WORDS_PER_LINE = 8


def aligned_words(lines: int) -> NDArray[np.uint64]:
    """Room for so many lines, none of which straddles two of the cache's."""
    words = np.empty((lines + 1) * WORDS_PER_LINE, np.uint64)
    first = -ctypes.addressof(ctypes.c_char.from_buffer(words.data)) % LINE_BYTES // words.itemsize
    return words[first : first + lines * WORDS_PER_LINE]


class _LineType(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"Line({dtype})")


def _vector(dtype: Any) -> Any:
    return ir.VectorType(ir.IntType(dtype.bitwidth), 8 * LINE_BYTES // dtype.bitwidth)


register_model(_LineType)(
    lambda manager, line: models.PrimitiveModel(manager, line, _vector(line.dtype))
)


def _address(context: Any, builder: Any, array: Any, args: Any) -> Any:
    data = context.make_array(array)(context, builder, args[0]).data
    return builder.bitcast(builder.gep(data, [args[1]]), _vector(array.dtype).as_pointer())


def _load(_typing: Any, array: Any, _place: Any) -> Any:
    def build(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, array, args), align=1)

    return _LineType(array.dtype)(array, types.int64), build


def _store(_typing: Any, array: Any, _place: Any, _line: Any) -> Any:
    def build(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        builder.store(args[2], _address(context, builder, array, args), align=1)
        return context.get_dummy_value()

    return types.void(array, types.int64, _LineType(array.dtype)), build


def _filled(_typing: Any, array: Any, _value: Any) -> Any:
    def build(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        vector, int32 = _vector(array.dtype), ir.IntType(32)
        one = builder.insert_element(vector(ir.Undefined), args[1], int32(0))
        return builder.shuffle_vector(one, one, ir.VectorType(int32, vector.count)(None))

    return _LineType(array.dtype)(array, array.dtype), build


def _below(_typing: Any, line: Any, _other: Any) -> Any:
    def build(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return builder.sext(builder.icmp_signed("<", *args), args[0].type)

    return line(line, line), build


def _flags(_typing: Any, line: Any) -> Any:
    def build(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        vector = args[0].type
        nonzero = builder.icmp_unsigned("!=", args[0], vector(None))
        return builder.zext(builder.bitcast(nonzero, ir.IntType(vector.count)), ir.IntType(64))

    return types.int64(line), build


def _lane_by_lane(instruction: str) -> Callable[[Line, Line], Line]:
    def typed(_typing: Any, line: Any, _other: Any) -> Any:
        return line(line, line), lambda _c, builder, _s, args: getattr(builder, instruction)(*args)

    return cast(Callable[[Line, Line], Line], intrinsic(typed))


load_line: Callable[[Any, int], Line] = intrinsic(_load)
"""The line that begins at a place in an array."""

store_line: Callable[[Any, int, Line], None] = intrinsic(_store)

line_of: Callable[[Any, int], Line] = intrinsic(_filled)
"""A line for an array, with one value in every lane."""

below: Callable[[Line, Line], Line] = intrinsic(_below)
"""In each lane, -1 if the first is less than the second, and else 0. Both count as signed."""

lane_flags: Callable[[Line], int] = intrinsic(_flags)
"""A bit for each lane that is not 0, the lowest for the first."""

both, either, differing, minus = map(_lane_by_lane, ("and_", "or_", "xor", "sub"))
