"""One whole plot: dense, sparse, or pooled into pixels."""

from collections.abc import Iterator, Sequence

import numpy as np

from . import tile_kernels
from .tiles import Grid, Sieve, unpack


def _rows(grid: Grid, sieves: Sequence[Sieve]) -> Iterator[tuple[int, np.ndarray]]:
    for tile in grid.square().tiles(range(grid.shape[1]), sieves):
        yield tile.first_row, tile.bits[0]


def dense(grid: Grid, sieves: Sequence[Sieve]) -> np.ndarray:
    """Return the boolean matrix."""
    matrix = np.empty(grid.shape[1:], bool)
    for first, rows in _rows(grid, sieves):
        matrix[first : first + len(rows)] = unpack(rows, grid.shape[2])
    return matrix


def sparse(grid: Grid, sieves: Sequence[Sieve]) -> tuple[np.ndarray, np.ndarray]:
    """Return the column of every point, row by row, and where each row's begin."""
    columns, counts = [], [np.zeros(1, np.int64)]
    for _, rows in _rows(grid, sieves):
        points = np.flatnonzero(unpack(rows, grid.shape[2]))
        columns.append((points % grid.shape[2]).astype(np.int32))
        counts.append(np.bitwise_count(rows).sum(axis=1, dtype=np.int64))
    return np.concatenate(columns), np.cumsum(np.concatenate(counts))


def pooled(grid: Grid, sieves: Sequence[Sieve], size: int) -> np.ndarray:
    """Return the share of the valid cells that recur in each square; NaN if none."""
    n_rows, n_columns = (
        np.add.reduceat(valid[0], np.arange(0, valid.shape[1], size), dtype=np.int64)
        for valid in (grid.valid_rows, grid.valid_columns)
    )
    n_cells = np.outer(n_rows, n_columns)
    counts = np.zeros_like(n_cells)
    for first, rows in _rows(grid, sieves):
        tile_kernels.pool(rows, first, size, counts)
    return counts / np.where(n_cells, n_cells, np.nan)
