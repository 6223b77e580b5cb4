"""A vector type for kernels.

``load(array, index, n)`` gives ``n`` neighbouring elements as one value. It takes
``+ - * & | ^ << >>`` lane by lane, with a vector or a scalar on the right, and
``abs`` and ``max``. Comparing with ``<`` or ``<=`` gives an integer whose bit k is
lane k's answer. These are generic LLVM vectors, which compile to the SIMD
instructions of whichever processor runs them.

Nothing here checks bounds: callers pad their arrays. Integer lanes are unsigned.
"""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import (
    intrinsic,
    lower_builtin,
    models,
    register_model,
    type_callable,
)

_INT32, _INT64 = ir.IntType(32), ir.IntType(64)


class Vector(types.Type):
    """The numba type of ``lanes`` values of one ``dtype``."""

    def __init__(self, dtype: Any, lanes: int) -> None:
        self.dtype, self.lanes = dtype, lanes
        self.is_float = isinstance(dtype, types.Float)
        super().__init__(f"Vector({dtype}, {lanes})")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        element = manager.lookup(vector.dtype).get_value_type()
        super().__init__(manager, vector, ir.VectorType(element, vector.lanes))


_WORDS = Vector(types.uint64, 8)


def _constant(element: Any, values: list[Any]) -> Any:
    return ir.Constant(ir.VectorType(element, len(values)), values)


def _broadcast(builder: Any, value: Any, lanes: int) -> Any:
    empty = ir.Constant(ir.VectorType(value.type, lanes), ir.Undefined)
    first = builder.insert_element(empty, value, _INT32(0))
    return builder.shuffle_vector(first, empty, _constant(_INT32, [0] * lanes))


def _call(builder: Any, name: str, result: Any, *args: Any) -> Any:
    signature = ir.FunctionType(result, [arg.type for arg in args])
    function = cgutils.get_or_insert_function(builder.module, signature, name)
    return builder.call(function, args)


def _address(context: Any, builder: Any, array: Any, kind: Any, args: Any) -> Any:
    data = context.make_array(array)(context, builder, args[0]).data
    pointer = context.get_value_type(kind).as_pointer()
    return builder.bitcast(builder.gep(data, [args[1]]), pointer)


@intrinsic(prefer_literal=True)
def load(_: Any, array: Any, index: Any, lanes: Any) -> Any:
    """Read a constant number of elements from a flat index of a contiguous array."""
    if not isinstance(lanes, types.IntegerLiteral) or array.layout != "C":
        return None
    vector = Vector(array.dtype, lanes.literal_value)

    def generate(context: Any, builder: Any, _: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, array, vector, args), align=1)

    return vector(array, types.intp, lanes), generate


@intrinsic
def store(_: Any, array: Any, index: Any, vector: Any) -> Any:
    """Write a vector at a flat index of a contiguous array."""
    if array.dtype != vector.dtype or array.layout != "C":
        return None

    def generate(context: Any, builder: Any, _: Any, args: Any) -> Any:
        builder.store(args[2], _address(context, builder, array, vector, args), align=1)

    return types.void(array, types.intp, vector), generate


@intrinsic
def popcount(_: Any, words: Any) -> Any:
    """Count the set bits of a word, or of each word of a vector of eight."""

    def generate(context: Any, builder: Any, _: Any, args: Any) -> Any:
        name = "llvm.ctpop.v8i64" if words == _WORDS else "llvm.ctpop.i64"
        return _call(builder, name, args[0].type, *args)

    signature = _WORDS(_WORDS) if words == _WORDS else types.intp(types.uint64)
    return signature, generate


@intrinsic
def total(_: Any, words: Any) -> Any:
    """Add up a vector of eight words."""

    def generate(context: Any, builder: Any, _: Any, args: Any) -> Any:
        return _call(builder, "llvm.vector.reduce.add.v8i64", _INT64, *args)

    return types.intp(_WORDS), generate


@intrinsic
def lowest_bit(_: Any, word: Any) -> Any:
    """Return the position of the lowest set bit, or 64 if there is none."""

    def generate(context: Any, builder: Any, _: Any, args: Any) -> Any:
        return _call(builder, "llvm.cttz.i64", _INT64, args[0], cgutils.false_bit)

    return types.intp(types.uint64), generate


@intrinsic
def drop_lowest_bit(_: Any, word: Any) -> Any:
    """Clear the lowest set bit."""

    def generate(context: Any, builder: Any, _: Any, args: Any) -> Any:
        return builder.and_(args[0], builder.sub(args[0], _INT64(1)))

    return types.uint64(types.uint64), generate


@intrinsic
def bits_from(_: Any, position: Any) -> Any:
    """Return 512 bits, set from ``position`` on. It may lie outside them."""

    def generate(context: Any, builder: Any, _: Any, args: Any) -> Any:
        zeros, ones, width = (_constant(_INT64, [n] * 8) for n in (0, -1, 64))
        starts = _constant(_INT64, list(range(0, 512, 64)))
        shift = builder.sub(_broadcast(builder, args[0], 8), starts)
        shift = builder.select(builder.icmp_signed("<", shift, zeros), zeros, shift)
        inside = builder.icmp_unsigned("<", shift, width)
        return builder.select(inside, builder.shl(ones, shift), zeros)

    return _WORDS(types.intp), generate


