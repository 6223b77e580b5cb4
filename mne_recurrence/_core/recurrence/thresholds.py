"""The radius of each plot, from a rate or from a share of a distance."""

from typing import Any

import numpy as np

from .distances import Distances
from .selection import Selector
from .tiles import Bands, Grid


def radii_for_rate(
    distances: Distances,
    grid: Grid,
    rate: float,
    *,
    theiler: int,
    inclusive: bool,
    bands: Bands,
) -> tuple[np.ndarray, np.ndarray]:
    """Find the radii whose rates outside the window are nearest ``rate``, and above 0.

    Each lies midway between the last distance that recurs and the first that does
    not, so that rounding elsewhere does not move a cell across it. The rates that
    they attain are returned too.
    """
    radii, rates = np.full((2, grid.shape[0]), np.nan)
    window = max(theiler, grid.triangle)
    n_cells = grid.count_cells(window) // (1 + grid.triangle)
    live = n_cells > 0
    if not live.any():
        return radii, rates
    selector = Selector(distances, grid, window, n_cells, bands).take(live)
    n_cells = selector.n_cells
    # Without a window, a triangle's main diagonal recurs whatever the radius.
    n_fixed = selector.grid.n_valid / 2 * (window > theiler)
    wanted = rate * (n_cells + n_fixed) - n_fixed
    found = selector.select(np.clip(np.ceil(wanted).astype(np.int64), 1, n_cells))
    is_above_0 = (found.n_below > 0) | ((n_fixed > 0) & (found.value > 0))
    excluded = is_above_0 & (wanted - found.n_below <= found.n_at_most - wanted)
    rank = np.where(excluded, found.n_below, found.n_at_most + 1)
    neighbour = np.where(excluded, found.before, found.after)
    neighbour[rank == 0] = 0
    is_full = rank > n_cells
    neighbour[is_full] = np.nextafter(found.value[is_full], np.inf)
    if (unseen := np.isnan(neighbour)).any():
        neighbour[unseen] = selector.take(unseen).select(rank[unseen]).value
    last, first = np.sort([found.value, neighbour], axis=0)
    middle = (last + first) / 2
    if inclusive:
        radii[live] = np.where(middle < first, middle, last)
    else:
        radii[live] = np.where(middle > last, middle, first)
    n_points = np.where(excluded, found.n_below, found.n_at_most)
    rates[live] = (n_points + n_fixed) / (n_cells + n_fixed)
    return radii, rates


def scale_of(distances: Distances, grid: Grid, name: str, bands: Bands) -> np.ndarray:
    """Return each plot's "diameter" or "mean" distance; NaN where there is none.

    An auto plot's mean leaves out the distance of each state from itself.
    """
    n_cells = grid.count_cells(int(distances.a is distances.b))
    if name == "diameter" and distances.metric == "chebyshev":
        values = _chebyshev_diameters(distances, grid)
    else:
        reduce: Any = np.max if name == "diameter" else np.sum

        def reduce_band(rows: range) -> list[np.ndarray]:
            index = np.arange(rows.start, min(rows.stop, grid.shape[1]))
            return [reduce(x, axis=-1) for _, x in distances.blocks(grid, index, 0.0)]

        # Reducing whole rows first makes the sum independent of the bands.
        parts = bands.map(reduce_band, grid.square().split(bands.number))
        values = reduce(np.concatenate([x for part in parts for x in part], 1), axis=1)
        if name == "mean":
            values = values / np.maximum(n_cells, 1)
    return np.where(n_cells > 0, values, np.nan)


def _chebyshev_diameters(distances: Distances, grid: Grid) -> np.ndarray:
    """Take the widest range of any one coordinate, which needs no pairs of states."""

    def extremes(
        data: np.ndarray, offsets: np.ndarray, valid: np.ndarray
    ) -> np.ndarray:
        coordinates = (data[:, k : k + valid.shape[1]] for k in offsets)
        return np.array(
            [
                (
                    x.min(1, where=valid, initial=np.inf),
                    x.max(1, where=valid, initial=-np.inf),
                )
                for x in coordinates
            ]
        ).swapaxes(0, 1)

    low_a, high_a = extremes(*distances.pair[:2], grid.valid_rows)
    low_b, high_b = extremes(*distances.pair[2:4], grid.valid_columns)
    return np.maximum(high_a - low_b, high_b - low_a).max(axis=0)
