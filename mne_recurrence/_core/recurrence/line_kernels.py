"""Kernels that measure lines from the edges of their runs of bits.

A *lane* is a track that lines run along: a diagonal, a column or a row. A line begins
or ends where a cell differs from the one before it in its lane, so one XOR finds 512
possible edges, and only the bits that it leaves set are visited::

    row i - 1                   .##..#..
    row i                       ..##.##.
    DIAGONAL  i ^ (i-1 moved)   .....#..     lane j - i + n_rows, position i
    DOWN      i ^ (i-1)         .#.#..#.     lane j, position i
    ALONG     i ^ (i moved)     ..#.##.#     lane i, position j

``since[lane]`` is where the lane's open line began, or -1. Vertical lines run ALONG
the rows. In a triangle, the left part of row i is the mirror image of column i, so
its lane comes DOWN that column to the main diagonal and turns ALONG the row.

Branches on the data are what costs time here. Edges are therefore gathered, listed
and tallied in three flat loops that have almost none.

Most lines are short, and edges cost too much for those. So a row is first *eroded*:
each round ANDs it with the cells one more step back in their lanes, which takes one
cell from every line. With c(l) cells left after l - 1 rounds, c(l) - c(l + 1) lines
have l cells or more. Only the lines that outlast all rounds have their edges visited::

    a row             .#..###.#####.##.     c(1) = 11
    after one round   .....##..####..#.     c(2) = 7, so there are 4 lines
    after two         ......#...###....     c(3) = 4, so 3 have two cells or more
"""

from typing import Any

import numpy as np

from ..jit import helper, lean_kernel
from ..simd import (
    bits_from,
    drop_lowest_bit,
    load,
    lowest_bit,
    popcount,
    shift_up,
    store,
    total,
    words_before,
)

DIAGONAL, DOWN, ALONG = 0, 1, 2

#: The number of 512-bit vectors with edges that are gathered before they are tallied.
BATCH = 32
_N_PROBES = 256

#: For each diagonal: its points, and the lengths of its lines that touch the border
#: at its start, and only at its end.
POINTS, FIRST_LINE, LAST_LINE = 0, 1, 2

#: since, head, counts, details and the number of rows: see ``lines._Lanes``.
Lanes = tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, int]


@helper
def _list_bits(word: int, origin: int, shift: int, out: np.ndarray, n: int) -> int:
    """Append ``origin + (position << shift)`` for each set bit; return the new size.

    It writes four entries at a time, whether or not they exist.
    """
    stop = n + popcount(word)
    while True:
        for k in range(4):
            out[np.uintp(n + k)] = origin + (lowest_bit(word) << shift)
            word = drop_lowest_bit(word)
        n += 4
        if n >= stop:
            return stop


@helper
def _add_line(lanes: Lanes, plot: int, lane: int, start: int, stop: int) -> None:
    counts, details, n_rows = lanes[2][plot], lanes[3][plot], lanes[4]
    counts[np.uintp(stop - start)] += 1
    if details.size:
        details[POINTS, np.uintp(lane)] += stop - start
        if start == max(0, n_rows - lane):
            details[FIRST_LINE, lane] = stop - start
        elif stop == min(n_rows, details.shape[1] - 1 - lane):
            details[LAST_LINE, lane] = stop - start


@helper
def _tally(
    events: np.ndarray, n_events: int, lanes: Lanes, plot: int, top: int
) -> None:
    """Open or close a line at each event, which is ``position << 32 | lane``."""
    since, head = lanes[0][plot], lanes[1][plot]
    counts, details = lanes[2][plot], lanes[3][plot]
    for k in range(n_events):
        lane, position = np.uint32(events[k]), events[k] >> 32
        start = since[lane]
        is_open = ~(start >> 31)
        since[lane] = position | is_open
        length = (position - start) & is_open  # an opening edge ends a line of 0
        if start == top:
            head[lane] = position
        elif details.size:
            _add_line(lanes, plot, np.intp(lane), position - length, position)
        else:
            counts[np.uintp(length)] += 1


@helper
def _list_events(scratch: tuple[np.ndarray, ...], n_vectors: int, shift: int) -> int:
    """List the set bits of the gathered vectors, in order; return their number."""
    edges, origins, words, events = scratch
    n_words = 0
    for first in range(0, 8 * n_vectors, 8):
        n_words = _list_bits(load(edges, first, 8) > 0, first, 0, words, n_words)
    n_events = 0
    for k in range(n_words):
        word = words[k]
        origin = origins[np.uintp(word >> 3)] + ((word & 7) << 6 << shift)
        n_events = _list_bits(edges[np.uintp(word)], origin, shift, events, n_events)
    return n_events


@helper
def _erode(rows: np.ndarray, at: int, direction: int, sums: np.ndarray) -> Any:
    """Return eight words after ``len(sums) - 1`` rounds, and add up each round's cells.

    The rows above them must be there. A lane that leaves the plot meets a clear cell.
    """
    cells, n_words = load(rows, at, 8), rows.shape[1]
    for k in range(1, len(sums)):
        if direction == DOWN:
            cells = cells & load(rows, at - k * n_words, 8)
        else:
            back = at - k * n_words if direction == DIAGONAL else at
            cells = cells & shift_up(load(rows, back - 1, 8), load(rows, back, 8), k)
        store(sums, 8 * k, load(sums, 8 * k, 8) + popcount(cells))
    return cells


