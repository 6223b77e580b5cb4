"""Kernels that decide the Chebyshev metric on ranks.

The samples of b within a radius of one sample of a are neighbours in b's sorted order,
from rank ``low`` up to ``high``. Their bits come from a *table*, with no comparison. A
rank has two digits, and the table marks the samples below each value of either::

    rank, in base ten     31 07 45 18 42 26
    coarse[4]              #  #  .  #  .  #     below 40
    coarse[5]              #  #  #  #  #  #     below 50
    fine[3]                #  .  .  .  #  .     the last digit is below 3
    below 43               #  #  .  #  #  #     coarse[4] | coarse[5] & fine[3]

The row of a sample is the XOR of two such rows. Two states are near when all their
coordinates are, so a row of the plot is the AND of ``dim`` rows of samples, each moved
left by one more delay. Every *stage* doubles the coordinates that a row covers::

    row s                   ..##...###....##..
    row s + delay, moved    .###....###....#..
    their AND               ..##....##.....#..     two coordinates, for the next stage

Rows are made from the last one up, in steps of the delay. Each stage has a *ring*, in
which a row waits for the one that it is joined with. Wide plots are made in *strips* of
columns, so that the table stays in the cache. A strip ranks its own samples. An *index*
turns a rank in the series into one in the strip: for every 64 ranks, it marks those
that the strip has, and counts those that it has below.
"""

from typing import Any, NamedTuple

import numpy as np

from ..jit import helper, lean_kernel
from ..simd import keep_rolled, load, lowest_bit, popcount, shift_down, store
from ..simd_floats import prefetch
from ..simd_select import count_at_most
from .tile_kernels import Blank, trim_plot

#: The words in a strip of columns.
STRIP_WORDS = 128
#: The processor cannot foresee the jumps of a strip from row to row, so it is told.
_ROWS_AHEAD = 3


class Strips(NamedTuple):
    """Arrays of shape (n_plots, n_channels, n_strips, rows, words)."""

    coarse: np.ndarray
    fine: np.ndarray  # its number of rows is the base, a power of two
    marks: np.ndarray  # the index


class Rings(NamedTuple):
    """The ring of each stage, one after the other."""

    rows: np.ndarray  # ``dim - 1``, and one for the loads that run past the last
    slots: np.ndarray  # the word of ``rows`` at which each stage now is
    #: The coordinates that a row covers before each stage, and after the last. A tuple
    #: has its length compiled in, which saves a loop.
    covered: tuple[int, ...]
    delays: tuple[int, int]  # of the rows, and of the columns


@helper
def _accumulate(table: np.ndarray) -> None:
    """Give each row the bits of those above it too."""
    for at in range(table.shape[1], table.size, 8):
        store(table, at, load(table, at, 8) | load(table, at - table.shape[1], 8))


@lean_kernel
def fill_strips(order: np.ndarray, strips: Strips) -> None:
    """Fill clear tables and their index. A strip reaches a span into the next."""
    n_plots, n_channels, n_strips, base, n_words = strips.fine.shape
    digit = lowest_bit(np.uint64(base))
    for series in range(n_plots * n_channels):
        plot, channel = divmod(series, n_channels)
        coarse, fine = strips.coarse[plot, channel], strips.fine[plot, channel]
        index = strips.marks[plot, channel]
        for rank, time in enumerate(order[plot, channel]):
            strip, group = (time >> 6) // STRIP_WORDS, np.uintp(rank >> 6)
            for word in range(
                (time >> 6) % STRIP_WORDS, min(n_words, (time >> 6) + 1), STRIP_WORDS
            ):
                part, bit = np.uintp(strip), np.uint64(1 << (time & 63))
                own = np.intp(index[part, group, 1]) + popcount(index[part, group, 0])
                index[part, group, 0] |= np.uint64(1 << (rank & 63))
                coarse[part, np.uintp(own >> digit) + 1, np.uintp(word)] |= bit
                # Row 0 must be clear, and takes the last digit only for the time being.
                fine[part, np.uintp(own + 1 & base - 1), np.uintp(word)] |= bit
                strip -= 1
            for k in range(n_strips if rank & 63 == 63 else 0):
                n_below = np.intp(index[k, group, 1]) + popcount(index[k, group, 0])
                index[k, rank + 1 >> 6, 1] = n_below
        for k in range(n_strips):
            for word in range(n_words):
                fine[k, 0, word] = 0
            _accumulate(coarse[k])
            _accumulate(fine[k])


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
                low_base, low = count_at_most(others, low_base, value, too_low)
                high_base, high = count_at_most(others, high_base, value, limit)
                time = np.uintp(order_a[plot, channel, rank])
                intervals[plot, channel, time, 0] = low
                intervals[plot, channel, time, 1] = max(high, low)


