"""Kernels that follow lines through the tiles of a plot. ``run_kernels`` measures them.

A *lane* is a track that lines take from row to row: a diagonal, or a column. 512 lanes
and some hundred rows are copied into a *block*, where each lane is a column::

    columns     diagonals
    .aaa....    .aaa....     aaa     each letter is a vector of the block
    .bbb....    ..bbb...     bbb
    .ccc....    ...ccc..     ccc
    lane j      lane j - i

A diagonal that leaves on the right comes back on the left, past a clear cell of the
padding. Vertical lines run along the rows, and need no lanes. But in a triangle, the
left part of row i is the mirror image of column i, so its lines come down that column
and *turn* along the row.

A line may go on in the next block, so erosion must not use it up. Each block therefore
has two *margins*, which repeat the row above it and its last row more often than there
are rounds. The edges at their outer ends are not real, and are dropped.
"""

from typing import Any, NamedTuple

import numpy as np

from ..jit import helper, lean_kernel
from ..simd import (
    bits_from,
    keep_rolled,
    load,
    lowest_bit,
    popcount,
    store,
    total,
)
from ..simd_bits import cells_from, list_bits
from ..simd_floats import prefetch
from .run_kernels import BLOCK, MOST_ROUNDS, Scratch, count_along, count_short, gather

_MARGIN = MOST_ROUNDS + 1
#: The processor cannot foresee a walk down the rows, so it is told what comes next.
_WORDS_AHEAD = 16

#: For each diagonal: its points, and the lengths of its lines that touch the border
#: at its start, and only at its end.
POINTS, FIRST_LINE, LAST_LINE = 0, 1, 2


class Lanes(NamedTuple):
    """The lines of one kind in one band of rows. Arrays have the plots first."""

    counts: np.ndarray  # of each length; that of length 0 means nothing
    points: np.ndarray  # in the lanes
    details: np.ndarray  # (n_plots, 3, n_diagonals), or empty
    since: np.ndarray  # the row in which each lane's open line began, or -1
    past: np.ndarray  # the last cell of each lane, packed
    head: np.ndarray  # the end of a line that began at ``top``, or -1
    top: int  # the band's first row, if there is a band above it
    n_rows: int  # of a whole plot
    is_diagonal: bool
    triangle: bool
    turns: bool  # no Theiler window cuts the vertical lines of a triangle


@helper
def _add_line(lanes: Lanes, plot: int, lane: int, start: int, stop: int) -> None:
    details, n_rows, n_lanes = lanes.details[plot], lanes.n_rows, lanes.since.shape[1]
    lanes.counts[plot, np.uintp(stop - start)] += 1
    if details.size:
        if lane + start >= n_lanes:  # it has come back on the left
            lane = (lane + start) % n_lanes - start
        lane += n_rows
        details[POINTS, np.uintp(lane)] += stop - start
        if start == max(0, n_rows - lane):
            details[FIRST_LINE, lane] = stop - start
        elif stop == min(n_rows, details.shape[1] - 1 - lane):
            details[LAST_LINE, lane] = stop - start


@helper
def _put(scratch: Scratch, r: int, cells: Any) -> None:
    """Write a row of the block. Its marks follow a clear byte."""
    keep_rolled()
    store(scratch.block, 8 * r, cells)
    scratch.marks[np.uintp(r + 1)] = cells > 0


@helper
def _cells_from(rows: np.ndarray, position: int) -> Any:
    """Read 512 cells, and ask for the next lanes, or else for the next plot."""
    prefetch(rows, (position >> 6) + (_WORDS_AHEAD if rows.shape[1] > 8 else rows.size))
    return cells_from(rows, position)


@helper
def _copy_columns(rows: np.ndarray, word: int, scratch: Scratch) -> None:
    for r in range(len(rows)):
        at = r * rows.shape[1] + word
        prefetch(rows, at + _WORDS_AHEAD)
        _put(scratch, _MARGIN + r, load(rows, at, 8))


@helper
def _copy_diagonals(
    rows: np.ndarray, column: int, wraps: bool, scratch: Scratch
) -> None:
    """Copy 512 cells from a column on, and from each next row one further right."""
    width, first = 64 * rows.shape[1], 0
    while first < len(rows):
        # From the middle on, the cells reach past the end of their row.
        stop = min(width - column, len(rows))
        middle = min(max(width - column - 511, first), stop)
        for r in range(first, middle):
            _put(scratch, _MARGIN + r, _cells_from(rows, r * (width + 1) + column))
        for r in range(middle, stop):
            position, beyond = r * (width + 1) + column, bits_from(width - column - r)
            cells = _cells_from(rows, position) & (beyond ^ -1)
            if wraps:
                cells = cells | _cells_from(rows, position - width) & beyond
            _put(scratch, _MARGIN + r, cells)
        first, column = stop, column - width


@helper
def _pack_block(scratch: Scratch, n_rows: int, past: np.ndarray) -> tuple[int, int]:
    """Add the margins, and make a run. Returns its size, and the margins' cells."""
    marks, end = scratch.marks, n_rows + 2 * _MARGIN
    above, last = load(past, 0, 8), load(scratch.block, 8 * (_MARGIN + n_rows - 1), 8)
    store(past, 0, last)
    for r in range(_MARGIN):
        _put(scratch, r, above)
        _put(scratch, _MARGIN + n_rows + r, last)
    store(scratch.block, 8 * end, bits_from(512))
    store(marks, end + 1, load(marks, 0, 64) & 0)
    marks[0] = size = 0
    for word in range(8):
        keep_rolled()
        for r in range(0, end + 1, 64):
            kept = (load(marks, r, 64) | load(marks, r + 1, 64)) & 1 << word > 0
            size = list_bits(kept, 8 * r + word, 8, scratch.places, size)
    gather(scratch.block, scratch.places, size, scratch.run)
    return size, _MARGIN * total(popcount(above) + popcount(last))


