"""Triangles in the recurrence network, whose nodes are states."""

from collections.abc import Sequence

import numpy as np

from ..runner import checkpoint
from . import tile_kernels
from .tiles import Bands, Grid, Sieve

#: The network is the one analysis that holds a whole plot: 313 MB of bits at this size.
MAX_NODES = 50_000
_WORDS_PER_CALL = 1 << 29


def count_triangles(
    grid: Grid, sieves: Sequence[Sieve], theiler: int, bands: Bands
) -> tuple[np.ndarray, np.ndarray]:
    """Return the triangles and the connected triples centred on each node.

    The links are the points outside the Theiler window, and never a state with itself.
    """
    grid = grid.square()
    n_plots, n_nodes, _ = grid.shape
    links = np.empty((n_plots, n_nodes, grid.n_words), np.uint64)
    degrees = np.empty((n_plots, n_nodes), np.int64)
    for tile in grid.tiles(range(n_nodes), sieves):
        tile.clear_window(max(theiler, 1))
        rows = np.s_[:, tile.first_row : tile.first_row + len(tile.starts)]
        links[rows] = tile.bits
        degrees[rows] = np.bitwise_count(tile.bits).sum(axis=-1)

    def count_band(rows: range) -> np.ndarray:
        counts = np.zeros_like(degrees)
        step = max(_WORDS_PER_CALL // links.size, 1)
        for first in rows[::step]:
            checkpoint()
            stop = min(first + step, rows.stop, n_nodes)
            tile_kernels.count_triangles(links, first, stop, counts)
        return counts

    bounds = Grid(grid.valid_rows, grid.valid_columns, True).split(bands.number)
    twice = np.sum(list(bands.map(count_band, bounds)), axis=0)
    return twice // 2, degrees * (degrees - 1) // 2
