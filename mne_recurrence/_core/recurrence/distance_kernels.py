"""Kernels that compute distances between states, in double precision.

Each takes ``pair = (data_a, offsets_a, data_b, offsets_b, metric)``, as ``States``
defines those. All add coordinates in the same order, so they agree to the last bit.
Euclidean distances are left squared.
"""

from typing import Any

import numpy as np

from ..jit import helper, lean_kernel
from ..simd import bits_from, keep_rolled, load, popcount, store, total
from ..simd_bits import cells_from, list_bits
from ..simd_floats import add_product, fill
from ..simd_select import INFINITY, count_keys, select_among, select_key, surround
from .tile_kernels import Lists, list_between

CHEBYSHEV, EUCLIDEAN, MANHATTAN = 0, 1, 2

Pair = tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, int]


@helper
def _accumulate(distance: Any, difference: Any, metric: int) -> Any:
    if metric == EUCLIDEAN:
        return distance + difference * difference
    if metric == MANHATTAN:
        return distance + abs(difference)
    return max(distance, abs(difference))


@helper
def distance_at(pair: Pair, plot: int, i: int, j: int) -> float:
    """Return the distance of cell (i, j)."""
    a, offsets_a, b, offsets_b, metric = pair
    distance = 0.0
    for k in range(len(offsets_a)):
        x = a[plot, np.uintp(offsets_a[k] + i)]
        y = b[plot, np.uintp(offsets_b[k] + j)]
        distance = _accumulate(distance, y - x, metric)
    return distance


@helper
def _along_row(pair: Pair, plot: int, i: int, j: int) -> Any:
    """Return the distances of the 16 cells from (i, j) rightwards."""
    a, offsets_a, b, offsets_b, metric = pair
    distances = load(b[plot], j, 16) - a[plot, np.uintp(i)]
    distances = distances * distances if metric == EUCLIDEAN else abs(distances)
    for k in range(1, len(offsets_a)):
        keep_rolled()
        x = a[plot, np.uintp(offsets_a[k] + i)]
        y = load(b[plot], offsets_b[k] + j, 16)
        distances = _accumulate(distances, y - x, metric)
    return distances


@helper
def _along_diagonal(pair: Pair, plot: int, i: int, j: int) -> Any:
    """Return the distances of the 64 cells from (i, j) down the diagonal."""
    a, offsets_a, b, offsets_b, metric = pair
    distances = load(b[plot], j, 64) - load(a[plot], i, 64)
    distances = distances * distances if metric == EUCLIDEAN else abs(distances)
    for k in range(1, len(offsets_a)):
        x = load(a[plot], offsets_a[k] + i, 64)
        y = load(b[plot], offsets_b[k] + j, 64)
        distances = _accumulate(distances, y - x, metric)
    return distances


@helper
def _add_roughly(distances: Any, differences: Any, squares: bool) -> Any:
    if squares:
        return add_product(distances, differences, differences)
    return distances + abs(differences)


@helper
def _four_rows(
    rough: Pair, plot: int, i: int, j: int, squares: bool
) -> tuple[Any, ...]:
    """Return the rough distances of 16 cells from column j on, in four rows from i."""
    a, offsets_a, b, offsets_b, _ = rough
    d0 = d1 = d2 = d3 = fill(np.float32(0), 16)
    for k in range(len(offsets_a)):
        keep_rolled()
        at, y = offsets_a[k] + i, load(b[plot], offsets_b[k] + j, 16)
        d0 = _add_roughly(d0, y - a[plot, np.uintp(at)], squares)
        d1 = _add_roughly(d1, y - a[plot, np.uintp(at + 1)], squares)
        d2 = _add_roughly(d2, y - a[plot, np.uintp(at + 2)], squares)
        d3 = _add_roughly(d3, y - a[plot, np.uintp(at + 3)], squares)
    return d0, d1, d2, d3


