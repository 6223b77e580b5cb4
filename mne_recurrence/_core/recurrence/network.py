"""The recurrence network, whose nodes are states."""

from collections.abc import Callable, Sequence
from functools import reduce

import numpy as np

from ..caching import cached_property
from ..runner import checkpoint
from . import network_kernels, tile_kernels
from .tiles import Bands, Grid, Sieve, empty_words

#: The network is the one analysis that holds a whole plot: 313 MB of bits at this size.
MAX_NODES = 50_000
#: The time to find all shortest paths grows with the cube of the number of nodes.
MAX_PATH_NODES = 20_000
_WORDS_PER_CALL = 1 << 29


class Network:
    """The networks of a batch of symmetric plots. Each count is one for each node.

    The links are the points outside the Theiler window, and never a state with itself.
    """

    def __init__(
        self, grid: Grid, sieves: Sequence[Sieve], theiler: int, bands: Bands
    ) -> None:
        self._grid, self._bands = grid.square(), bands
        n_plots, n_nodes, _ = grid.shape
        self._links = empty_words(n_plots, n_nodes, grid.n_words)
        self.degrees = np.empty((n_plots, n_nodes), np.int64)
        for tile in self._grid.tiles(range(n_nodes), sieves, max(theiler, 1)):
            rows = np.s_[:, tile.first_row : tile.first_row + len(tile.starts)]
            self._links[rows] = tile.bits
            self.degrees[rows] = np.bitwise_count(tile.bits).sum(axis=-1)

    def _add_up(
        self,
        kernel: Callable[..., None],
        shape: tuple[int, ...] = (),
        triangle: bool = False,
    ) -> np.ndarray:
        """Run a kernel over all rows; with ``triangle``, it visits only j > i."""
        n_nodes, step = self._grid.shape[1], max(_WORDS_PER_CALL // self._links.size, 1)

        def add_band(rows: range) -> np.ndarray:
            counts = np.zeros((*self.degrees.shape, *shape), np.int64)
            for first in rows[::step]:
                checkpoint()
                stop = min(first + step, rows.stop, n_nodes)
                kernel(self._links, first, stop, counts)
            return counts

        work = Grid(self._grid.valid_rows, self._grid.valid_columns, triangle)
        return reduce(np.add, self._bands.map(add_band, work.split(self._bands.number)))

    @cached_property
    def triangles(self) -> np.ndarray:
        """The triangles that a node is part of."""
        return self._add_up(tile_kernels.count_triangles, triangle=True) // 2

    @property
    def triples(self) -> np.ndarray:
        """The connected triples that are centred on a node."""
        return self.degrees * (self.degrees - 1) // 2

    @property
    def neighbor_degrees(self) -> np.ndarray:
        """The sum of the degrees of a node's neighbours."""
        return self._add_up(lambda *x: network_kernels.add_neighbors(*x, self.degrees))

    @cached_property
    def paths(self) -> np.ndarray:
        """On a last axis, the nodes that a node reaches, and its steps to them all."""
        shape = 3, self._grid.n_words
        return self._add_up(
            lambda *x: network_kernels.search(*x, empty_words(*shape)), (2,)
        )
