"""Kernels that decide the Chebyshev metric on ranks.

The samples of b within a radius of one sample of a are neighbours in b's sorted
order, so ``abs(a[s] - b[t]) <= limit`` is exactly ``rank[t] - low[s] < width[s]`` in
unsigned arithmetic. That is one comparison of 16-bit lanes, where doubles take four
times the registers and three operations.

Two states are near when all their coordinates are, so the row of sample s serves
``dim`` rows of the plot, each time moved left by one more delay::

    sample s            ..##...###....##..
    row s               ..##...###....##..     each is ANDed
    row s - delay       #...###....##.....     into the tile
    row s - 2 * delay   .###....##........

The rows of samples wait in a *ring* until the last state that needs them is done. Wide
plots are made in *strips* of columns, so that their ranks and the ring stay in the
cache. A strip ranks its own samples, so 16 bits do for a series of any length. An
*index* turns a rank in the series into one in the strip: for every 64 ranks, it marks
those that the strip has, and counts those that it has below them.
"""

from typing import Any

import numpy as np

from ..jit import helper, lean_kernel
from ..simd import load, popcount, shift_down, store
from ..simd_floats import prefetch

#: The words in a strip of columns, whose ranks stay in the first-level cache.
STRIP_WORDS = 128
#: The processor cannot foresee the jumps of a strip from row to row, so it is told.
_ROWS_AHEAD = 3


@lean_kernel
def put_in_order(data: np.ndarray, order: np.ndarray, ascending: np.ndarray) -> None:
    """Fill ``ascending`` from each series' sorting ``order``, and then with NaN."""
    n_plots, n_channels, n_times = order.shape
    for plot in range(n_plots):
        for channel in range(n_channels):
            for rank in range(n_times):
                time = np.uintp(order[plot, channel, rank])
                ascending[plot, channel, rank] = data[plot, channel, time]
            for rank in range(n_times, ascending.shape[2]):
                ascending[plot, channel, rank] = np.nan


@lean_kernel
def rank_in_strips(order: np.ndarray, ranks: np.ndarray, index: np.ndarray) -> None:
    """Fill each series' ranks by strip, and its index. Strips overlap by a span."""
    n_plots, n_channels, n_times = order.shape
    step, width = 64 * STRIP_WORDS, ranks.shape[3]
    for series in range(n_plots * n_channels):
        plot, channel = divmod(series, n_channels)
        for rank in range(n_times):
            time = order[plot, channel, rank]
            group = index[plot, channel, :, rank >> 6]
            strip = time // step
            while strip >= 0 and time < strip * step + width:
                marks, n_below = group[strip, 0], np.intp(group[strip, 1])
                place = np.uintp(time - strip * step)
                ranks[plot, channel, strip, place] = n_below + popcount(marks)
                group[strip, 0] = marks | np.uint64(1 << (rank & 63))
                strip -= 1
            for strip in range(len(group) if rank & 63 == 63 else 0):
                n_below = np.intp(group[strip, 1]) + popcount(group[strip, 0])
                index[plot, channel, strip, rank + 1 >> 6, 1] = n_below


@helper
def _count_at_most(
    ascending: np.ndarray, base: int, value: float, limit: float
) -> tuple[int, int]:
    """Count the y with y - value <= limit, given that the first ``base`` are."""
    while True:
        n_more = popcount(load(ascending, base, 16) - value <= limit)
        if n_more < 16:
            return base, base + n_more
        base += 16


@lean_kernel
def find_intervals(
    order_a: np.ndarray,
    ascending_a: np.ndarray,
    ascending_b: np.ndarray,
    limits: np.ndarray,
    intervals: np.ndarray,
) -> None:
    """Give each sample of a the (low, high) of the ranks of b within the limit."""
    n_plots, n_channels, n_times, _ = intervals.shape
    for plot in range(n_plots):
        limit = limits[plot]
        too_low = np.nextafter(-limit, -np.inf)
        for channel in range(n_channels):
            others = ascending_b[plot, channel]
            low_base = high_base = 0
            for rank in range(n_times):
                value = ascending_a[plot, channel, rank]
                low_base, low = _count_at_most(others, low_base, value, too_low)
                high_base, high = _count_at_most(others, high_base, value, limit)
                time = np.uintp(order_a[plot, channel, rank])
                intervals[plot, channel, time, 0] = low
                intervals[plot, channel, time, 1] = max(high, low)


