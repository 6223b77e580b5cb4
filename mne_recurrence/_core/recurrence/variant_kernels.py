"""Kernels that clear cells by the order of a state's samples, or by its direction.

An order pattern is kept as a few bytes. A table has a row of bits for each value of
either half of a byte, so a row of the plot takes two of them, and no comparison::

    a byte of b       01 13 23 03 13 11
    low half 3         .  #  #  #  #  .
    high half 1        .  #  .  .  #  #
    a row for 13       .  #  .  .  #  .     ANDed into the tile, for each byte
"""

import numpy as np

from ..jit import lean_kernel
from ..simd import drop_lowest_bit, keep_rolled, load, lowest_bit, store
from ..simd_floats import fill
from .distance_kernels import Pair


@lean_kernel
def keep_equal(
    bits: np.ndarray,
    first_row: int,
    starts: np.ndarray,
    a: np.ndarray,
    b: np.ndarray,
    table: np.ndarray,
) -> None:
    """Clear the cells whose states differ in some byte.

    ``a`` and ``b`` are (n_plots, n_bytes, n_states), padded to the tile's width.
    ``table`` has 32 rows of that width.
    """
    n_plots, n_rows, n_words = bits.shape
    for plot in range(n_plots):
        rows = bits[plot]
        for k in range(a.shape[1]):
            for word in range(starts[0], n_words):
                values = load(b[plot, k], 64 * word, 64)
                for half in range(16):
                    table[half, np.uintp(word)] = values & 15 ^ half < 1
                    table[16 + half, np.uintp(word)] = values >> 4 ^ half < 1
            for r in range(min(n_rows, a.shape[2] - first_row)):
                own = a[plot, k, np.uintp(first_row + r)]
                low, high = table[own & 15], table[16 + (own >> 4)]
                for word in range(starts[r], n_words, 8):
                    keep_rolled()
                    at = r * n_words + word
                    equal = load(low, word, 8) & load(high, word, 8)
                    store(rows, at, load(rows, at, 8) & equal)


@lean_kernel
def keep_across(
    groups: np.ndarray,
    first_row: int,
    pair: Pair,
    has_tangent: np.ndarray,
    limit: float,
    tangent: np.ndarray,
) -> None:
    """Clear the cells whose step from state i to j is too near the tangent at i.

    The tile is of a whole plot, and seen as groups of 16 cells. Squares are compared,
    which needs no division: a step or a tangent of length 0 fails like any other.
    """
    a, offsets_a, b, offsets_b = pair[:4]
    n_plots, n_rows, n_groups = groups.shape
    for plot in range(n_plots):
        own, others = a[plot], b[plot]
        for r in range(min(n_rows, has_tangent.shape[1] - first_row)):
            i, row, bar = first_row + r, groups[plot, r], 0.0
            for k in range(len(tangent) if has_tangent[plot, i] else 0):
                tangent[k] = own[offsets_a[k] + i + 1] - own[offsets_a[k] + i - 1]
                bar += tangent[k] * tangent[k]
            bar *= limit * limit
            for first in range(0, n_groups, 32):
                left = load(row, first, 32) > 0
                while left:
                    group = first + lowest_bit(left)
                    left = drop_lowest_bit(left)
                    product = squares = fill(0.0, 16)
                    for k in range(len(tangent)):
                        step = load(others, offsets_b[k] + 16 * group, 16)
                        step = step - own[np.uintp(offsets_a[k] + i)]
                        product = product + step * tangent[k]
                        squares = squares + step * step
                    row[np.uintp(group)] &= product * product < squares * bar
