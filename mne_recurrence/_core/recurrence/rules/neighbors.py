"""Each state recurs with a fixed number of its nearest neighbours."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ...checks import check_int
from ..distance_kernels import keep_nearest
from ..distances import Distances
from ..parameters import check_each, for_signal
from ..tiles import Grid, Sieve, Tile
from .base import Rule

if TYPE_CHECKING:
    from ..plots import Plots


class Neighbors(Rule):
    """A radius for each row, so that the plot has no one radius and no symmetry."""

    arguments = ("n_neighbors",)
    fixes_rate = True
    is_symmetric = has_radius = has_lag_profile = False

    def check(self) -> dict[str, Any]:
        params, is_joint = self.params, self.params.kind == "joint"
        if params.window is not None and params.window_scope == "whole":
            raise ValueError(
                "n_neighbors finds neighbours within each window, so "
                "window_scope='whole' does not apply. Use a rate or a radius, or "
                "window_scope='window'."
            )
        number = check_each("n_neighbors", params.n_neighbors, check_int, is_joint)
        return {"n_neighbors": number}

    def check_room(self, n_states: int, cure: str) -> None:
        if self.fewest_states > n_states:
            raise ValueError(
                f"n_neighbors={self.params.n_neighbors} is more than the {n_states} "
                f"states outside the Theiler window. Lower it, or {cure}."
            )

    @property
    def fewest_states(self) -> int:
        return int(np.max(self.params.n_neighbors))

    def make_sieve(self, plots: Plots, signal: int, radii: np.ndarray) -> Sieve:
        number = for_signal(self.params.n_neighbors, signal)
        return Nearest(plots.distances[signal], plots.grid, number, self.params.theiler)

    def in_words(self) -> str:
        number = self.params.n_neighbors
        return self._with_metric(
            f"{number:,} neighbour{'s' * (number > 1)} for each state"
        )


@dataclass(frozen=True)
class Nearest(Sieve):
    """In each row, the ``n_neighbors`` nearest cells outside the Theiler window.

    Of equally distant cells, the earlier are taken. Inside the window, a cell recurs
    if it is no further than the last neighbour.
    """

    distances: Distances
    grid: Grid
    n_neighbors: int
    window: int

    def apply(self, tile: Tile) -> None:
        """Clear the cells of the tile that do not recur."""
        n_plots, _, n_columns = self.grid.shape
        barred = np.full((n_plots, -(-n_columns // 32) * 32), np.inf)
        barred[:, :n_columns][self.grid.valid_columns] = 0
        rows = np.empty((2, barred.shape[1]))
        keep_nearest(
            tile.bits.view(np.uint16),
            tile.first_row,
            self.distances.pair,
            (self.grid.valid_rows, barred),
            (self.n_neighbors, self.window),
            (*rows, *rows.view(np.int64)),
        )
