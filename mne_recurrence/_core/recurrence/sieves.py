"""What clears the cells of a tile that do not recur. A joint plot applies two."""

from dataclasses import dataclass

import numpy as np

from ..simd_bits import SPARE
from . import distance_kernels, rule_kernels, short_kernels
from .distances import Distances
from .tiles import Blank, Sieve, Tile, empty_words

#: The largest tables of ``short_kernels``, to draw a plot and to search for a rate.
#: Past these, strips and a sample of distances are faster.
_TABLE_BYTES, _SEARCH_BYTES = 1 << 17, 1 << 21
_NO_BLANK = Blank(np.empty((0, 0), bool), np.empty((0, 0), np.uint64), 0, False, False)


def is_short(distances: Distances, *, to_search: bool = False) -> bool:
    """Tell whether a batch takes the path of short plots, which is the one switch."""
    a, b = distances.a, distances.b
    n_rows = max(b.data.shape[1] * b.n_times, a.n_times)
    n_bytes = n_rows * -(-b.n_times // 512) * 64
    return n_bytes <= (_SEARCH_BYTES if to_search else _TABLE_BYTES)


def make_scratch(distances: Distances) -> short_kernels.Scratch:
    """Allocate what the kernels of short plots work in."""
    a, b = distances.a, distances.b
    width = -(-b.n_times // 512) * 8
    return short_kernels.Scratch(
        tables=empty_words(b.data.shape[1], b.n_times + 1, width),
        near=empty_words(a.n_times + 2, width),
    )


class Within(Sieve):
    """Cells whose distance is at most their plot's limit."""

    def __init__(self, distances: Distances, limits: np.ndarray) -> None:
        self._distances, self._limits = distances, np.ascontiguousarray(limits)
        a, b = distances.a, distances.b
        self._is_short = is_short(distances) and not (limits < 0).any()
        if not self._is_short:
            self._strips = b.strips
            self._intervals = np.empty((*a.data.shape[:2], a.n_times, 2), np.int32)
            rule_kernels.find_intervals(
                *a.sorted, b.sorted.ascending, self._limits, self._intervals
            )
        if distances.metric != "chebyshev":
            self._exact = distances.pair, distances.to_kernel(self._limits)
            self._rough = distances.rough, distances.rough_bounds(self._limits)

    def apply(self, tile: Tile) -> None:
        self.start(tile, _NO_BLANK)

    def start(self, tile: Tile, blank: Blank) -> None:
        (self._start_short if self._is_short else self._start_long)(tile, blank)
        # No distance is below the Chebyshev one, so most cells are settled by now.
        if self._distances.metric != "chebyshev":
            groups = tile.bits.view(np.uint16)
            listed = np.empty(groups.shape[2] + SPARE, np.uint32)
            distance_kernels.keep_near(
                groups, *tile[1:], *self._exact, *self._rough, listed
            )

    def _start_short(self, tile: Tile, blank: Blank) -> None:
        distances = self._distances
        signals = distances.a.sorted, distances.b.sorted, distances.stages
        room = empty_words(*tile.bits.shape[1:]), make_scratch(distances)
        short_kernels.keep_near(*tile, blank, *signals, self._limits, *room)

    def _start_long(self, tile: Tile, blank: Blank) -> None:
        a, b, covered = self._distances.a, self._distances.b, self._distances.covered
        rows = empty_words(a.dim, self._strips.fine.shape[-1])
        slots, delays = np.zeros(len(covered), np.intp), (int(a.delay), int(b.delay))
        rings = rule_kernels.Rings(rows, slots, covered, delays)
        rule_kernels.keep_near(*tile, blank, self._strips, self._intervals, rings)


@dataclass(frozen=True)
class Given(Sieve):
    """The cells of a packed matrix."""

    rows: np.ndarray

    def apply(self, tile: Tile) -> None:
        """Clear the cells of the tile that do not recur."""
        rows = self.rows[tile.first_row : tile.first_row + len(tile.starts)]
        tile.bits[:, : len(rows)] &= rows