@lean_kernel
def keep_near(
    groups: np.ndarray,
    first_row: int,
    starts: np.ndarray,
    pair: Pair,
    limits: np.ndarray,
    rough: Pair,
    bounds: np.ndarray,
    listed: np.ndarray,
) -> None:
    """Clear the cells beyond the limit, in a tile seen as groups of 16 cells.

    Four rows are taken at a time, and only the groups in which one has a set cell. They
    are computed from the ``rough`` data in single precision, and again exactly where
    a distance lies between its ``bounds``.
    """
    for plot in range(len(groups)):
        low, high = bounds[plot, 0], bounds[plot, 1]
        rows, width = groups[plot], groups.shape[2]
        for r in range(0, len(starts), 4):
            i, n_rows, size = first_row + r, min(4, len(starts) - r), 0
            for first in range(4 * starts[r], width, 32):
                cells = load(rows, r * width + first, 32)
                for k in range(1, n_rows):
                    cells = cells | load(rows, (r + k) * width + first, 32)
                size = list_bits(cells > 0, first, 1, listed, size)
            for group in listed[:size]:
                # Each call is compiled for its own metric, without the other's work.
                if pair[4] == EUCLIDEAN:
                    d0, d1, d2, d3 = _four_rows(rough, plot, i, 16 * group, True)
                else:
                    d0, d1, d2, d3 = _four_rows(rough, plot, i, 16 * group, False)
                near = d0 < low, d1 < low, d2 < low, d3 < low
                sure = (near[0] | (d0 > high)) & (near[1] | (d1 > high))
                sure &= (near[2] | (d2 > high)) & (near[3] | (d3 > high))
                if sure == 0xFFFF and n_rows == 4:
                    for k in range(4):
                        rows[np.uintp(r + k), group] &= near[k]
                else:
                    for k in range(n_rows):
                        exact = _along_row(pair, plot, i + k, 16 * group)
                        rows[r + k, group] &= exact <= limits[plot]


@lean_kernel
def fill_rows(pair: Pair, rows: np.ndarray, out: np.ndarray) -> None:
    """Write the distances of some rows. ``out`` has a multiple of 16 columns."""
    for plot in range(len(out)):
        for r in range(len(rows)):
            for j in range(0, out.shape[2], 16):
                store(out[plot, r], j, _along_row(pair, plot, rows[r], j))


@helper
def _drop_later_ties(
    keys: np.ndarray, limit: int, n_extra: int, groups: np.ndarray
) -> None:
    """Clear the last ``n_extra`` cells whose key is the limit."""
    j = len(keys)
    while n_extra:
        j -= 1
        if keys[j] == limit:
            groups[j >> 4] &= ~(1 << (j & 15))
            n_extra -= 1


@lean_kernel
def keep_nearest(
    groups: np.ndarray,
    first_row: int,
    pair: Pair,
    valid: tuple[np.ndarray, np.ndarray],
    rule: tuple[int, int],
    scratch: tuple[np.ndarray, ...],
) -> None:
    """Keep each row's nearest cells outside the window, and those as near inside it.

    The tile is seen as groups of 16 cells. ``barred`` is infinite in gaps and padding,
    and else 0. ``own_keys`` and ``keys`` are the bits of the two arrays of distances.
    """
    (valid_rows, barred), (n_neighbors, window) = valid, rule
    distances, eligible, own_keys, keys = scratch
    n_rows = min(groups.shape[1], valid_rows.shape[1] - first_row)
    size, limit = len(keys), INFINITY >> 1
    for plot in range(len(groups)):
        for r in range(n_rows):
            i, row = first_row + r, groups[plot, r]
            if not valid_rows[plot, i]:
                continue
            for j in range(0, size, 16):
                store(distances, j, _along_row(pair, plot, i, j))
            if pair[4] == EUCLIDEAN:  # different squares may have one root
                for j in range(np.uintp(size)):
                    distances[j] = np.sqrt(distances[j])
            for j in range(0, size, 16):
                store(eligible, j, load(distances, j, 16) + load(barred[plot], j, 16))
            for j in range(max(i - window + 1, 0), min(i + window, size)):
                keys[j] = INFINITY
            # The last row's limit is a good guess, to within a sixteenth.
            limit = select_key(keys, size, n_neighbors, limit, 1 << 48)
            if limit == INFINITY:
                continue
            for j in range(0, size, 16):
                row[np.uintp(j >> 4)] &= load(own_keys, j, 16) <= limit
            _drop_later_ties(
                keys, limit, count_keys(keys, size, limit) - n_neighbors, row
            )


