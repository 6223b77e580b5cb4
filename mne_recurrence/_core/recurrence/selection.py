"""Order statistics of the distances in a plot, exactly, in bounded memory.

A random sample of cells brackets the wanted distance. One pass over the plot then
counts the cells below the bracket and collects those inside it, and one of these few
is the answer. If they are too many to keep, or the bracket missed, the pass has still
narrowed the range and sampled it, and the step repeats. The sample thus decides how
long this takes, and never the result. Short Chebyshev plots are bracketed by trial
instead, in ``short_kernels``.
"""

from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np

from ..simd_select import INFINITY
from . import distance_kernels as kernels
from . import short_kernels
from .distances import Distances
from .sieves import Within, is_short, make_scratch
from .tiles import Bands, Grid, empty_words, make_lists

#: A bracket's half-width, in standard errors: about one in 400 misses.
_MARGIN = 3.0
#: The most distances that are kept for one plot.
_MAX_KEPT = 1 << 20


class Selected(NamedTuple):
    """For each plot, the distance of some rank, and its surroundings."""

    value: np.ndarray
    n_below: np.ndarray
    n_at_most: np.ndarray
    before: np.ndarray  # the next smaller distance, or NaN if it was not seen
    after: np.ndarray  # the next larger distance, likewise


@dataclass
class _Range:
    """The distances in (low, high], and how many cells are at most either end."""

    low: np.ndarray
    high: np.ndarray
    n_low: np.ndarray
    n_high: np.ndarray
    sample: np.ndarray  # of the distances in the range, and inf up to whole vectors

    def take(self, plots: np.ndarray) -> "_Range":
        return _Range(*(getattr(self, field.name)[plots] for field in fields(self)))