@helper
def _rank_in_strip(index: np.ndarray, rank: int) -> int:
    """Count the samples of a strip that are below a rank of the whole series."""
    entry = index[np.uintp(rank >> 6)]
    return np.intp(entry[1]) + popcount(entry[0] & ~np.uint64(-1 << (rank & 63)))


@helper
def _compare(
    ranks: np.ndarray,
    interval: tuple[int, int],
    words: tuple[int, int],
    out: np.ndarray,
) -> None:
    """Write some words of a strip's row of one sample to ``out``."""
    low, width = (
        ranks.dtype.type(interval[0]),
        ranks.dtype.type(interval[1] - interval[0]),
    )
    for word in range(words[0], words[1]):
        out[np.uintp(word)] = load(ranks, 64 * word, 64) - low < width


@helper
def _shifted(ring: np.ndarray, at: int, shift: int) -> Any:
    return shift_down(load(ring, at, 8), load(ring, at + 1, 8), shift)


@helper
def _and_coordinates(
    row: np.ndarray,
    words: tuple[int, int, int],
    ring: np.ndarray,
    slot: int,
    embedding: tuple[int, int, int],
) -> None:
    """AND the shifted rows of a state's samples, from ``slot`` on, into its own."""
    (strip, start, stop), (dim, delay_a, delay_b) = words, embedding
    n_slots, width = ring.shape
    for first in range(0, dim, 2):  # two at a time, so that the row is stored less
        shifts = first * delay_b, min(first + 1, dim - 1) * delay_b
        at = slot * width - strip + (shifts[0] >> 6)
        if first + 1 < dim:
            slot += delay_a - (n_slots if slot + delay_a >= n_slots else 0)
        other = slot * width - strip + (shifts[1] >> 6)
        slot += delay_a - (n_slots if slot + delay_a >= n_slots else 0)
        for word in range(start, stop, 8):
            cells = _shifted(ring, at + word, shifts[0])
            cells = cells & _shifted(ring, other + word, shifts[1])
            store(row, word, load(row, word, 8) & cells)


@lean_kernel
def keep_near(
    bits: np.ndarray,
    first_row: int,
    starts: np.ndarray,
    strips: tuple[np.ndarray, np.ndarray],
    intervals: np.ndarray,
    embedding: tuple[int, int, int],
    ring: np.ndarray,
) -> None:
    """Clear the cells of a tile whose states differ too much in some coordinate."""
    (ranks, index), (dim, delay_a, delay_b) = strips, embedding
    n_plots, n_channels, n_times, _ = intervals.shape
    span, reach = (dim - 1) * delay_a, ((dim - 1) * delay_b + 63) >> 6
    n_rows = min(bits.shape[1], n_times - span - first_row)
    n_words, size = bits.shape[2], STRIP_WORDS
    for series in range(n_plots * n_channels if n_rows > 0 else 0):
        plot, channel = divmod(series, n_channels)
        for k in range(starts[0] // size, -(-n_words // size)):
            columns, groups = ranks[plot, channel, k], index[plot, channel, k]
            strip = k * size
            stop = min(strip + size, n_words)
            end = min(stop + reach - strip, len(columns) >> 6)
            slot = 0
            # A state is done one step late, when its last row has been stored.
            for step in range(n_rows + span + 1):
                r = step - span - 1
                start = max(strip, starts[np.uintp(max(r, 0))])
                if start >= stop:
                    break
                if step < n_rows + span and (
                    delay_a <= n_rows or step % delay_a < n_rows
                ):
                    interval = intervals[plot, channel, np.uintp(first_row + step)]
                    low = _rank_in_strip(groups, interval[0])
                    high = _rank_in_strip(groups, interval[1])
                    _compare(columns, (low, high), (start - strip, end), ring[slot])
                slot = slot + 1 if slot + 1 < len(ring) else 0
                for word in range(start, stop if n_words > size else 0, 8):
                    prefetch(bits[plot], (r + _ROWS_AHEAD) * n_words + word)
                if r >= 0:
                    words = strip, start, stop
                    _and_coordinates(bits[plot, r], words, ring, slot, embedding)