@intrinsic
def bit_at(_: Any, position: Any) -> Any:
    """Return 512 bits, set only at ``position``. It may lie outside them."""

    def generate(context: Any, builder: Any, _: Any, args: Any) -> Any:
        zeros, ones, width = (_constant(_INT64, [n] * 8) for n in (0, 1, 64))
        starts = _constant(_INT64, list(range(0, 512, 64)))
        shift = builder.sub(_broadcast(builder, args[0], 8), starts)
        inside = builder.icmp_unsigned("<", shift, width)
        return builder.select(inside, builder.shl(ones, shift), zeros)

    return _WORDS(types.intp), generate


@intrinsic(prefer_literal=True)
def words_before(_: Any, before: Any, words: Any, count: Any) -> Any:
    """Move eight words up by a constant count of lanes, filling up from ``before``."""
    if not isinstance(count, types.IntegerLiteral):
        return None
    lanes = _constant(_INT32, [8 - count.literal_value + k for k in range(8)])

    def generate(context: Any, builder: Any, _: Any, args: Any) -> Any:
        return builder.shuffle_vector(*args[:2], lanes)

    return _WORDS(_WORDS, _WORDS, count), generate


@intrinsic
def keep_rolled(_: Any) -> Any:
    """Keep LLVM from unrolling the loop around it, which only slows a short loop."""

    def generate(context: Any, builder: Any, _: Any, args: Any) -> Any:
        builder.asm(ir.FunctionType(ir.VoidType(), []), "", "", [], side_effect=True)

    return types.void(), generate


def _funnel(name: str) -> Any:
    """Make a shift of eight words that takes in bits from their neighbours."""

    def shift(_: Any, low: Any, high: Any, count: Any) -> Any:
        def generate(context: Any, builder: Any, _: Any, args: Any) -> Any:
            counts = _broadcast(builder, args[2], 8)
            return _call(builder, name, args[0].type, args[1], args[0], counts)

        return _WORDS(_WORDS, _WORDS, types.intp), generate

    return intrinsic(shift)


#: ``(low, high, n)``: ``low`` moved down by n % 64 bits, and filled up from ``high``.
shift_down = _funnel("llvm.fshr.v8i64")
#: ``(low, high, n)``: ``high`` moved up by n % 64 bits, and filled up from ``low``.
shift_up = _funnel("llvm.fshl.v8i64")


def _define(function: Any, build: Any, *, compares: bool = False) -> None:
    """Make a binary function work on vectors, as ``build(builder, is_float, a, b)``."""

    @type_callable(function)
    def _type(_: Any) -> Any:
        def typer(left: Any, right: Any) -> Any:
            if isinstance(left, Vector) and (
                right == left or isinstance(right, types.Number)
            ):
                return types.uint64 if compares else left
            return None

        return typer

    @lower_builtin(function, Vector, Vector)
    @lower_builtin(function, Vector, types.Number)
    def _lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        (vector, other), (left, right) = signature.args, args
        if other != vector:
            scalar = context.cast(builder, right, other, vector.dtype)
            right = _broadcast(builder, scalar, vector.lanes)
        result = build(builder, vector.is_float, left, right)
        if compares:
            result = builder.bitcast(result, ir.IntType(vector.lanes))
            return builder.zext(result, _INT64) if vector.lanes < 64 else result
        return result


def _instruction(name: str) -> Any:
    return lambda builder, is_float, a, b: getattr(builder, "f" * is_float + name)(a, b)


def _comparison(symbol: str) -> Any:
    return lambda builder, is_float, a, b: (
        builder.fcmp_ordered if is_float else builder.icmp_unsigned
    )(symbol, a, b)


def _larger(builder: Any, is_float: bool, a: Any, b: Any) -> Any:
    return builder.select(_comparison(">")(builder, is_float, a, b), a, b)


for _function, _name in (
    (operator.add, "add"),
    (operator.sub, "sub"),
    (operator.mul, "mul"),
    (operator.and_, "and_"),
    (operator.or_, "or_"),
    (operator.xor, "xor"),
    (operator.lshift, "shl"),
    (operator.rshift, "lshr"),
):
    _define(_function, _instruction(_name))
for _function, _name in (
    (operator.lt, "<"),
    (operator.le, "<="),
    (operator.gt, ">"),
):
    _define(_function, _comparison(_name), compares=True)
_define(max, _larger)


@type_callable(abs)
def _type_abs(_: Any) -> Any:
    return lambda x: x if isinstance(x, Vector) and x.is_float else None


@lower_builtin(abs, Vector)
def _lower_abs(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    vector = signature.return_type
    name = f"llvm.fabs.v{vector.lanes}f{vector.dtype.bitwidth}"
    return _call(builder, name, args[0].type, *args)
