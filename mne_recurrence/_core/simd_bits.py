"""List the set bits of words, with as few branches as the processor allows."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from .jit import helper
from .simd import (
    _address,
    _broadcast,
    drop_lowest_bit,
    keep_rolled,
    load,
    lowest_bit,
    popcount,
    shift_down,
    store,
)

#: A list needs room for this many entries past its end.
SPARE = 64


def _has_vbmi2(context: Any) -> bool:
    return "+avx512vbmi2" in context.codegen().magic_tuple()[-1].split(",")


@intrinsic
def _can_compress(_: Any) -> Any:
    """Tell, as a constant, whether one instruction lists the set bits of a word.

    That halves the time on noisy signals. LLVM's generic form of it takes a branch for
    each bit on other processors, so those get a loop of our own.
    """

    def generate(context: Any, *_: Any) -> Any:
        return context.get_constant(types.boolean, _has_vbmi2(context))

    return types.boolean(), generate


@intrinsic(prefer_literal=True)
def _store_positions(
    _: Any, out: Any, index: Any, word: Any, origin: Any, step: Any, lanes: Any
) -> Any:
    """Write ``origin + step * position`` in 32 bits, for the lowest ``lanes`` bits."""
    if not isinstance(lanes, types.IntegerLiteral):
        return None

    def vector(n_bits: int, values: Any) -> Any:
        return ir.Constant(ir.VectorType(ir.IntType(n_bits), len(values)), [*values])

    def generate(context: Any, builder: Any, _: Any, args: Any) -> None:
        if not _has_vbmi2(context):
            return
        every, lowest = vector(8, range(64)), vector(32, range(lanes.literal_value))
        mask = builder.bitcast(args[2], ir.VectorType(ir.IntType(1), 64))
        compress = cgutils.get_or_insert_function(
            builder.module,
            ir.FunctionType(every.type, [every.type, every.type, mask.type]),
            "llvm.x86.avx512.mask.compress.v64i8",
        )
        found = builder.call(compress, [every, every, mask])
        found = builder.zext(builder.shuffle_vector(found, found, lowest), lowest.type)
        origins, steps = (_broadcast(builder, x, len(lowest.type)) for x in args[3:5])
        start = builder.gep(
            context.make_array(out)(context, builder, args[0]).data, [args[1]]
        )
        address = builder.bitcast(start, lowest.type.as_pointer())
        builder.store(builder.add(builder.mul(found, steps), origins), address, align=1)

    numbers = types.intp, types.uint64, types.uint32, types.uint32
    return types.void(out, *numbers, lanes), generate


@helper
def cells_from(words: np.ndarray, position: int) -> Any:
    """Read 512 bits from any place. The word after them is read too."""
    word = position >> 6
    return shift_down(load(words, word, 8), load(words, word + 1, 8), position)


@helper
def list_bits(word: int, origin: int, step: int, out: np.ndarray, n: int) -> int:
    """Append ``origin + step * position`` for each set bit, and return the new size."""
    stop = n + popcount(word)
    if _can_compress():
        _store_positions(out, n, word, origin, step, 16)
        if stop - n > 16:
            _store_positions(out, n, word, origin, step, 64)
        return stop
    while True:  # four at a time, whether or not they exist
        for k in range(4):
            out[np.uintp(n + k)] = origin + step * lowest_bit(word)
            word = drop_lowest_bit(word)
        n += 4
        if n >= stop:
            return stop


@intrinsic
def _word_at(_: Any, array: Any, index: Any) -> Any:
    """Read eight bytes as one word, with the first as its lowest."""

    def generate(context: Any, builder: Any, _: Any, args: Any) -> Any:
        address = _address(context, builder, array, types.uint64, args)
        return builder.load(address, align=1)

    return types.uint64(array, types.intp), generate


@helper
def list_marks(marks: np.ndarray, n_bytes: int, out: np.ndarray) -> int:
    """List the set bits of some bytes, and count them. Eight more bytes are cleared."""
    store(marks, n_bytes, load(marks, n_bytes, 8) & 0)
    size = 0
    for first in range(0, n_bytes, 8):
        keep_rolled()
        size = list_bits(_word_at(marks, first), 8 * first, 1, out, size)
    return size