@dataclass(frozen=True)
class Selector:
    """Selects among the cells of ``grid`` that have abs(i - j) >= window."""

    distances: Distances
    grid: Grid
    window: int
    n_cells: np.ndarray  # of those, in one triangle if the grid is one
    bands: Bands

    def take(self, plots: np.ndarray) -> "Selector":
        """Keep the plots where ``plots`` is True."""
        if plots.all():
            return self
        parts = self.distances.take(plots), self.grid.take(plots)
        return Selector(*parts, self.window, self.n_cells[plots], self.bands)

    def select(self, ranks: np.ndarray) -> Selected:
        """Find each plot's distance of a rank, which counts from 1."""
        is_chebyshev = self.distances.metric == "chebyshev"
        if not (is_chebyshev and is_short(self.distances, to_search=True)):
            return self._select_by_sample(ranks)
        selected = self._select_by_trial(ranks)
        if (left := np.isnan(selected.value)).any():
            _fill_in(selected, left, self.take(left)._select_by_sample(ranks[left]))
        return selected

    def _select_by_trial(self, ranks: np.ndarray) -> Selected:
        a, b, grid = self.distances.a, self.distances.b, self.grid
        scratch = make_scratch(self.distances)
        planes = empty_words(5, grid.shape[1], grid.n_words)
        planes[1:] = 0
        keys = np.empty(2 * scratch.near.size + 64, np.int64)
        lists = make_lists(planes[0].size, len(keys))
        room = np.zeros(grid.shape[1], np.intp), planes, lists, keys.view(float), keys
        signals = a.sorted, b.sorted, self.distances.pair, self.distances.stages
        cells = grid.blank(self.window), ranks, self.n_cells
        found = np.full((len(ranks), 5), -1)
        short_kernels.select(*signals, *cells, scratch, room, found)
        return _read(found)

    def _select_by_sample(self, ranks: np.ndarray) -> Selected:
        share = float(np.clip(np.mean(ranks / self.n_cells), 1e-3, 1 - 1e-3))
        # A sample of n leaves spread / sqrt(n) cells to collect; this n balances both.
        spread = 2 * _MARGIN * self.n_cells.max() * (share * (1 - share)) ** 0.5
        n_sampled = int(np.clip((0.6 * spread) ** (2 / 3), 64, _MAX_KEPT))
        capacity = int(np.clip(2 * spread / n_sampled**0.5, 512, _MAX_KEPT))
        sample = np.empty((len(ranks), _whole_vectors(n_sampled)))
        valid = self.grid.valid_rows, self.grid.valid_columns
        kernels.sample(self.distances.pair, *valid, self.window, sample)
        self.distances.from_kernel(sample)
        ones = np.ones(len(ranks))
        everything = _Range(-ones, np.inf * ones, 0 * ranks, self.n_cells, sample)
        return self._refine(everything, ranks, capacity)

    def _refine(self, known: _Range, ranks: np.ndarray, capacity: int) -> Selected:
        known = self._narrow(known, ranks, capacity)
        is_tie = np.nextafter(known.low, np.inf) == known.high
        is_whole = _count_up_to(known.sample, np.inf) == known.n_high - known.n_low
        value = np.where(is_tie, known.high, _at(known.sample, ranks - known.n_low - 1))
        found = np.empty((len(ranks), 5), np.int64)
        found[:, 0] = value.view(np.int64)
        kernels.find_surroundings(known.sample.view(np.int64), found)
        found[:, 1:3] += known.n_low[:, None]
        found[is_tie, 2] = known.n_high[is_tie]
        selected = _read(found)._replace(value=value)
        left = ~(is_tie | is_whole)
        if left.any():
            rest = self.take(left)._refine(known.take(left), ranks[left], capacity)
            _fill_in(selected, left, rest)
        return selected

    def _narrow(self, known: _Range, ranks: np.ndarray, capacity: int) -> _Range:
        """Pass over the plots once, and return the range that holds each rank."""
        low, high, n_expected = _bracket(known, ranks, capacity)
        strides = np.where(n_expected > capacity, 2 * n_expected // capacity, 1)
        n_low, n_high, sample = self._scan(low, high, strides, capacity)
        side = (ranks > n_low).astype(int) + (ranks > n_high)
        sample[side != 1] = np.inf
        edges = known.low, low, high, known.high
        counts = known.n_low, n_low, n_high, known.n_high
        return _Range(
            np.choose(side, edges),
            np.choose(side + 1, edges),
            np.choose(side, counts),
            np.choose(side + 1, counts),
            sample,
        )

    def _scan(
        self, low: np.ndarray, high: np.ndarray, strides: np.ndarray, capacity: int
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Count the cells up to ``low`` and to ``high``, and sample those between."""
        grid, n_plots = self.grid, len(low)
        inner, outer = Within(self.distances, low), Within(self.distances, high)

        def scan_band(rows: range) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
            counts, filled = (
                np.zeros((2, n_plots), np.int64),
                np.zeros(n_plots, np.intp),
            )
            kept = np.empty((n_plots, _whole_vectors(capacity)))
            lists = make_lists(grid.n_words, 64 * grid.n_words)
            for below, upto in zip(
                grid.tiles(rows, [inner], self.window),
                grid.tiles(rows, [outer], self.window),
                strict=True,
            ):
                pair = self.distances.pair
                kernels.collect(
                    *upto, below.bits, pair, strides, kept, filled, counts, lists
                )
            return counts.cumsum(axis=0), kept, filled

        counts, parts = np.zeros((2, n_plots), np.int64), []
        for count, kept, filled in self.bands.map(
            scan_band, grid.split(self.bands.number)
        ):
            # Once a plot has more than fit, the rest of its cells are only counted.
            if (counts[1] - counts[0] <= capacity * strides).any():
                width = _whole_vectors(max(filled.max(), 1))
                is_filled = np.arange(width) < filled[:, None]
                parts.append(np.where(is_filled, kept[:, :width], np.inf))
            counts += count
        sample = self.distances.from_kernel(np.concatenate(parts, axis=1))
        return counts[0], counts[1], sample


def _read(found: np.ndarray) -> Selected:
    """Read a kernel's row for each plot, which has distances as their keys, or -1."""
    distances = np.where((found >= 0) & (found < INFINITY), found.view(float), np.nan)
    return Selected(distances[:, 0], found[:, 1], found[:, 2], *distances.T[3:])


def _fill_in(selected: Selected, plots: np.ndarray, rest: Selected) -> None:
    for values, others in zip(selected, rest, strict=True):
        values[plots] = others


def _bracket(
    known: _Range, ranks: np.ndarray, capacity: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Guess (low, high] around each rank, and the number of cells in it."""
    sample, n_cells = known.sample, known.n_high - known.n_low
    size = _count_up_to(sample, np.inf)
    share = (ranks - known.n_low) / n_cells
    middle = share * size
    margin = _MARGIN * np.sqrt(middle * (1 - share)) + 2
    first, last = (middle - margin).astype(int) - 1, (middle + margin).astype(int)
    low = np.fmax(np.nextafter(_at(sample, first), -1), known.low)
    high = np.fmin(_at(sample, last), known.high)
    n_inside = _count_up_to(sample, high) - _count_up_to(sample, low)
    inside = (n_inside + 1) / (size + 1)
    n_expected = np.ceil(inside * n_cells).astype(np.int64)
    # Where ties keep a bracket from closing, try the most likely value alone.
    is_stuck = (size > 0) & (inside > 0.5) & (n_expected > capacity)
    guess = _at(
        sample, np.where(is_stuck, np.minimum(middle.astype(int), size - 1), -1)
    )
    return (
        np.where(is_stuck, np.nextafter(guess, -1), low),
        np.where(is_stuck, guess, high),
        n_expected,
    )


def _whole_vectors(size: int) -> int:
    return -(-size // 32) * 32


def _count_up_to(sample: np.ndarray, limits: np.ndarray | float) -> np.ndarray:
    """Count the finite entries of each row that are at most its limit."""
    limits = np.minimum(limits, np.full(len(sample), np.finfo(float).max))
    counts = np.empty(len(sample), np.int64)
    kernels.count_up_to(sample, limits, counts)
    return counts


def _at(sample: np.ndarray, index: np.ndarray) -> np.ndarray:
    """Take the entry that sorting would put at each row's index, or NaN."""
    values = np.empty(len(sample))
    kernels.find_ranks(sample.view(np.int64), index + 1, values.view(np.int64))
    return np.where(values < np.inf, values, np.nan)
