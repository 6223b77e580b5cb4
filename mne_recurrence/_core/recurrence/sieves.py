"""What clears the cells of a tile that do not recur. A joint plot applies two."""

from dataclasses import dataclass

import numpy as np

from . import distance_kernels, rule_kernels
from .distances import Distances
from .tiles import Tile


class Within:
    """Cells whose distance is at most their plot's limit."""

    def __init__(self, distances: Distances, limits: np.ndarray) -> None:
        self._distances = distances
        self._limits = distances.to_kernel(limits)
        a, b = distances.a, distances.b
        (ascending_a, ranks_a), (ascending_b, ranks_b) = a.ranked, b.ranked
        self._ranks = ranks_a, ranks_b
        self._intervals = np.empty((*a.data.shape[:2], a.n_times, 2), ranks_b.dtype)
        rule_kernels.find_intervals(ascending_a, ascending_b, limits, self._intervals)

    def apply(self, tile: Tile) -> None:
        """Clear the cells of the tile that do not recur."""
        a, b = self._distances.a, self._distances.b
        near = np.zeros(b.n_times // 64 + 16, np.uint64)
        embedding = a.dim, a.delay, b.delay
        rule_kernels.keep_near(*tile, self._ranks, self._intervals, embedding, near)
        # No distance is below the Chebyshev one, so most cells are settled by now.
        if self._distances.metric != "chebyshev":
            groups = tile.bits.view(np.uint16)
            distance_kernels.keep_near(
                groups, *tile[1:], self._distances.pair, self._limits
            )


@dataclass(frozen=True)
class Given:
    """The cells of a packed matrix."""

    rows: np.ndarray

    def apply(self, tile: Tile) -> None:
        """Clear the cells of the tile that do not recur."""
        rows = self.rows[tile.first_row : tile.first_row + len(tile.starts)]
        tile.bits[:, : len(rows)] &= rows