@helper
def _rank_in_strip(marks: np.ndarray, strip: int, rank: int) -> int:
    """Count the samples of a strip that are below a rank of the whole series."""
    if len(marks) == 1:
        return rank
    entry = marks[strip, np.uintp(rank >> 6)]
    return np.intp(entry[1]) + popcount(entry[0] & ~np.uint64(-1 << (rank & 63)))


@helper
def _below(tables: tuple[np.ndarray, np.ndarray], rank: int, word: int) -> Any:
    """Return 512 of a strip's samples, set if they are below a rank."""
    coarse, fine = tables
    (base, width), digit = fine.shape, lowest_bit(np.uint64(len(fine)))
    at = (rank >> digit) * width + word
    last_digit = load(fine, (rank & base - 1) * width + word, 8)
    return load(coarse, at, 8) | load(coarse, at + width, 8) & last_digit


@helper
def _turn(rings: Rings) -> None:
    """Move each stage on to the row that has waited longest."""
    width = rings.rows.shape[1]
    for k in range(len(rings.covered) - 1):
        first = (rings.covered[k] - 1) * width
        stop = (rings.covered[k + 1] - 1) * width
        slot = rings.slots[k] + width
        rings.slots[k] = slot if first <= slot < stop else first


@helper
def _join(cells: Any, rings: Rings, word: int) -> Any:
    """In each stage, AND some cells with those that waited, and take their place."""
    for k in range(len(rings.covered) - 1):
        at = rings.slots[k] + word
        shift = (rings.covered[k + 1] - rings.covered[k]) * rings.delays[1]
        low = load(rings.rows, at + (shift >> 6), 8)
        high = load(rings.rows, at + (shift >> 6) + 1, 8)
        store(rings.rows, at, cells)
        cells = cells & shift_down(low, high, shift)
    return cells


@helper
def _sift_strip(
    rows: np.ndarray,
    starts: np.ndarray,
    columns: np.ndarray,
    strips: Strips,
    strip: int,
    intervals: np.ndarray,
    rings: Rings,
) -> None:
    """Sift one strip of some rows. ``columns``, if any, stand for each row's cells."""
    n_rows, n_words = rows.shape
    delay, n_delays = rings.delays[0], rings.covered[-1] - 1
    tables, first = (strips.coarse[strip], strips.fine[strip]), strip * STRIP_WORDS
    span, n_own = n_delays * delay, min(STRIP_WORDS, n_words - first)
    end = min(rings.rows.shape[1], n_own + (n_delays * rings.delays[1] + 63 >> 6))
    source = columns if columns.size else rows
    for last in range(max(n_rows - delay, 0), n_rows):
        for r in range(last + span, -1, -delay):
            start = max(starts[np.uintp(max(r - span, 0))] - first, 0)
            if start >= n_own:
                continue
            _turn(rings)
            time = np.uintp(min(r, len(intervals) - 1))
            low = _rank_in_strip(strips.marks, strip, np.intp(intervals[time, 0]))
            high = _rank_in_strip(strips.marks, strip, np.intp(intervals[time, 1]))
            # Rows below the tile, and words right of the strip, only fill the rings.
            stop, at = n_own * (r < n_rows), r * n_words + first
            origin = first if columns.size else at
            for word in range(start, end, 8):
                keep_rolled()
                near = _below(tables, low, word) ^ _below(tables, high, word)
                near = _join(near, rings, word)
                if word < stop:
                    prefetch(rows, at + word - _ROWS_AHEAD * delay * n_words)
                    store(rows, at + word, near & load(source, origin + word, 8))


@lean_kernel
def keep_near(
    bits: np.ndarray,
    first_row: int,
    starts: np.ndarray,
    blank: Blank,
    strips: Strips,
    intervals: np.ndarray,
    rings: Rings,
) -> None:
    """Clear the cells of a tile whose states differ too much in some coordinate.

    Given a blank, it starts from that one's cells, and not from the tile's.
    """
    (n_plots, n_channels, n_times, _), n_words = intervals.shape, bits.shape[2]
    for series in range(n_plots * n_channels):
        plot, c = divmod(series, n_channels)
        own = Strips(
            strips.coarse[plot, c], strips.fine[plot, c], strips.marks[plot, c]
        )
        # The clear row below a plot may have no sample.
        ranks = intervals[plot, c, min(first_row, n_times - 1) :]
        columns = blank.columns[plot : plot + (c == 0)]
        for strip in range(starts[0] // STRIP_WORDS, -(-n_words // STRIP_WORDS)):
            _sift_strip(bits[plot], starts, columns, own, strip, ranks, rings)
        if columns.size:
            trim_plot(bits[plot], first_row, starts, blank, plot)
