"""Spanning forests of the recurrence network, in linear memory.

The connected components of a plot are those of any of its spanning forests. The links
of the *minimum* forest that are within a radius span the plot of that radius, so one
pass over the distances gives the components at every radius.
"""

from collections.abc import Sequence

import numpy as np

from ..jit import lean_kernel
from ..recurrence.distances import Distances
from ..recurrence.tiles import Grid, Sieve
from ..simd import drop_lowest_bit, lowest_bit


def minimum_forest(
    distances: Distances, grid: Grid, theiler: int
) -> tuple[np.ndarray, np.ndarray]:
    """Return pairs of states and their distances, the nearest first (Prim)."""
    waiting = np.flatnonzero(grid.valid_rows[0])
    lengths = np.full(grid.shape[1], np.inf)
    sources = np.zeros(grid.shape[1], np.int64)
    # The gaps need no mask, since their states never wait.
    every = np.ones_like(grid.valid_rows)
    whole = Grid(every, every, False)
    for n_waiting in range(len(waiting) - 1, 0, -1):
        newest = waiting[n_waiting : n_waiting + 1]
        ((_, block),) = distances.blocks(whole, newest, np.inf)
        _relax(block[0, 0], newest[0], theiler, waiting[:n_waiting], lengths, sources)
    order = np.argsort(lengths, kind="stable")[: np.isfinite(lengths).sum()]
    return np.column_stack([sources[order], order]), lengths[order]


@lean_kernel
def _relax(
    row: np.ndarray,
    i: int,
    theiler: int,
    waiting: np.ndarray,
    lengths: np.ndarray,
    sources: np.ndarray,
) -> None:
    """Offer each waiting state its link to state i, and put the nearest one last."""
    nearest, shortest = 0, np.inf
    for k in range(len(waiting)):
        j = waiting[k]
        if row[j] < lengths[j] and abs(i - j) >= theiler:
            lengths[j], sources[j] = row[j], i
        if lengths[j] < shortest:
            nearest, shortest = k, lengths[j]
    waiting[nearest], waiting[-1] = waiting[-1], waiting[nearest]


def spanning_forest(grid: Grid, sieves: Sequence[Sieve], theiler: int) -> np.ndarray:
    """Return pairs of states that join the components of a symmetric plot."""
    parents = np.arange(grid.shape[1])
    for tile in grid.square().tiles(range(len(parents)), sieves, theiler):
        _link(tile.bits[0], tile.first_row, parents)
    children = np.flatnonzero(parents != np.arange(len(parents)))
    return np.column_stack([parents[children], children])


@lean_kernel
def _link(rows: np.ndarray, first_row: int, parents: np.ndarray) -> None:
    """Make each state i the root of the earlier states that it recurs with."""
    for r in range(len(rows)):
        i = first_row + r
        for word in range((i + 63) >> 6):
            cells = rows[r, word]
            while cells:
                j = 64 * word + lowest_bit(cells)
                cells = drop_lowest_bit(cells)
                while j < i:
                    parent = parents[j]
                    parents[j] = i
                    j = parent
