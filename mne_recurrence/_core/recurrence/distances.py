"""Distances between the states of two batches of series."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..caching import cached_property
from ..runner import checkpoint, chunks
from . import distance_kernels as kernels
from .states import States
from .tiles import Grid, pack

METRICS = {
    "chebyshev": kernels.CHEBYSHEV,
    "euclidean": kernels.EUCLIDEAN,
    "manhattan": kernels.MANHATTAN,
}
_BLOCK_CELLS = 1 << 17
_DIAGONAL_CELLS = 1 << 27


@dataclass(frozen=True, eq=False)
class Distances:
    """The distance matrices of a batch, computed where they are needed."""

    a: States  # the rows
    b: States  # the columns; the same object for an auto plot
    metric: str

    @cached_property
    def pair(self) -> kernels.Pair:
        """The states as the kernels take them."""
        a, b = (
            states.data.reshape(len(states.data), -1) for states in (self.a, self.b)
        )
        return a, self.a.offsets, b, self.b.offsets, METRICS[self.metric]

    @cached_property
    def covered(self) -> tuple[int, ...]:
        """The coordinates of a row before each stage of ``rule_kernels``, and after."""
        dim = int(self.a.dim)
        return tuple(min(1 << k, dim) for k in range((dim - 1).bit_length() + 1))

    @cached_property
    def stages(self) -> np.ndarray:
        """The rows and columns from a cell to the one that each stage joins it with."""
        steps = np.outer(np.diff(self.covered), [self.a.delay, self.b.delay])
        return steps.astype(np.intp)

    def take(self, plots: np.ndarray) -> "Distances":
        """Keep some plots of the batch."""
        a = self.a.take(plots)
        return Distances(a, a if self.b is self.a else self.b.take(plots), self.metric)

    def from_kernel(self, values: np.ndarray) -> np.ndarray:
        """Turn what a kernel wrote into distances, in place."""
        return np.sqrt(values, out=values) if self.metric == "euclidean" else values

    def to_kernel(self, limits: np.ndarray) -> np.ndarray:
        """Return the largest kernel values whose distances are within the limits."""
        if self.metric != "euclidean":
            return limits
        with np.errstate(over="ignore"):
            squares = np.nextafter(limits * limits, 0)
            for _ in range(4):  # at most three doubles share a square root
                larger = np.nextafter(squares, np.inf)
                squares = np.where(np.sqrt(larger) <= limits, larger, squares)
        return np.where(limits < 0, -1.0, squares)

    @cached_property
    def rough(self) -> kernels.Pair:
        """The states in single precision."""
        a, offsets_a, b, offsets_b, metric = self.pair
        with np.errstate(over="ignore"):
            a = a.astype(np.float32)
            b = a if self.b is self.a else b.astype(np.float32)
        return a, offsets_a, b, offsets_b, metric

    @cached_property
    def _largest(self) -> np.ndarray:
        """The largest size of a sample in each plot."""
        sides = (self.a,) if self.b is self.a else (self.a, self.b)
        return np.max([abs(x.data).max(axis=(1, 2)) for x in sides], axis=0)

    def rough_bounds(self, limits: np.ndarray) -> np.ndarray:
        """Return two kernel values around each limit, for the rough states.

        Rounding cannot carry a distance from beyond a bound across the limit.
        """
        n_terms, eps = len(self.a.offsets), float(np.finfo(np.float32).eps)
        largest = self._largest
        with np.errstate(over="ignore", invalid="ignore"):
            # The rounding of the samples, of the sum, and of terms too small to square.
            margin = 2 * eps * (n_terms * largest + (n_terms + 4) * abs(limits)) + 1e-18
            margin[largest > 1e18] = np.inf
            bounds = self.to_kernel(np.column_stack([limits - margin, limits + margin]))
            return bounds.astype(np.float32)

    def blocks(
        self, grid: Grid, rows: np.ndarray, fill: float
    ) -> Iterator[tuple[slice, np.ndarray]]:
        """Yield slices of ``rows`` and their distances, with ``fill`` in gaps."""
        n_plots, _, n_columns = grid.shape
        for part in chunks(len(rows), _BLOCK_CELLS // (n_plots * n_columns)):
            checkpoint()
            block = np.empty((n_plots, len(rows[part]), -(-n_columns // 16) * 16))
            kernels.fill_rows(self.pair, np.ascontiguousarray(rows[part]), block)
            block = self.from_kernel(block)[..., :n_columns]
            if grid.has_gaps:
                valid = grid.valid_rows[:, rows[part], None]
                block[~(valid & grid.valid_columns[:, None])] = fill
            yield part, block

    def diagonal_rates(
        self, grid: Grid, limits: np.ndarray, lags: np.ndarray
    ) -> np.ndarray:
        """Return the share of cells within the limits on the diagonals j - i = lag."""
        n_plots, shape = grid.shape[0], grid.shape[1:]
        valid = pack(grid.valid_rows, spare=8), pack(grid.valid_columns, spare=8)
        pair, shifts, dim = self.pair, np.zeros(1, np.intp), self.a.dim
        if self.metric == "chebyshev" and self.a.delay == self.b.delay:
            # A cell's coordinates all lie on its diagonal, so one comparison serves.
            a, offsets_a, b, offsets_b, metric = pair
            pair = a, offsets_a[::dim].copy(), b, offsets_b[::dim].copy(), metric
            shifts = offsets_a[:dim]
        near = np.empty(self.a.n_times // 64 + 16, np.uint64)
        rates = np.full((n_plots, len(lags)), np.nan)
        limits = self.to_kernel(limits)
        for part in chunks(len(lags), _DIAGONAL_CELLS // (n_plots * shape[0])):
            checkpoint()
            counts = np.empty((n_plots, len(lags[part]), 2))
            kernels.count_diagonals(
                pair, shifts, valid, shape, lags[part], limits, near, counts
            )
            points, cells = counts[..., 0], counts[..., 1]
            np.divide(points, cells, out=rates[:, part], where=cells > 0)
        return rates
