"""The measures of each channel and of its surrogates, over all epochs and windows."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..._core.recurrence.plots import Plots, Series
from ..._core.recurrence.tiles import Bands
from ..._core.runner import chunks, run_batches
from ..._inference import (
    Distortion,
    draw_linear_noise,
    find_step,
    find_stretches,
    fit_distortion,
    fit_whitener,
    is_fragmented,
    is_stuck,
)
from ..._signals import BLOCK_SAMPLES
from ..._utils import progress
from .batches import batch_size, read_series
from .plan import Plan
from .running import quantify, scale


@dataclass(frozen=True, eq=False)
class _Channel:
    """One channel's epochs, and the linear noise that is most like them."""

    position: int
    data: np.ndarray  # (n_epochs, n_times), as it is measured
    gaussian: np.ndarray  # the same, with any distortion undone
    joins: np.ndarray | None  # (n_epochs, n_times)
    stretches: list[list[slice]]  # of each epoch
    whitener: np.ndarray
    distortion: Distortion | None  # turns ``gaussian`` into ``data``

    def draw(self, epoch: int, rows: slice, seed: int) -> np.ndarray:
        """Return some rows of an epoch's stack, of which row 0 is the data."""
        rng = np.random.default_rng([seed, self.position, epoch, rows.start])
        stack = np.tile(self.data[epoch], (rows.stop - rows.start, 1))
        draws = stack[rows.start == 0 :]
        for span in self.stretches[epoch]:
            noise = draw_linear_noise(
                self.gaussian[epoch, span], self.whitener, len(draws), rng
            )
            draws[:, span] = self.distortion.apply(noise) if self.distortion else noise
        return stack


class _Task(NamedTuple):
    channel: _Channel
    epochs: slice
    rows: slice


class Null:
    """Runs a plan on the surrogates of each channel."""

    def __init__(
        self, plan: Plan, measures: tuple[str, ...], n_surrogates: int, seed: int
    ) -> None:
        self._plan, self._measures, self._seed = plan, measures, seed
        n_epochs, n_channels, n_windows = plan.shape
        self._shape = n_surrogates + 1, n_channels, len(measures)
        # The tasks, and so the random numbers, do not depend on the threads.
        n_series = max(batch_size(plan.lengths, 1) // n_windows, 1)
        n_series = min(n_series, BLOCK_SAMPLES // 8 // plan.signals[0].n_times)
        self._parts = [
            (epochs, rows)
            for epochs in chunks(n_epochs, n_series // self._shape[0])
            for rows in chunks(self._shape[0], n_series)
        ]
        #: Whether each channel was measured dithered, or with its distortion undone.
        self.adjusted = np.zeros(n_channels, bool)
        #: Whether each channel is clipped, or otherwise keeps its value.
        self.stuck = np.zeros(n_channels, bool)
        #: Whether each channel comes in many very short stretches.
        self.fragmented = np.zeros(n_channels, bool)

    def run(self) -> np.ndarray:
        """Return the means, shape (1 + n_surrogates, n_channels, n_measures)."""
        totals, counts = np.zeros((2, *self._shape))
        tasks = (_Task(x, *part) for x in self._read() for part in self._parts)
        results = run_batches(self._measure, tasks, self._plan.n_threads)
        n_tasks = self._shape[1] * len(self._parts)
        for where, values in progress(results, n_tasks, "Surrogates"):
            totals[where] += np.nansum(values, axis=(0, 2))
            counts[where] += np.isfinite(values).sum(axis=(0, 2))
        return totals / np.where(counts > 0, counts, np.nan)

    def _read(self) -> Iterator[_Channel]:
        """Read as many whole channels at once as fit a block, and at least one."""
        signals = self._plan.signals[0]
        n_epochs, n_channels, n_times = signals.shape
        for part in chunks(n_channels, BLOCK_SAMPLES // (n_epochs * n_times)):
            positions = np.arange(part.start, part.stop)
            data, joins, _ = read_series(
                signals, np.arange(n_epochs), positions, slice(None)
            )
            for k, position in enumerate(positions.tolist()):
                yield self._fit(position, data[:, k], joins)

    def _fit(
        self, position: int, data: np.ndarray, joins: np.ndarray | None
    ) -> _Channel:
        spans = [
            find_stretches(x, None if joins is None else joins[epoch])
            for epoch, x in enumerate(data)
        ]

        def cut(data: np.ndarray) -> list[np.ndarray]:
            return [x[span] for x, own in zip(data, spans, strict=True) for span in own]

        if not any(spans):
            return _Channel(position, data, data, joins, spans, np.ones(1), None)
        self.stuck[position] = is_stuck(cut(data))
        self.fragmented[position] = is_fragmented(cut(data))
        if step := find_step(cut(data)):
            # Equal distances would move the threshold of the data alone.
            rng = np.random.default_rng([self._seed, position, len(data)])
            self.adjusted[position], data = True, data.copy()
            for stretch in cut(data):
                stretch += step * (rng.random(len(stretch)) - 0.5)
        distortion = fit_distortion(cut(data))
        gaussian = data if distortion is None else distortion.undo(data)
        if distortion is not None and distortion.is_smooth:
            self.adjusted[position], data, distortion = True, gaussian, None
        whitener = fit_whitener(cut(gaussian))
        return _Channel(position, data, gaussian, joins, spans, whitener, distortion)

    def _measure(self, task: _Task) -> tuple[tuple[slice, int], np.ndarray]:
        """Return a task's place, and values (epochs, rows, windows, measures)."""
        channel, epochs, rows = task
        stacks = np.array(
            [
                channel.draw(k, rows, self._seed)
                for k in range(epochs.start, epochs.stop)
            ]
        )
        joins = channel.joins
        series = Series(
            stacks.reshape(-1, 1, stacks.shape[-1]),
            None if joins is None else joins[epochs].repeat(stacks.shape[1], axis=0),
        )
        values = np.concatenate(list(self._quantify(series)))
        shape = *stacks.shape[:2], -1, len(self._measures)
        return (rows, channel.position), values.reshape(shape)

    def _quantify(self, series: Series) -> Iterator[np.ndarray]:
        """Yield the measures of each window of each series, a batch at a time."""
        plan, params, bands = self._plan, self._plan.params, Bands()
        shared = None
        if plan.window is not None and params.window_scope == "whole":
            series = scale(series, params)[0]
            shared = Plots([series], params).find_radii(bands)[0]
        n_windows = plan.shape[2]
        for part in chunks(len(series.data) * n_windows, batch_size(plan.lengths, 1)):
            rows, windows = np.divmod(np.arange(part.start, part.stop), n_windows)
            cut = series.cut(rows, np.arange(1), windows * plan.step, plan.lengths[0])
            if shared is None:
                plots = Plots([scale(cut, params)[0]], params)
                radii = plots.find_radii(bands)[0]
            else:
                plots, radii = Plots([cut], params), shared[:, rows]
            sieves = plots.make_sieves(radii)
            values = quantify(plots.grid, sieves, params, self._measures, bands)
            yield np.column_stack([values[name] for name in self._measures])
