"""Kernels for Chebyshev plots of series so short that a table of b fits the cache.

Row r of the *table* has a bit for each sample of b whose rank is below r. The samples
within a limit of one sample of a have the ranks from ``low`` up to ``high``, so their
bits are one XOR of two rows, with no comparison at all::

    ranks of b        3 0 4 1 5 2
    table[low = 1]    . # . . . .
    table[high = 4]   # # . # . #
    near              # . . # . #

A row of the plot is the AND of ``dim`` such rows, shifted as in ``rule_kernels``. That
makes a whole plot so cheap that the radius for a fixed rate is found by trying: a few
plots bracket it, and only the cells between the last two get their distance computed.
"""

from typing import Any, NamedTuple

import numpy as np

from ..jit import helper, lean_kernel
from ..simd import bit_at, bits_from, keep_rolled, load, popcount, store, total
from ..simd_bits import cells_from
from ..simd_floats import prefetch
from ..simd_select import INFINITY, count_at_most, select_among, surround
from .distance_kernels import CHEBYSHEV, Pair, distance_at
from .sorting import Sorted
from .tile_kernels import Blank, Lists, list_between, start_plot

_MOST_TRIALS = 24


class Scratch(NamedTuple):
    """Room for one plot at a time."""

    tables: np.ndarray  # (n_channels, b's ranks and one more, n_words)
    near: np.ndarray  # (a's times and two to spare, n_words)


@helper
def _fill_table(order: np.ndarray, table: np.ndarray) -> None:
    width = table.shape[1]
    for word in range(0, width, 8):
        row = bits_from(512)
        store(table, word, row)
        for rank in range(len(order)):
            row = row | bit_at(order[rank] - 64 * word)
            store(table, (rank + 1) * width + word, row)


@helper
def _fill_near(
    a: Sorted,
    b: Sorted,
    plot: int,
    channel: int,
    limit: float,
    scratch: Scratch,
    soon: np.ndarray,
) -> None:
    """Give each sample of a its row of the samples of b within a limit of 0 or more.

    Memory is idle meanwhile, so the rows that are needed ``soon`` are fetched.
    """
    values, others = a.ascending[plot, channel], b.ascending[plot, channel]
    order, table, near = a.order[plot, channel], scratch.tables[channel], scratch.near
    too_low, width = np.nextafter(-limit, -np.inf), table.shape[1]
    low_base = high_base = 0
    for rank in range(len(order)):
        low_base, low = count_at_most(others, low_base, values[rank], too_low)
        high_base, high = count_at_most(others, high_base, values[rank], limit)
        low, high, at = low * width, high * width, order[rank] * width
        store(near, at, load(table, high, 8) ^ load(table, low, 8))
        prefetch(soon, rank * width)
        for k in range(8, width, 8):  # most rows have no more, and skip this loop
            keep_rolled()
            store(near, at + k, load(table, high + k, 8) ^ load(table, low + k, 8))


@helper
def _join(near: np.ndarray, at: int, rows: int, columns: int) -> Any:
    """AND some cells with those further down and to the right."""
    return load(near, at, 8) & cells_from(
        near, 64 * (at + rows * near.shape[1]) + columns
    )


@helper
def _keep_states(
    near: np.ndarray,
    stages: np.ndarray,
    first_row: int,
    cells: np.ndarray,
    out: np.ndarray,
) -> int:
    """Write those cells that are near in each coordinate to ``out``, and count them.

    All stages but the last work in ``near``. What they move in from the next row lands
    in columns that have no state.
    """
    width, (n_rows, n_words), n_times = near.shape[1], out.shape, len(near) - 2
    rows = columns = 0
    for k in range(len(stages)):
        for at in range(first_row * width, n_times * width if k else 0, 8):
            keep_rolled()
            store(near, at, _join(near, at, rows, columns))
        rows, columns = stages[k, 0], stages[k, 1]
        n_times -= rows
    sums = bits_from(512)
    for word in range(0, n_words, 8):
        n_near = max(min(n_rows, n_times - first_row), 0) if word < width else 0
        for r in range(n_near):
            keep_rolled()
            row = _join(near, (first_row + r) * width + word, rows, columns)
            row = row & load(cells, r * n_words + word, 8)
            store(out, r * n_words + word, row)
            sums = sums + popcount(row)
        for r in range(n_near, n_rows):
            keep_rolled()
            store(out, r * n_words + word, bits_from(512))
    return total(sums)


