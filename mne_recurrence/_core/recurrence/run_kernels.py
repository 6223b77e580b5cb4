"""Measure the lines in a *run*: the words of a plot, in the order that lines take.

Most words of a plot are clear. A run keeps those that have a set cell or follow one, so
its lines are those of the plot, in a fraction of the room. They go *along* its bits, or
else from a bit of one word to the same bit of the next.

Most lines are short. So a run is *eroded*: each round ANDs it with the cells one step
back, which takes one cell from every line. With c(l) cells left after l - 1 rounds,
c(l) - c(l + 1) lines have l cells or more::

    the cells         .#..###.#####.##.     c(1) = 11
    after one round   .....##..####..#.     c(2) = 7, so there are 4 lines
    after two         ......#...###....     c(3) = 4, so 3 have two cells or more
    their edges       ......##..#..#...     an XOR with the cells one step back

Only the lines that outlast all rounds have their edges visited. Branches on the data
are what costs time, so each step is a flat loop that has almost none: it *marks* the
words that the next step needs, and the marks are turned into a list.
"""

from typing import NamedTuple

import numpy as np

from ..jit import helper
from ..simd import (
    bits_from,
    keep_rolled,
    load,
    popcount,
    shift_up,
    store,
    total,
    words_before,
)
from ..simd_bits import list_bits, list_marks

#: The most rounds of erosion. One pass over a run makes four.
MOST_ROUNDS = 16
#: The vectors of a plot that are marked at a time, a multiple of 64.
BLOCK = 576
#: Erosion goes on while the lines that a pass ends in its first two rounds, at this
#: many words each, outweigh the run. From 6 to 48, the time changes by under a tenth.
_LINE_COST = 12


class Scratch(NamedTuple):
    """Room for one run."""

    block: np.ndarray  # cells that had to be copied to be in order
    marks: np.ndarray  # a byte for each vector, with a bit for each of its words
    places: np.ndarray  # where each word of the run came from
    run: np.ndarray
    left: np.ndarray  # c(1), c(2) and so on
    words: np.ndarray  # the list of those that have edges
    edges: np.ndarray


@helper
def gather(source: np.ndarray, places: np.ndarray, size: int, run: np.ndarray) -> None:
    """Copy the listed words into a run."""
    store(places, size, load(places, size, 4) & 0)
    for first in range(0, size, 4):
        keep_rolled()
        for k in range(4):
            run[np.uintp(first + k)] = source.flat[places[np.uintp(first + k)]]


@helper
def _erode(run: np.ndarray, size: int, along: bool, left: np.ndarray) -> None:
    """Make four rounds, and count the cells before each."""
    before = s0 = s1 = s2 = s3 = bits_from(512)
    for at in range(0, size, 8):
        keep_rolled()
        c0 = load(run, at, 8)
        back = words_before(before, c0, 1)
        if along:
            c1 = c0 & shift_up(back, c0, 1)
            c2 = c1 & shift_up(back, c0, 2)
            c3 = c2 & shift_up(back, c0, 3)
            store(run, at, c3 & shift_up(back, c0, 4))
        else:
            c1 = c0 & back
            c2 = c1 & words_before(before, c0, 2)
            c3 = c2 & words_before(before, c0, 3)
            store(run, at, c3 & words_before(before, c0, 4))
        s0, s1 = s0 + popcount(c0), s1 + popcount(c1)
        s2, s3 = s2 + popcount(c2), s3 + popcount(c3)
        before = c0
    left[0], left[1], left[2], left[3] = total(s0), total(s1), total(s2), total(s3)


@helper
def count_short(
    scratch: Scratch, size: int, along: bool, erodes: bool, counts: np.ndarray
) -> tuple[int, int]:
    """Count the lines that erosion uses up, and replace the run by the others' edges.

    Returns the rounds made, and the number of words that have edges.
    """
    run, left, rounds = scratch.run, scratch.left, 0
    store(run, size, bits_from(512))
    while erodes and rounds < MOST_ROUNDS:
        _erode(run, size, along, left[rounds:])
        n_ended = left[rounds] - left[rounds + 1] - left[rounds + 2] + left[rounds + 3]
        erodes, rounds = _LINE_COST * n_ended > size, rounds + 4
    before = n_cells = n_edges = bits_from(512)
    for at in range(0, size, 8):
        keep_rolled()
        cells = load(run, at, 8)
        back = words_before(before, cells, 1)
        edges = cells ^ (shift_up(back, cells, 1) if along else back)
        store(run, at, edges)
        scratch.marks[np.uintp(at >> 3)] = edges > 0
        n_cells, n_edges = n_cells + popcount(cells), n_edges + popcount(edges)
        before = cells
    left[rounds] = total(n_cells)
    left[rounds + 1] = left[rounds] - (total(n_edges) >> 1)
    for k in range(min(rounds, len(counts) - 1)):
        keep_rolled()
        counts[k + 1] += left[k] - 2 * left[k + 1] + left[k + 2]
    return rounds, list_marks(scratch.marks, size + 7 >> 3, scratch.words)


@helper
def _pack_rows(
    rows: np.ndarray, starts: np.ndarray, scratch: Scratch, size: int
) -> int:
    """Append some rows to the run, and return its new size."""
    marks, n_words, before = scratch.marks, rows.shape[1], bits_from(512)
    for first in range(0, rows.size >> 3, 64):
        keep_rolled()
        store(marks, first, load(marks, first, 64) & 0)
    for r in range(len(rows)):
        for at in range(r * n_words + starts[r], (r + 1) * n_words, 8):
            keep_rolled()
            cells = load(rows, at, 8)
            carried = words_before(before, cells, 1) >> 63
            marks[np.uintp(at >> 3)], before = cells | carried > 0, cells
    n_kept = list_marks(marks, rows.size >> 3, scratch.places)
    gather(rows, scratch.places, n_kept, scratch.run[size:])
    return size + n_kept


@helper
def count_along(
    rows: np.ndarray,
    starts: np.ndarray,
    counts: np.ndarray,
    scratch: Scratch,
) -> None:
    """Count the lines along some rows, each of which ends in a clear cell."""
    height, size, edges = max(8 * BLOCK // rows.shape[1], 1), 0, scratch.edges
    for r in range(0, len(rows), height):
        size = _pack_rows(rows[r : r + height], starts[r:], scratch, size)
        if size < 2 * BLOCK and r + height < len(rows):
            continue
        rounds, n_marked = count_short(scratch, size, True, True, counts)
        size = n_edges = 0
        for word in scratch.words[:n_marked]:
            n_edges = list_bits(scratch.run[word], 64 * word, 1, edges, n_edges)
        for k in range(np.uintp(n_edges >> 1)):
            keep_rolled()
            counts[np.uintp(edges[2 * k + 1] - edges[2 * k] + rounds)] += 1