@lean_kernel
def sample(
    pair: Pair,
    valid_rows: np.ndarray,
    valid_columns: np.ndarray,
    window: int,
    out: np.ndarray,
) -> None:
    """Write the distances of pseudo-random cells; inf where one does not count."""
    n_rows, n_columns = (
        np.uint64(valid_rows.shape[1]),
        np.uint64(valid_columns.shape[1]),
    )
    for plot in range(len(out)):
        state = np.uint64(0)
        for k in range(out.shape[1]):
            # Knuth's MMIX generator; a state's two halves are a row and a column.
            state = state * np.uint64(6364136223846793005)
            state += np.uint64(1442695040888963407)
            mixed = state ^ (state >> np.uint64(32))
            i = np.intp(np.uint32(state >> np.uint64(32)) * n_rows >> np.uint64(32))
            j = np.intp(np.uint32(mixed) * n_columns >> np.uint64(32))
            counts = valid_rows[plot, i] & valid_columns[plot, j]
            counts &= abs(i - j) >= window
            out[plot, k] = distance_at(pair, plot, i, j) if counts else np.inf


@lean_kernel
def count_up_to(distances: np.ndarray, limits: np.ndarray, counts: np.ndarray) -> None:
    """Count the distances of each row that are at most its limit."""
    for plot in range(len(counts)):
        counts[plot] = count_keys(distances[plot], distances.shape[1], limits[plot])


@lean_kernel
def find_ranks(keys: np.ndarray, ranks: np.ndarray, out: np.ndarray) -> None:
    """Find each row's key of a rank, from 1, or infinity if it has none."""
    size = keys.shape[1]
    for plot, rank in enumerate(ranks):
        row, out[plot] = keys[plot], INFINITY
        n_keys = count_keys(row, size, INFINITY - 1) if rank > 0 else 0
        if 0 < rank <= n_keys:
            out[plot] = select_among(row, size, n_keys, rank)


@lean_kernel
def find_surroundings(keys: np.ndarray, found: np.ndarray) -> None:
    """Fill each row of ``found`` around its first key, as ``surround`` does."""
    for plot in range(len(keys)):
        key = min(found[plot, 0], INFINITY - 1)  # it is NaN while the search goes on
        surround(keys[plot], keys.shape[1], key, found[plot, 1:])


@lean_kernel
def collect(
    bits: np.ndarray,
    first_row: int,
    starts: np.ndarray,
    skipped: np.ndarray,
    pair: Pair,
    strides: np.ndarray,
    out: np.ndarray,
    filled: np.ndarray,
    counts: np.ndarray,
    lists: Lists,
) -> None:
    """Append the distance of every stride-th cell to ``out``, until it is full.

    The cells are those that are set in ``bits`` and clear in ``skipped``. The cells
    of ``skipped`` are added to the first row of ``counts``, and these to the second.
    """
    for plot in range(len(bits)):
        n_filled, k = filled[plot], 0
        for r, start in enumerate(starts):
            i = first_row + r
            row, other = bits[plot, r, start:], skipped[plot, r, start:]
            size, n_skipped = list_between(row, other, lists)
            while k < size and n_filled < out.shape[1]:
                j = 64 * start + lists.cells[np.uintp(k)]
                out[plot, np.uintp(n_filled)] = distance_at(pair, plot, i, j)
                n_filled, k = n_filled + 1, k + strides[plot]
            k -= size
            counts[0, plot] += n_skipped
            counts[1, plot] += size
        filled[plot] = n_filled


@lean_kernel
def count_diagonals(
    pair: Pair,
    shifts: np.ndarray,
    valid: tuple[np.ndarray, np.ndarray],
    shape: tuple[int, int],
    lags: np.ndarray,
    limits: np.ndarray,
    near: np.ndarray,
    counts: np.ndarray,
) -> None:
    """Count the points and the cells of the diagonals j - i in ``lags``.

    A cell is a point if the distances ``shifts`` further down its diagonal are all
    within the limit. ``valid`` holds the packed validity of rows and of columns.
    """
    for plot in range(len(counts)):
        rows, columns = valid[0][plot], valid[1][plot]
        for index, lag in enumerate(lags):
            i, j = max(0, -lag), max(0, lag)
            size = min(shape[0] - i, shape[1] - j)
            for k in range(0, size + shifts[-1] if size > 0 else 0, 64):
                distances = _along_diagonal(pair, plot, i + k, j + k)
                near[np.uintp(k >> 6)] = distances <= limits[plot]
            n_points = n_cells = bits_from(512)
            for k in range(0, size, 512):
                cells = cells_from(rows, i + k) & cells_from(columns, j + k)
                n_cells = n_cells + popcount(cells)
                for shift in shifts:
                    keep_rolled()
                    cells = cells & cells_from(near, k + shift)
                n_points = n_points + popcount(cells)
            counts[plot, index, 0] = total(n_points)
            counts[plot, index, 1] = total(n_cells)
