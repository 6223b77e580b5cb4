"""From series and parameters to a grid and its sieves."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .conventions import CONVENTIONS
from .distances import Distances
from .parameters import RQAParameters, for_signal
from .rules import is_symmetric, rule_of
from .states import States
from .tiles import Bands, Grid, Sieve

_LARGEST = np.finfo(float).max


class Series(NamedTuple):
    """One signal of each plot in a batch, as ``States`` takes it."""

    data: np.ndarray  # (n_plots, n_channels, n_times)
    joins: np.ndarray | None = None  # (n_plots, n_times)
    starts: np.ndarray | None = None  # (n_plots,), if they were cut from longer ones

    def cut(
        self, rows: np.ndarray, channels: np.ndarray, starts: np.ndarray, length: int
    ) -> "Series":
        """Copy a stretch for each plot. ``channels`` is (n_plots, n_channels)."""
        data = sliding_window_view(self.data, length, axis=-1)
        data = data[rows[:, None], channels, starts[:, None]]
        if self.joins is None:
            return Series(data, None, starts)
        joins = sliding_window_view(self.joins, length, axis=-1)[rows, starts]
        joins[:, 0] = False
        return Series(data, joins, starts)


class Plots:
    """A batch of auto, cross or joint plots of normalised series.

    Each has one threshold, and a joint plot has two: ``radii`` has a row for each.
    """

    def __init__(
        self,
        signals: list[Series],
        params: RQAParameters,
        copies: Sequence[np.ndarray | None] = (),
    ) -> None:
        """Embed the signals; ``copies`` may list the series of each plot."""
        self._signals, self._copies = signals, copies
        self._rule = rule_of(params)
        self._inclusive = CONVENTIONS[params.convention].inclusive
        states = [
            States(data, for_signal(params.dim, k), for_signal(params.delay, k), *rest)
            for k, (data, *rest) in enumerate(signals)
        ]
        for k, plots in enumerate(copies):
            states[k] = states[k] if plots is None else states[k].take(plots)
        a, b = states[0], states[-1]
        if params.kind == "joint":
            n_states = min(a.valid.shape[1], b.valid.shape[1])
            rows = columns = a.valid[:, :n_states] & b.valid[:, :n_states]
            self.distances = [Distances(x, x, params.metric) for x in states]
        else:
            rows, columns = a.valid, b.valid
            self.distances = [Distances(a, b, params.metric)]
        self.grid = Grid(rows, columns, is_symmetric(params))

    def with_params(self, params: RQAParameters) -> "Plots":
        """Return the plots of the same series under another embedding or threshold."""
        return Plots(self._signals, params, self._copies)

    def find_radii(self, bands: Bands) -> tuple[np.ndarray, np.ndarray]:
        """Return the radii that the rule finds, and any fixed rates attained."""
        radii, rates = np.empty((2, len(self.distances), self.grid.shape[0]))
        for k in range(len(radii)):
            radii[k], rates[k] = self._rule.find_radii(self, k, bands)
        return radii, rates

    def make_sieves(self, radii: np.ndarray) -> list[Sieve]:
        """Return the sieves that a cell must pass."""
        return [self._rule.make_sieve(self, k, x) for k, x in enumerate(radii)]

    def diagonal_rates(
        self, radii: np.ndarray, lags: np.ndarray, bands: Bands
    ) -> np.ndarray:
        """Return the rate of each cross plot on the diagonals j - i = lag."""
        return self._rule.diagonal_rates(self, radii[0], lags, bands)

    def limits(self, radii: np.ndarray) -> np.ndarray:
        """Return the largest distances that recur. Equal states always do."""
        radii = np.fmin(np.fmax(radii, 0), _LARGEST)  # NaN where a plot has no cell
        return radii if self._inclusive else np.nextafter(radii, 0)
