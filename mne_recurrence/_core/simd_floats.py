"""More operations on the vectors of ``simd``, for lanes of floats."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from .simd import _INT32, Vector, _broadcast, _call, _constant


def _math(builder: Any, name: str, vector: Vector, args: Any) -> Any:
    name = f"llvm.{name}.v{vector.lanes}f{vector.dtype.bitwidth}"
    return _call(builder, name, args[0].type, *args)


@intrinsic(prefer_literal=True)
def fill(_: Any, value: Any, lanes: Any) -> Any:
    """Repeat a float in a constant number of lanes."""
    if not isinstance(lanes, types.IntegerLiteral):
        return None

    def generate(context: Any, builder: Any, _: Any, args: Any) -> Any:
        return _broadcast(builder, args[0], lanes.literal_value)

    return Vector(value, lanes.literal_value)(value, lanes), generate


@intrinsic
def add_product(_: Any, sums: Any, vector: Any, factor: Any) -> Any:
    """Return ``sums + vector * factor``, in one instruction where there is one."""

    def generate(context: Any, builder: Any, _: Any, args: Any) -> Any:
        factors = (
            args[2] if factor == sums else _broadcast(builder, args[2], sums.lanes)
        )
        return _math(builder, "fmuladd", sums, [args[1], factors, args[0]])

    return sums(sums, sums, sums if factor == sums else sums.dtype), generate


@intrinsic
def square_root(_: Any, vector: Any) -> Any:
    """Return the square root of each lane."""

    def generate(context: Any, builder: Any, _: Any, args: Any) -> Any:
        return _math(builder, "sqrt", vector, args)

    return vector(vector), generate


@intrinsic
def where_less(_: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    """Take the lanes of ``then`` where ``left < right``, and else of ``otherwise``."""

    def generate(context: Any, builder: Any, _: Any, args: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<", *args[:2]), *args[2:])

    return then(left, left, then, then), generate


@intrinsic
def transpose(_: Any, square: Any) -> Any:
    """Swap lanes and vectors in a tuple of n vectors of n lanes, n a power of two."""
    n = square.count
    if square.dtype.lanes != n or n & (n - 1):
        return None

    def generate(context: Any, builder: Any, _: Any, args: Any) -> Any:
        vectors = [builder.extract_value(args[0], k) for k in range(n)]
        # Each round swaps one bit of the lane's number with that of the vector's.
        for bit in (1 << k for k in range(n.bit_length() - 1)):
            low = [n + k - bit if k & bit else k for k in range(n)]
            masks = _constant(_INT32, low), _constant(_INT32, [k + bit for k in low])
            vectors = [
                builder.shuffle_vector(
                    vectors[k & ~bit], vectors[k | bit], masks[bool(k & bit)]
                )
                for k in range(n)
            ]
        return context.make_tuple(builder, square, vectors)

    return square(square), generate


@intrinsic
def prefetch(_: Any, array: Any, index: Any) -> Any:
    """Ask the second-level cache for a flat index, which may be outside the array."""

    def generate(context: Any, builder: Any, _: Any, args: Any) -> Any:
        data = context.make_array(array)(context, builder, args[0]).data
        byte = builder.bitcast(builder.gep(data, [args[1]]), ir.IntType(8).as_pointer())
        to_read, second_level, is_data = _INT32(0), _INT32(2), _INT32(1)
        name = "llvm.prefetch.p0"
        _call(builder, name, ir.VoidType(), byte, to_read, second_level, is_data)

    return types.void(array, types.intp), generate