@helper
def _gather(row: Any, direction: int, work: Any) -> tuple[int, Any]:
    """Append a row's vectors that have edges; return their number and its points."""
    rows, at, start, origin, turn = row
    before, sums, edges, origins, n_vectors, points = work
    shift, carry = 38 if direction == ALONG else 6, bits_from(512)
    for word in range(start, rows.shape[1], 8):
        other = cells = load(rows, at + word, 8)
        points = points + popcount(cells)
        if len(sums) > 1:
            other = cells = _erode(rows, at + word, direction, sums)
        if direction != ALONG:
            other = load(before, word, 8)
            store(before, word, cells)
        if direction != DOWN:
            other, carry = shift_up(words_before(carry, other), other, 1), other
        changed = cells ^ other
        if direction != DIAGONAL and 64 * word < turn:
            changed = changed & bits_from(turn - 64 * word)
        store(edges, 8 * n_vectors, changed)
        origins[np.uintp(n_vectors)] = origin + (word << shift)
        n_vectors += (changed > 0) != 0
    return n_vectors, points


@helper
def _move_sums(sums: np.ndarray, counts: np.ndarray) -> None:
    for k in range(1, len(sums)):
        counts[k] += total(load(sums, 8 * k, 8))
        store(sums, 8 * k, bits_from(512))


@lean_kernel
def probe(
    bits: np.ndarray,
    starts: np.ndarray,
    direction: int,
    sums: np.ndarray,
    left: np.ndarray,
) -> int:
    """Erode some evenly spread vectors into ``left``, and return their number."""
    n_plots, n_rows, n_words = bits.shape
    n_usable = n_rows - len(sums)
    for k in range(_N_PROBES if n_usable > 0 else 0):
        r = len(sums) + k * 37 % _N_PROBES * n_usable // _N_PROBES
        word = starts[r] + 8 * (
            k * 101 % _N_PROBES * (n_words - starts[r] >> 3) // _N_PROBES
        )
        rows, at = bits[k * n_plots // _N_PROBES], r * n_words + word
        left[0] += total(popcount(load(rows, at, 8)))
        _erode(rows, at, direction, sums)
    _move_sums(sums, left)
    return _N_PROBES


@lean_kernel
def count_lines(
    bits: np.ndarray,
    first_row: int,
    starts: np.ndarray,
    layout: tuple[int, bool, int],
    erosion: tuple[np.ndarray, ...],
    lanes: Lanes,
    scratch: tuple[np.ndarray, ...],
) -> None:
    """Follow the lines of one direction through a tile.

    ``seam`` has the rows above the tile that erosion needs, and as many of its own.
    ``previous`` is the last eroded row. A line that began at position ``top`` may
    continue one from the band above, so its end goes to ``head``, uncounted.
    """
    (direction, triangle, top), n_rows = layout, lanes[4]
    (seam, previous, sums, left), (edges, origins) = erosion, scratch[:2]
    shift, n_words = 32 if direction == ALONG else 0, bits.shape[2]
    for plot in range(len(bits)):
        n_vectors, before, points = 0, previous[plot], bits_from(512)
        for r in range(len(starts)):
            i, is_top = first_row + r, len(sums) > max(r, 1)
            rows = seam[plot] if is_top else bits[plot]
            at = (r + len(sums) * is_top) * n_words
            origin = (i << 32) + (n_rows - i if direction == DIAGONAL else 0)
            origin = i if direction == ALONG else origin
            turn = i + direction - DOWN if triangle and direction != DIAGONAL else 0
            row = rows, at, starts[r], origin, turn
            work = before, sums, edges, origins, n_vectors, points
            # Each call is compiled for its own direction, without the others' branches.
            if direction == DIAGONAL:
                n_vectors, points = _gather(row, DIAGONAL, work)
            elif direction == DOWN:
                n_vectors, points = _gather(row, DOWN, work)
            else:
                n_vectors, points = _gather(row, ALONG, work)
            if n_vectors >= BATCH or r == len(starts) - 1:
                n_events = _list_events(scratch, n_vectors, shift)
                _tally(scratch[3], n_events, lanes, plot, top)
                n_vectors = 0
        left[plot, 0] += total(points)
        _move_sums(sums, left[plot])


@lean_kernel
def join_bands(upper: Lanes, lower: Lanes, top: int) -> None:
    """Count the lines that reach the seam at ``top`` between two bands, into upper."""
    for plot in range(len(upper[0])):
        since = upper[0][plot]
        for lane in range(len(since)):
            start, stop = np.intp(since[lane]), np.intp(lower[1][plot, lane])
            still_open = lower[0][plot, lane]
            if stop >= 0:
                _add_line(upper, plot, lane, start if start >= 0 else top, stop)
            elif start >= 0 and still_open == top:
                continue
            elif start >= 0:
                _add_line(upper, plot, lane, start, top)
            since[lane] = still_open