@lean_kernel
def keep_near(
    bits: np.ndarray,
    first_row: int,
    starts: np.ndarray,
    blank: Blank,
    a: Sorted,
    b: Sorted,
    stages: np.ndarray,
    limits: np.ndarray,
    cells: np.ndarray,
    scratch: Scratch,
) -> None:
    """Clear the cells of a tile whose states differ too much in some coordinate.

    Given a blank, it draws that one's ``cells``, and starts from them.
    """
    is_new = len(blank.columns) > 0
    for plot in range(len(bits)):
        if is_new and (plot == 0 or blank.has_gaps):
            start_plot(cells, first_row, starts, blank, plot)
        for c in range(len(scratch.tables)):
            _fill_table(b.order[plot, c], scratch.tables[c])
            _fill_near(a, b, plot, c, limits[plot], scratch, bits[plot])
            source = cells if is_new and c == 0 else bits[plot]
            _keep_states(scratch.near, stages, first_row, source, bits[plot])


@helper
def _collect(
    upto: np.ndarray,
    below: np.ndarray,
    pair: Pair,
    plot: int,
    lists: Lists,
    out: np.ndarray,
) -> None:
    """Write the distances of the cells that are in one plot and not in the other."""
    chebyshev = pair[0], pair[1], pair[2], pair[3], np.intp(CHEBYSHEV)
    n_columns = np.uint32(64 * upto.shape[1])
    for k in range(list_between(upto, below, lists)[0]):
        i, j = lists.cells[k] // n_columns, lists.cells[k] % n_columns
        out[k] = distance_at(chebyshev, plot, np.intp(i), np.intp(j))


@helper
def _next_trial(
    trial: float, count: int, power: float, aim: float, low: float, high: float
) -> float:
    """Guess the limit with ``aim`` cells, as the count is near a power of the limit."""
    guess = trial * min(max(aim / max(count, 0.25), 1e-3) ** (1 / power), 8.0)
    if low < guess < high:
        return guess
    return 2 * low if high == np.inf else (max(low, 0.0) + high) / 2


@lean_kernel
def select(
    a: Sorted,
    b: Sorted,
    pair: Pair,
    stages: np.ndarray,
    blank: Blank,
    ranks: np.ndarray,
    n_cells: np.ndarray,
    scratch: Scratch,
    room: tuple[np.ndarray, ...],
    out: np.ndarray,
) -> None:
    """Find each plot's distance of a rank, as a row of ``selection.Selected``.

    A plot with too many equal distances is left as it is. Each search begins where the
    last one ended, which for overlapping windows is almost the answer.
    """
    (tables, near), (starts, planes, lists, distances, keys) = scratch, room
    # This many distances cost as much as a trial.
    few = a.order.shape[2] * near.shape[1] // 8
    trial, power = 0.0, float(len(pair[1]) // len(tables))
    for plot in range(len(ranks)):
        for c in range(len(tables)):
            _fill_table(b.order[plot, c], tables[c])
        if plot == 0 or blank.has_gaps:
            start_plot(planes[0], 0, starts, blank, plot)
        rank, low, high, n_low, n_high = ranks[plot], -1.0, np.inf, 0, n_cells[plot]
        # Plane 0 has all cells and plane 1 none; the other three take turns.
        below, upto, last, n_last = 1, 0, 0.0, 0
        if not trial > 0:
            values = b.ascending[plot, 0]
            trial = (values[b.order.shape[2] - 1] - values[0]) / 8
        for turn in range(_MOST_TRIALS):
            if n_high - n_low <= (few if turn < 8 else len(keys) - 32):
                break
            free, count = 2, 0
            while free in (below, upto):
                free += 1
            for c in range(len(tables)):
                _fill_near(a, b, plot, c, trial, scratch, planes[free])
                cells = planes[free if c else 0]
                count = _keep_states(near, stages, 0, cells, planes[free])
            if count < rank:
                low, n_low, below = trial, count, free
            else:
                high, n_high, upto = trial, count, free
            if min(count, n_last) > 0 and abs(count - n_last) > 8:
                power = min(
                    max(np.log(count / n_last) / np.log(trial / last), 0.5), 30.0
                )
            # Aim a little past the rank, on the side where the bracket is wider.
            aim = rank + (few / 4 if n_high - rank > rank - n_low else -few / 4)
            last, n_last = trial, count
            trial = _next_trial(trial, count, power, max(aim, rank / 4), low, high)
        size = n_high - n_low
        if size > len(keys) - 32:
            trial = 0.0
            continue
        _collect(planes[upto], planes[below], pair, plot, lists, distances)
        store(keys, size, load(keys, size, 32) & 0 | INFINITY)
        out[plot, 0] = select_among(keys, size, size, rank - n_low)
        surround(keys, size, out[plot, 0], out[plot, 1:])
        out[plot, 1] += n_low
        out[plot, 2] += n_low
        keys[0] = out[plot, 0]
        trial = distances[0]
