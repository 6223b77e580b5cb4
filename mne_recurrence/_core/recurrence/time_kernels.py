"""The kernel that tallies recurrence times from the edges of runs of bits.

A run from ``start`` up to ``stop`` has its midpoint at (start + stop - 1) / 2, so
twice a time is a difference of two sums of edges, and a whole number::

    a row       ..###....##...#.
    edges       ..#..#...#.#..##     at 2 5, 9 11, 14 15
    sums           7      20   29    so the times are 13 / 2 and 9 / 2

Branches on the data are what costs time. So the edges of many rows are gathered, listed
and tallied in flat loops. An edge's *place* is its column plus a ``stride`` for each
row with edges above it, in 32 bits that may wrap. Rows then lie so far apart that a
time from one to the next falls in the last bin, which is dropped.
"""

from typing import NamedTuple

import numpy as np

from ..jit import helper, lean_kernel
from ..simd import bits_from, load, shift_up, store, words_before
from ..simd_bits import list_bits, list_marks

#: The number of 512-bit vectors with edges that are gathered before they are tallied.
_BATCH = 32


class Scratch(NamedTuple):
    """Room for a batch and one more row."""

    edges: np.ndarray
    origins: np.ndarray  # the place of each vector's first cell
    marks: np.ndarray  # a byte for each vector, with a bit for each word that has edges
    words: np.ndarray  # the list of those
    places: np.ndarray
    bins: np.ndarray
    stride: int  # a power of two


def make_scratch(n_words: int) -> Scratch:
    """Allocate for rows of so many words."""
    n_vectors = _BATCH + n_words // 8 + 8  # the lists are written past their ends
    return Scratch(
        edges=np.empty(8 * n_vectors, np.uint64),
        origins=np.empty(n_vectors, np.uint32),
        marks=np.empty(n_vectors, np.uint8),
        words=np.empty(8 * n_vectors, np.uint32),
        places=np.empty(512 * n_vectors, np.uint32),
        bins=np.empty(256 * n_vectors, np.uint32),
        stride=128 << (n_words - 1).bit_length(),
    )


@helper
def _list_edges(scratch: Scratch, n_vectors: int) -> int:
    """List the places of the gathered edges, and return their number."""
    edges, origins, marks, words, places = scratch[:5]
    n_places = 0
    for word in words[: list_marks(marks, n_vectors, words)]:
        origin = origins[word >> 3] + ((word & 7) << 6)
        n_places = list_bits(edges[word], origin, 1, places, n_places)
    return n_places


@helper
def _tally(
    scratch: Scratch, n_times: int, gaps: np.ndarray, rounds: bool, counts: np.ndarray
) -> None:
    """Count the time from each listed run to the next."""
    places, bins, last_bin = scratch.places, scratch.bins, np.uint32(len(counts) - 1)
    for k in range(n_times):
        twice = (
            places[2 * k + 2] + places[2 * k + 3] - places[2 * k] - places[2 * k + 1]
        )
        bins[k] = min(np.uint32(twice), last_bin)
    for k in range(n_times if rounds or len(gaps) else 0):
        first, end = places[2 * k], places[2 * k + 1]
        start, stop = places[2 * k + 2], places[2 * k + 3]
        if rounds and bins[k] != last_bin:
            bins[k] -= ((end ^ first) & 1) + ((stop ^ start) & 1)
        column = scratch.stride - 1
        if len(gaps) and gaps[first & column] != gaps[start & column]:
            bins[k] = last_bin
    for k in range(n_times):
        counts[bins[k]] += 1


@lean_kernel
def count_times(
    bits: np.ndarray,
    gaps: np.ndarray,
    rounds: bool,
    counts: np.ndarray,
    scratch: Scratch,
) -> None:
    """Add the times along the rows of a whole plot's tile to ``counts``, doubled.

    ``gaps`` counts the invalid columns before each, or is empty if there are none. With
    ``rounds``, half of each run is rounded down.
    """
    n_plots, n_rows, n_words = bits.shape
    for plot in range(n_plots):
        n_vectors = origin = 0
        for r in range(n_rows):
            row, carry, n_before = bits[plot, r], bits_from(512), n_vectors
            for word in range(0, n_words, 8):
                cells = load(row, word, 8)
                changed = cells ^ shift_up(words_before(carry, cells, 1), cells, 1)
                store(scratch.edges, 8 * n_vectors, changed)
                scratch.origins[np.uintp(n_vectors)] = origin + (word << 6)
                scratch.marks[np.uintp(n_vectors)] = changed > 0
                n_vectors, carry = n_vectors + ((changed > 0) != 0), cells
            origin += scratch.stride * (n_vectors > n_before)
            if n_vectors >= _BATCH or r == n_rows - 1:
                n_edges = _list_edges(scratch, n_vectors)
                _tally(scratch, n_edges // 2 - 1, gaps[plot], rounds, counts[plot])
                n_vectors = 0