@helper
def _tally(
    edges: np.ndarray, corner: tuple[int, int], rounds: int, lanes: Lanes, plot: int
) -> None:
    """Open or close a line at each edge, which is a cell of the block at a corner."""
    since, counts = lanes.since[plot], lanes.counts[plot]
    for edge in edges:
        keep_rolled()
        row, lane = corner[0] + (edge >> 9), corner[1] + (edge & 511)
        if lanes.turns and row > lane:  # the line stays open for ``_join_turns``
            continue
        start = since[np.uintp(lane)]
        is_open = ~(start >> 31)
        since[np.uintp(lane)] = row - rounds | is_open
        length = (row - start) & is_open  # an opening edge ends a line of 0
        if start == lanes.top:
            lanes.head[plot, lane] = row
        elif lanes.details.size:
            _add_line(lanes, plot, lane, row - length, row)
        else:
            counts[np.uintp(length)] += 1


@helper
def _count_block(
    corner: tuple[int, int], n_rows: int, lanes: Lanes, plot: int, scratch: Scratch
) -> None:
    """Count the block that was copied from a row and a lane on."""
    size, n_added = _pack_block(scratch, n_rows, lanes.past[plot, corner[1] >> 6 :])
    counts, n_edges = lanes.counts[plot], 0
    # Erosion would hide where the short lines were, which turns and details need.
    erodes = not lanes.turns and lanes.details.size == 0
    rounds, n_marked = count_short(scratch, size, False, erodes, counts)
    lanes.points[plot] += scratch.left[0] - n_added
    for word in scratch.words[:n_marked]:
        place = scratch.places[word]
        is_real = np.uintp((place >> 3) - _MARGIN) < np.uintp(n_rows + _MARGIN)
        edges = scratch.run[word] if is_real else np.uint64(0)
        n_edges = list_bits(edges, 64 * place, 1, scratch.edges, n_edges)
    _tally(
        scratch.edges[:n_edges], (corner[0] - _MARGIN, corner[1]), rounds, lanes, plot
    )


@helper
def _count_in_lanes(
    rows: np.ndarray, first_row: int, lanes: Lanes, plot: int, scratch: Scratch
) -> None:
    width, n_blocks = 64 * rows.shape[1], -(-len(rows) // (BLOCK - 2 * _MARGIN - 1))
    for k in range(n_blocks):
        first, stop = k * len(rows) // n_blocks, (k + 1) * len(rows) // n_blocks
        for lane in range(0, width, 512):
            if lanes.triangle:  # only the rows in which these lanes have cells, or end
                last = width - lane - 1 if lanes.is_diagonal else lane + 512
                part = rows[first : max(min(stop, last + 1 - first_row), 0)]
            else:
                part = rows[first:stop]
            if not len(part):
                continue
            if lanes.is_diagonal:
                column = (first_row + first + lane) % width
                _copy_diagonals(part, column, not lanes.triangle, scratch)
            else:
                _copy_columns(part, lane >> 6, scratch)
            _count_block((first_row + first, lane), len(part), lanes, plot, scratch)


@helper
def _join_turns(rows: np.ndarray, first_row: int, lanes: Lanes, plot: int) -> None:
    """Join the line that leaves cell (i, i) along its row to the one that came down."""
    since, counts = lanes.since[plot], lanes.counts[plot]
    for i in range(first_row, min(first_row + len(rows), lanes.n_rows)):
        row, word = rows[i - first_row], i >> 6
        clear = ~row[word] & np.uint64(-1 << (i & 63))
        while not clear:
            word += 1
            clear = ~row[word]
        stop = 64 * word + lowest_bit(clear)
        if stop > i:
            counts[stop - i] -= 1
            if since[i] == lanes.top:
                lanes.head[plot, i] = stop
            else:
                counts[stop - since[i]] += 1
            since[i] = -1


@lean_kernel
def count_lines(
    bits: np.ndarray,
    first_row: int,
    starts: np.ndarray,
    kinds: tuple[Lanes, Lanes],
    n_kinds: int,
    scratch: Scratch,
) -> None:
    """Follow one or both kinds of line through a tile, while each plot is in cache."""
    for plot in range(len(bits)):
        for kind in range(n_kinds):
            rows, lanes = bits[plot], kinds[kind]
            if not lanes.is_diagonal:
                count_along(rows, starts, lanes.counts[plot], scratch)
            if lanes.is_diagonal or lanes.triangle:
                _count_in_lanes(rows, first_row, lanes, plot, scratch)
            if lanes.turns:
                _join_turns(rows, first_row, lanes, plot)


@lean_kernel
def join_bands(upper: Lanes, lower: Lanes) -> None:
    """Count the lines that reach the seam between two bands, into the upper one."""
    for plot in range(len(upper.since)):
        since = upper.since[plot]
        for lane in range(len(since)):
            start, stop = np.intp(since[lane]), np.intp(lower.head[plot, lane])
            if stop < 0 <= start:  # it runs through the lower band
                continue
            start = start if start >= 0 else np.intp(lower.top)
            if stop > start:
                _add_line(upper, plot, lane, start, stop)
            since[lane] = lower.since[plot, lane]
