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
plots are made in strips of columns, so that their ranks and the ring stay in the cache.
"""

import numpy as np

from ..jit import helper, lean_kernel
from ..simd import load, popcount, shift_down, store

#: The bytes of ranks in a strip of columns, which stays in the first-level cache.
STRIP_BYTES = 1 << 14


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
def rank_samples(order: np.ndarray, ranks: np.ndarray) -> None:
    """Fill ``ranks`` from each series' sorting ``order``."""
    n_plots, n_channels, n_times = order.shape
    for plot in range(n_plots):
        for channel in range(n_channels):
            for rank in range(n_times):
                ranks[plot, channel, np.uintp(order[plot, channel, rank])] = rank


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
    ascending_a: np.ndarray,
    ascending_b: np.ndarray,
    limits: np.ndarray,
    intervals: np.ndarray,
) -> None:
    """Give each rank of a the (low, width) of the ranks of b within the limit."""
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
                intervals[plot, channel, rank, 0] = low
                intervals[plot, channel, rank, 1] = max(high - low, 0)


@helper
def _compare(
    ranks: np.ndarray, interval: np.ndarray, words: tuple[int, int], out: np.ndarray
) -> None:
    """Write some words of the row of one sample to the start of ``out``."""
    low, width = interval[0], interval[1]
    for word in range(words[0], words[1]):
        out[np.uintp(word - words[0])] = load(ranks, 64 * word, 64) - low < width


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
    for word in range(start, stop, 8):
        cells, place = load(row, word, 8), slot
        for k in range(dim):
            at = place * width + word - strip + (k * delay_b >> 6)
            cells = cells & shift_down(
                load(ring, at, 8), load(ring, at + 1, 8), k * delay_b
            )
            place += delay_a - (n_slots if place + delay_a >= n_slots else 0)
        store(row, word, cells)


@lean_kernel
def keep_near(
    bits: np.ndarray,
    first_row: int,
    starts: np.ndarray,
    ranks: tuple[np.ndarray, np.ndarray],
    intervals: np.ndarray,
    embedding: tuple[int, int, int],
    ring: np.ndarray,
) -> None:
    """Clear the cells of a tile whose states differ too much in some coordinate."""
    (ranks_a, ranks_b), (dim, delay_a, delay_b) = ranks, embedding
    n_plots, n_channels, n_times, _ = intervals.shape
    span, reach = (dim - 1) * delay_a, ((dim - 1) * delay_b + 63) >> 6
    n_rows = min(bits.shape[1], n_times - span - first_row)
    n_words, size = bits.shape[2], STRIP_BYTES // ranks_b.itemsize >> 6
    for series in range(n_plots * n_channels if n_rows > 0 else 0):
        plot, channel = divmod(series, n_channels)
        columns = ranks_b[plot, channel]
        for strip in range(starts[0], n_words, size):
            stop = min(strip + size, n_words)
            end = min(stop + reach, len(columns) >> 6)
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
                    rank = np.uintp(ranks_a[plot, channel, np.uintp(first_row + step)])
                    interval = intervals[plot, channel, rank]
                    _compare(
                        columns, interval, (start, end), ring[slot, start - strip :]
                    )
                slot = slot + 1 if slot + 1 < len(ring) else 0
                if r >= 0:
                    words = strip, start, stop
                    _and_coordinates(bits[plot, r], words, ring, slot, embedding)
