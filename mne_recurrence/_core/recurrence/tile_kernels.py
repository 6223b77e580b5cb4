"""Kernels that start, trim and count tiles. ``tiles`` draws the bit layout."""

from typing import Any, NamedTuple

import numpy as np

from ..jit import helper, lean_kernel
from ..simd import (
    bits_from,
    drop_lowest_bit,
    keep_rolled,
    load,
    lowest_bit,
    popcount,
    store,
    total,
)
from ..simd_bits import list_bits, list_marks


class Blank(NamedTuple):
    """The cells that a batch has before any sieve. One of no plots means none."""

    valid_rows: np.ndarray
    columns: np.ndarray  # the valid ones, packed
    window: int  # it lacks the cells with abs(i - j) < window
    triangle: bool  # and those with j < i
    has_gaps: bool  # so that the plots may differ


@helper
def _lacking(blank: Blank, plot: int, i: int) -> tuple[int, int]:
    """Return the range of columns in which row i has no cell."""
    if i >= blank.valid_rows.shape[1] or not blank.valid_rows[plot, np.uintp(i)]:
        return 0, 64 * blank.columns.shape[1]
    return 0 if blank.triangle else min(i - blank.window + 1, i), i + blank.window


@helper
def _outside(columns: tuple[int, int], word: int) -> Any:
    """Return the 512 cells from a word on, set outside a range of columns."""
    return bits_from(columns[0] - 64 * word) ^ bits_from(columns[1] - 64 * word) ^ -1


@helper
def start_plot(
    rows: np.ndarray, first_row: int, starts: np.ndarray, blank: Blank, plot: int
) -> None:
    """Set the cells that some rows of a blank plot have."""
    columns, n_words = blank.columns[plot], rows.shape[1]
    for r in range(len(rows)):
        gap = _lacking(blank, plot, first_row + r)
        for word in range(starts[r], n_words, 8):
            keep_rolled()
            cells = load(columns, word, 8)
            if 64 * word < gap[1]:
                cells = cells & _outside(gap, word)
            store(rows, r * n_words + word, cells)


@helper
def trim_plot(
    rows: np.ndarray, first_row: int, starts: np.ndarray, blank: Blank, plot: int
) -> None:
    """Clear the cells that some rows of a blank plot lack in its valid columns."""
    n_words = rows.shape[1]
    for r in range(len(rows)):
        gap = _lacking(blank, plot, first_row + r)
        first, stop = max(starts[r], gap[0] >> 9 << 3), min(gap[1] + 63 >> 6, n_words)
        for word in range(first, stop, 8):
            keep_rolled()
            at = r * n_words + word
            store(rows, at, load(rows, at, 8) & _outside(gap, word))


@lean_kernel
def start(bits: np.ndarray, first_row: int, starts: np.ndarray, blank: Blank) -> None:
    """Set the cells that a blank tile has."""
    for plot in range(len(bits)):
        start_plot(bits[plot], first_row, starts, blank, plot)


@lean_kernel
def clear_window(
    bits: np.ndarray, first_row: int, starts: np.ndarray, width: int, counts: np.ndarray
) -> None:
    """Clear the cells with abs(i - j) < width, and add them to ``counts``."""
    n_plots, n_rows, n_words = bits.shape
    for plot in range(n_plots):
        sums = bits_from(512)
        for r in range(n_rows):
            row = bits[plot, r]
            low, high = first_row + r - width + 1, first_row + r + width
            first_word = max(starts[r], (low >> 9) << 3)
            for word in range(first_word, min((high + 63) >> 6, n_words), 8):
                keep_rolled()
                inside = bits_from(low - 64 * word) ^ bits_from(high - 64 * word)
                cells = load(row, word, 8)
                store(row, word, cells & (inside ^ -1))
                sums = sums + popcount(cells & inside)
        counts[plot] += total(sums)


@lean_kernel
def toggle(bits: np.ndarray, starts: np.ndarray, others: np.ndarray) -> None:
    """Invert the cells that are set in ``others``."""
    n_plots, n_rows, n_words = bits.shape
    for plot in range(n_plots):
        for r in range(n_rows):
            row, other = bits[plot, r], others[plot, r]
            for word in range(starts[r], n_words, 8):
                store(row, word, load(row, word, 8) ^ load(other, word, 8))


@lean_kernel
def count(bits: np.ndarray, starts: np.ndarray, counts: np.ndarray) -> None:
    """Add each plot's set cells to ``counts``."""
    n_plots, n_rows, n_words = bits.shape
    for plot in range(n_plots):
        sums = bits_from(512)
        for r in range(n_rows):
            row = bits[plot, r]
            for word in range(starts[r], n_words, 8):
                sums = sums + popcount(load(row, word, 8))
        counts[plot] += total(sums)


class Lists(NamedTuple):
    """Room to list some cells."""

    marks: np.ndarray  # a byte for each vector, with a bit for each of its words
    words: np.ndarray
    cells: np.ndarray


@helper
def list_between(upto: np.ndarray, below: np.ndarray, lists: Lists) -> tuple[int, int]:
    """List the places of the cells that only ``upto`` has. ``below`` has no others.

    Returns their number, and that of the cells of ``below``.
    """
    sums, size = bits_from(512), 0
    for at in range(0, upto.size, 8):
        keep_rolled()
        sums = sums + popcount(load(below, at, 8))
        lists.marks[np.uintp(at >> 3)] = load(upto, at, 8) ^ load(below, at, 8) > 0
    for word in lists.words[: list_marks(lists.marks, upto.size >> 3, lists.words)]:
        cells = upto.flat[word] ^ below.flat[word]
        size = list_bits(cells, 64 * word, 1, lists.cells, size)
    return size, total(sums)


@lean_kernel
def pool(rows: np.ndarray, first_row: int, size: int, counts: np.ndarray) -> None:
    """Add the set cells of one plot's rows to ``counts``, in squares of ``size``."""
    for r in range(len(rows)):
        row, pixels = rows[r], counts[(first_row + r) // size]
        word = whole_words = before = 0
        for pixel in range(len(pixels)):
            edge = min((pixel + 1) * size, 64 * len(row) - 1)
            while word < edge >> 6:
                whole_words += popcount(row[word])
                word += 1
            upto = whole_words + popcount(row[word] & np.uint64((1 << (edge & 63)) - 1))
            pixels[pixel] += upto - before
            before = upto


@helper
def _count_common(first: np.ndarray, second: np.ndarray) -> int:
    sums = bits_from(512)
    for word in range(0, len(first), 8):
        sums = sums + popcount(load(first, word, 8) & load(second, word, 8))
    return total(sums)


@lean_kernel
def count_triangles(
    links: np.ndarray, first_row: int, stop_row: int, counts: np.ndarray
) -> None:
    """Add the common neighbours of each link i < j to both nodes, for some rows i."""
    for plot in range(len(links)):
        for i in range(first_row, stop_row):
            row = links[plot, i]
            for word in range(i >> 6, len(row)):
                left = row[word]
                while left:
                    j = 64 * word + lowest_bit(left)
                    left = drop_lowest_bit(left)
                    if j > i:
                        common = _count_common(row, links[plot, j])
                        counts[plot, i] += common
                        counts[plot, j] += common
