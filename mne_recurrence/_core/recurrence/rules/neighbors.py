"""Each state recurs with a fixed number of its nearest neighbours."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ...checks import check_int
from ..distances import Distances
from ..parameters import check_each, for_signal
from ..tiles import Grid, Sieve, Tile, pack
from .base import Rule

if TYPE_CHECKING:
    from ..plots import Plots


class Neighbors(Rule):
    """A radius for each row, so that the plot has no one radius and no symmetry."""

    arguments = ("n_neighbors",)
    fixes_rate, is_symmetric, has_radius = True, False, False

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
class Nearest:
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
        _, n_rows, n_columns = self.grid.shape
        rows = np.arange(tile.first_row, min(tile.first_row + len(tile.starts), n_rows))
        last = min(self.n_neighbors, n_columns) - 1
        for part, block in self.distances.blocks(self.grid, rows, np.inf):
            outside = abs(rows[part, None] - np.arange(n_columns)) >= self.window
            eligible = np.where(outside, block, np.inf)
            limit = np.partition(eligible, last, axis=-1)[..., last, None]
            near = block <= limit
            n_extra = (near & outside).sum(axis=-1, keepdims=True) - self.n_neighbors
            if (n_extra > 0).any():
                tied = (eligible == limit) & outside
                n_from_here = np.cumsum(tied[..., ::-1], axis=-1)[..., ::-1]
                near &= ~tied | (n_from_here > n_extra)
            tile.bits[:, part] &= pack(near)
