"""Ranks among distances and samples, by counting in vectors.

Distances are not negative, so their bits, read as integers (*keys*), are in the same
order. A partial sort would stall on a branch for each value; a count has none.
"""

import numpy as np

from .jit import helper
from .simd import load, popcount

#: The key of infinity. Arrays of keys are filled up with it to a multiple of 32.
INFINITY = 0x7FF << 52


@helper
def count_at_most(
    ascending: np.ndarray, base: int, value: float, limit: float
) -> tuple[int, int]:
    """Count the y with y - value <= limit, given that the first ``base`` are."""
    while True:
        n_more = popcount(load(ascending, base, 16) - value <= limit)
        if n_more < 16:
            return base, base + n_more
        base += 16


@helper
def count_keys(keys: np.ndarray, size: int, limit: int) -> int:
    """Count the keys up to a limit, which is at least 0 and below infinity."""
    count = 0
    for first in range(0, size, 32):
        count += popcount(load(keys, first, 32) <= limit)
    return count


@helper
def key_above(keys: np.ndarray, size: int, limit: int) -> int:
    """Return the smallest key above a limit, or infinity."""
    found = INFINITY
    for k in range(np.uintp(size)):
        found = min(found, keys[k] if keys[k] > limit else INFINITY)
    return found


@helper
def key_below(keys: np.ndarray, size: int, limit: int) -> int:
    """Return the largest key below a limit, or -1."""
    found = -1
    for k in range(np.uintp(size)):
        found = max(found, keys[k] if keys[k] < limit else -1)
    return found


@helper
def select_key(keys: np.ndarray, size: int, rank: int, guess: int, step: int) -> int:
    """Return the key of a rank, from 1. ``step`` is how far off the guess may be."""
    low, high, n_low, n_high = -1, INFINITY, 0, size
    for turn in range(128):
        guess = min(max(guess, low + 1), high - 1)
        count = count_keys(keys, size, guess)
        if count == rank:
            return key_below(keys, size, guess + 1)
        if count == rank - 1:
            return key_above(keys, size, guess)
        if count < rank:
            low, n_low = guess, count
        else:
            high, n_high = guess, count
        if high - low == 1:
            break
        if low < 0 or high == INFINITY:  # no bracket yet, so stride further
            guess += min(step, high - guess) if count < rank else -step
            step = min(2 * step, 1 << 61)
        elif turn < 8:
            guess = low + int((high - low) * ((rank - 0.5 - n_low) / (n_high - n_low)))
        else:  # ties, or values in clusters: halve the keys that are really there
            low = key_above(keys, size, low) - 1
            high = key_below(keys, size, high + 1)
            if high - low == 1:
                break
            guess = low + (high - low) // 2
    return high


@helper
def select_among(keys: np.ndarray, size: int, n_finite: int, rank: int) -> int:
    """Return the key of a rank, with no better guess than an even spread."""
    first, last = key_above(keys, size, -1), key_below(keys, size, INFINITY)
    guess = first + int((last - first) * (rank / n_finite))
    return select_key(keys, size, rank, guess, (last - first) // 16 + 1)


@helper
def surround(keys: np.ndarray, size: int, key: int, out: np.ndarray) -> None:
    """Write how many keys are below a finite one and up to it, and its neighbours."""
    out[0] = count_keys(keys, size, key - 1) if key else 0
    out[1] = count_keys(keys, size, key)
    out[2], out[3] = key_below(keys, size, key), key_above(keys, size, key)
