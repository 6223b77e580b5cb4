"""Normalising and delay embedding."""

from typing import Any

import numpy as np

from ..caching import cached_property
from . import rule_kernels
from .sorting import Sorted, sort
from .tiles import zero_words

#: Samples after the end of each series, which vector loads may run over.
_PADDING = 64


def normalize(series: np.ndarray, method: str | None, flat: np.ndarray) -> np.ndarray:
    """Scale each series along time, ignoring NaNs. The flat ones become all NaN."""
    flat = flat[..., None]
    if method is None:
        return np.where(flat, np.nan, series) if flat.any() else series
    if method == "minmax":
        low = np.fmin.reduce(series, axis=-1, keepdims=True)
        high = np.fmax.reduce(series, axis=-1, keepdims=True)
        return (series - low) / np.where(flat, np.nan, high - low)
    add: Any = np.sum
    sums, n_samples = add(series, axis=-1, keepdims=True), series.shape[-1]
    if np.isnan(sums).any():
        add, n_samples = np.nansum, (~np.isnan(series)).sum(axis=-1, keepdims=True)
        sums = add(series, axis=-1, keepdims=True)
    n_samples = np.maximum(n_samples, 2)
    centered = series - sums / n_samples
    squares = add(centered * centered, axis=-1, keepdims=True)
    centered /= np.where(flat, np.nan, np.sqrt(squares / (n_samples - 1)))
    return centered


class States:
    """The delay vectors of a batch of series, kept as offsets into the series.

    Parameters
    ----------
    series : array, shape (n_plots, n_channels, n_times)
        NaN marks a gap.
    dim, delay : int
        The embedding, in samples.
    joins : array of bool, shape (n_plots, n_times) | None
        The samples that do not continue the one before them.
    starts : array of int, shape (n_plots,) | None
        The first sample of each, if they are windows.
    """

    def __init__(
        self,
        series: np.ndarray,
        dim: int,
        delay: int,
        joins: np.ndarray | None = None,
        starts: np.ndarray | None = None,
    ) -> None:
        n_plots, n_channels, self.n_times = series.shape
        self.dim, self.delay, self._starts = dim, delay, starts
        self.span = (dim - 1) * delay
        self._origin: tuple[States, np.ndarray] | None = None
        self.data = np.zeros((n_plots, n_channels, self.n_times + _PADDING))
        self.data[..., : self.n_times] = series
        missing = np.isnan(series)
        self.valid = np.ones((n_plots, self.n_times - self.span), bool)
        if missing.any():
            self.data[..., : self.n_times][missing] = 0
            self.valid &= ~_any_in_window(missing.any(axis=1), self.span + 1)
        if joins is not None:
            # An invalid state at each join also keeps lines from crossing it. With
            # dim=1 no state spans the join, so the one after it is given up.
            spanned = _any_in_window(joins[:, 1:], self.span) if self.span else joins
            self.valid &= ~spanned
        #: Coordinate k of state i of a plot is ``data[plot].flat[offsets[k] + i]``.
        self.offsets = np.add.outer(
            np.arange(n_channels) * self.data.shape[-1], np.arange(dim) * delay
        ).ravel()

    @cached_property
    def sorted(self) -> Sorted:
        """Each series in ascending order, with the time of each rank."""
        if self._origin is not None:
            states, plots = self._origin
            return Sorted(*(x[plots] for x in states.sorted))
        return sort(self.data, self.n_times, self._starts)

    @cached_property
    def strips(self) -> rule_kernels.Strips:
        """The tables of ``rule_kernels`` for each strip, and their index."""
        step = 64 * rule_kernels.STRIP_WORDS
        shape = *self.data.shape[:2], self.n_times // step + 1
        width = (min(step + self.span - 1, self.n_times) // 512 + 1) * 512
        base = 1 << width.bit_length() // 2
        strips = rule_kernels.Strips(
            zero_words(*shape, width // base + 2, width // 64),
            zero_words(*shape, base, width // 64),
            np.zeros((*shape, self.n_times // 64 + 1, 2), np.uint64),
        )
        rule_kernels.fill_strips(self.sorted.order, strips)
        return strips

    def take(self, plots: np.ndarray) -> "States":
        """Keep or repeat some plots of the batch. Each series is still sorted once."""
        states = object.__new__(States)
        for name in ("n_times", "dim", "delay", "span", "offsets"):
            setattr(states, name, getattr(self, name))
        states.data, states.valid = self.data[plots], self.valid[plots]
        states._origin = self, plots
        return states


def _any_in_window(flags: np.ndarray, size: int) -> np.ndarray:
    counts = np.zeros((len(flags), flags.shape[1] + 1), np.int32)
    np.cumsum(flags, axis=1, out=counts[:, 1:])
    return counts[:, size:] > counts[:, :-size]
