"""What the measures are computed from, each worked out only when asked for."""

from collections.abc import Collection, Sequence

import numpy as np

from ..caching import cached_property
from .conventions import CONVENTIONS
from .lines import Counts, LineOptions, count_lines
from .microstates import count_microstates
from .network import Network
from .parameters import RQAParameters
from .statistic_kernels import sum_lines
from .tiles import Bands, Grid, Sieve
from .times import Times, count_times

_LINES = {"diagonal", "vertical", "white", "profile"}


def divide(numerator: np.ndarray | float, denominator: np.ndarray) -> np.ndarray:
    """Divide, giving NaN where the denominator is 0."""
    return numerator / np.where(denominator == 0, np.nan, denominator)


class Lines:
    """The lines of one kind in each plot. "Long" ones reach the minimum length."""

    def __init__(self, histograms: np.ndarray, minimum: int) -> None:
        sums = np.empty((6, len(histograms)))
        plots, numbers = np.empty((2, histograms.size), np.intp)
        minimum = min(int(minimum), histograms.shape[1])  # a kernel's has 64 bits
        size = sum_lines(
            np.ascontiguousarray(histograms), minimum, sums, plots, numbers
        )
        self._plots, self._numbers = plots[:size].copy(), numbers[:size].copy()
        #: The number of long lines.
        self.number, self._long_points, self._points = sums[:3]
        #: The length of the longest line, whatever the minimum; 0 if there is none.
        self.longest = sums[3]
        #: The number of long lines of the commonest length; 0 if there is none.
        self.commonest, self._n_lengths = sums[4:]

    @property
    def share(self) -> np.ndarray:
        """The share of all lines' points that lie on long ones."""
        return divide(self._long_points, self._points)

    @property
    def mean(self) -> np.ndarray:
        """The mean length of the long lines."""
        return divide(self._long_points, self.number)

    @cached_property
    def entropy(self) -> np.ndarray:
        """The Shannon entropy of the long lines' lengths, in nats."""
        shares = self._numbers / self.number[self._plots]
        sums = np.bincount(self._plots, shares * np.log(shares), len(self.number))
        return np.where(self.number, 0.0 - sums, np.nan)

    @property
    def relative_entropy(self) -> np.ndarray:
        """The entropy over that of equally frequent lengths."""
        return divide(self.entropy, np.log(np.maximum(self._n_lengths, 1)))


class Statistics:
    """The counts of a batch of plots, under one set of parameters."""

    def __init__(
        self,
        grid: Grid,
        sieves: Sequence[Sieve],
        params: RQAParameters,
        needs: Collection[str],
        bands: Bands,
    ) -> None:
        self._grid, self._sieves, self._params, self._bands = (
            grid,
            sieves,
            params,
            bands,
        )
        options = LineOptions(
            needs, params.theiler, params.theiler_vertical, params.border
        )
        if "times" in needs and _LINES.isdisjoint(needs):  # one pass will do
            self.counts = Counts(self._times.points, self._times.points_outside)
        else:
            self.counts = count_lines(grid, sieves, options, bands)
        self.cells_outside = grid.count_cells(params.theiler)
        #: The rate outside the Theiler window, whatever the convention.
        self.rate = divide(self.counts.points_outside, self.cells_outside)

    @cached_property
    def diagonal(self) -> Lines:
        """The diagonal lines."""
        return Lines(self.counts.lines["diagonal"], self._params.l_min)

    @cached_property
    def vertical(self) -> Lines:
        """The vertical lines."""
        return Lines(self.counts.lines["vertical"], self._params.v_min)

    @cached_property
    def white(self) -> Lines:
        """The vertical lines of cells that do not recur."""
        return Lines(self.counts.lines["white"], self._params.w_min)

    @cached_property
    def _times(self) -> Times:
        return count_times(self._grid, self._sieves, self._params, self._bands)

    @cached_property
    def half_times(self) -> Lines:
        """The recurrence times, as lines whose lengths are in half samples."""
        return Lines(self._times.counts, 0)

    @property
    def microstate_entropy(self) -> np.ndarray:
        """The Shannon entropy of the 3 x 3 blocks, in nats."""
        counts = count_microstates(self._grid, self._sieves, self._bands)
        return Lines(counts, 0).entropy

    @cached_property
    def rr(self) -> np.ndarray:
        """The recurrence rate, as the convention defines it."""
        tool = CONVENTIONS[self._params.convention]
        points, cells = tool.rr_cross if self._params.kind == "cross" else tool.rr_auto
        return divide(
            self.counts.points if points == "all" else self.counts.points_outside,
            self._grid.count_cells() if cells == "all" else self.cells_outside,
        )

    @property
    def slope(self) -> np.ndarray:
        """The slope of the rate against abs(i - j), without the outer tenth."""
        _, n_rows, n_columns = self._grid.shape
        size = min(n_rows, n_columns)
        lags = np.arange(self._params.theiler, size - size // 10)
        assert self.counts.profile is not None
        points, cells = (
            counts.take(n_rows + lags, axis=1) + counts.take(n_rows - lags, axis=1)
            for counts in (self.counts.profile, self._grid.count_diagonal_cells())
        )
        exists = cells > 0
        n_lags = np.maximum(exists.sum(axis=1, keepdims=True), 1)
        x = (lags - (lags * exists).sum(axis=1, keepdims=True) / n_lags) * exists
        rates = points / np.maximum(cells, 1)
        return divide((x * rates).sum(axis=1), (x * x).sum(axis=1))

    @cached_property
    def _network(self) -> Network:
        return Network(self._grid, self._sieves, self._params.theiler, self._bands)

    @property
    def transitivity(self) -> np.ndarray:
        """The share of connected triples that close into triangles."""
        network = self._network
        return divide(network.triangles.sum(axis=1), network.triples.sum(axis=1))

    @property
    def clustering(self) -> np.ndarray:
        """That share for each node, 0 if it has no triple, averaged over nodes."""
        local = self._network.triangles / np.maximum(self._network.triples, 1)
        return divide(local.sum(axis=1), self._grid.n_valid)

    @property
    def path_length(self) -> np.ndarray:
        """The mean shortest path between the nodes that a path joins."""
        n_paths, n_steps = self._network.paths.sum(axis=1).T
        return divide(n_steps, n_paths)

    @property
    def connected(self) -> np.ndarray:
        """The share of the pairs of nodes that a path joins."""
        n_nodes = self._grid.n_valid
        return divide(self._network.paths[..., 0].sum(axis=1), n_nodes * (n_nodes - 1))

    @property
    def assortativity(self) -> np.ndarray:
        """The correlation of the degrees at the two ends of a link."""
        degrees = self._network.degrees
        mean = divide((degrees**2).sum(axis=1), degrees.sum(axis=1))[:, None]
        own, others = degrees - mean, self._network.neighbor_degrees - degrees * mean
        return divide((own * others).sum(axis=1), (own**2 * degrees).sum(axis=1))
