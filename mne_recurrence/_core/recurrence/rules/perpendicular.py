"""Of the cells that a distance lets recur, only those across the motion are kept."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np

from ...checks import check_positive
from ..distances import Distances
from ..lines import LineOptions, count_lines
from ..tiles import Bands, Sieve, Tile
from ..variant_kernels import keep_across
from .base import Rule

if TYPE_CHECKING:
    from ..plots import Plots


@cache
def thinned(rule: type) -> type[Rule]:
    """Return the rule that thins the plots of another."""
    return type(f"Perpendicular{rule.__name__}", (Perpendicular, rule), {})


class Perpendicular(Rule):
    """What a perpendicular plot adds to a rule (Kraemer & Marwan 2019).

    The threshold is that of the plot before it is thinned, so it fixes no rate.
    """

    is_symmetric = fixes_rate = has_quick_diagonals = False

    def check(self) -> dict[str, Any]:
        if self.is_equality:
            raise ValueError(self.refuse("perpendicular"))
        limit = check_positive("perpendicular", self.params.perpendicular)
        if limit > 1:
            raise ValueError(
                "perpendicular is a limit on the cosine of an angle, so it must be at "
                f"most 1, but got {limit:g}. 0.2 keeps the angles from 78 to 102 "
                "degrees."
            )
        return super().check() | {"perpendicular": limit}

    def fewest_dims(self, n_channels: int) -> tuple[int, str]:
        why = "A tangent of one dimension has nothing perpendicular to it"
        return 2 if n_channels == 1 else 1, why

    def make_sieve(self, plots: Plots, signal: int, radii: np.ndarray) -> Sieve:
        assert self.params.perpendicular is not None
        near = super().make_sieve(plots, signal, radii)
        return Across(near, plots.distances[signal], self.params.perpendicular)

    def diagonal_rates(
        self, plots: Plots, radii: np.ndarray, lags: np.ndarray, bands: Bands
    ) -> np.ndarray:
        grid, options = plots.grid, LineOptions({"profile"}, 0, True)
        points = count_lines(grid, plots.make_sieves(radii[None]), options, bands)
        assert points.profile is not None
        cells = grid.count_diagonal_cells()[:, grid.shape[1] + lags]
        return points.profile[:, grid.shape[1] + lags] / np.where(cells, cells, np.nan)

    def review(
        self, rates: np.ndarray, attained: np.ndarray, where: Callable[[Any], str]
    ) -> Iterator[str]:
        if (is_empty := rates == 0).any():
            yield (
                f"No cell recurs in {where(is_empty)}. Raise perpendicular, or "
                f"{self.arguments[0]}."
            )
        yield from super().review(np.where(is_empty, np.nan, rates), attained, where)

    def _terms(self) -> list[str]:
        return [*super()._terms(), f"perpendicular={self.params.perpendicular}"]

    def in_words(self) -> str:
        return (
            f"{super().in_words()}, then only the recurrences perpendicular to the "
            f"motion (absolute cosine below {self.params.perpendicular:g}; Kraemer & "
            "Marwan 2019)"
        )


@dataclass(frozen=True)
class Across(Sieve):
    """The cells of another sieve whose step from i to j is across the tangent at i.

    The tangent runs from state i - 1 to state i + 1. A state that lacks one of them,
    at an end or beside a gap, has none, and its row is empty.
    """

    near: Sieve
    distances: Distances
    limit: float  # on the absolute cosine

    def apply(self, tile: Tile) -> None:
        """Clear the cells of the tile that do not recur."""
        self.near.apply(tile)
        states = self.distances.a
        has_tangent = np.zeros_like(states.valid)
        has_tangent[:, 1:-1] = states.valid[:, :-2] & states.valid[:, 2:]
        keep_across(
            tile.bits.view(np.uint16),
            tile.first_row,
            self.distances.pair,
            has_tangent,
            self.limit,
            np.zeros(len(states.offsets)),
        )
