"""Surrogates of one channel under the null of linear Gaussian noise.

A Fourier transform takes a series for periodic. The jump from its last sample to its
first becomes noise all over a surrogate, which then has shorter lines than the data.
So the series is whitened first, by an autoregressive filter: white noise has no ends
that could fail to match. Its phases are drawn anew, and the filter is undone from the
series' own first samples. No sample is given up, and what the filter missed of the
spectrum stays in the amplitudes of the whitened series.
"""

from collections.abc import Sequence

import numpy as np

#: In stretches of fewer samples, a small bias remains, which adds up over many.
SHORT_STRETCH = 100
_MANY = 30
_MAX_ORDER = 64
#: The mean and the slowest waves keep their phases. They reach further than a filter
#: can, and would leave the whitened series with unmatched ends.
_N_KEPT = 3
#: A filter may remove all but this share of the variance; the rest is rounding.
_FLOOR = 1e-18


def find_stretches(series: np.ndarray, joins: np.ndarray | None = None) -> list[slice]:
    """Return the unbroken stretches that vary. ``joins`` flags samples after breaks."""
    valid = np.isfinite(series)
    begins = np.diff(valid, prepend=False)
    edges = np.flatnonzero(begins if joins is None else begins | joins).tolist()
    spans = map(slice, edges, [*edges[1:], len(series)])
    return [span for span in spans if np.ptp(series[span]) > 0]


def _typical_length(stretches: Sequence[np.ndarray]) -> int:
    """Return the median, over samples, of the length of the stretch that holds each."""
    lengths = np.sort([len(x) for x in stretches])
    totals = np.cumsum(lengths)
    return int(lengths[np.searchsorted(totals, totals[-1] / 2)])


def is_fragmented(stretches: Sequence[np.ndarray]) -> bool:
    """Tell whether stretches are too short for a filter, and so many that it shows."""
    return len(stretches) > _MANY and _typical_length(stretches) < SHORT_STRETCH


def choose_order(stretches: Sequence[np.ndarray], most: int) -> int:
    """Return the longest filter to try: a quarter of a stretch, or else a half.

    A surrogate keeps that many first samples, which costs power. But what a filter
    misses adds up over stretches, and by measurement shows sooner in shorter ones.
    """
    length = _typical_length(stretches)
    is_many = len(stretches) > max((length / 40) ** 3, 1)
    return min(length // (2 if is_many else 4), most)


def fit_whitener(stretches: Sequence[np.ndarray]) -> np.ndarray:
    """Return one whitening filter for all stretches: Burg's, of the best order by AIC.

    The stretches share one mean. Removing each one's own would hide slow waves from
    the filter, and that bias would add up over epochs.
    """
    mean = np.concatenate(stretches).mean()
    forward = backward = np.concatenate(
        [(x - mean) / np.abs(np.diff(x)).mean() for x in stretches]
    )
    age = np.concatenate([np.arange(len(x)) for x in stretches])
    n_samples, variance = len(age), 1.0
    filters, costs = [np.ones(1)], [0.0]
    for order in range(1, choose_order(stretches, _MAX_ORDER) + 1):
        within = age[order:] >= order
        forward, backward = forward[1:] * within, backward[:-1] * within
        k = -2 * (forward @ backward) / (forward @ forward + backward @ backward)
        variance *= 1 - k * k
        if not variance > _FLOOR:
            break
        forward, backward = forward + k * backward, backward + k * forward
        longer = np.append(filters[-1], 0.0)
        filters.append(longer + k * longer[::-1])
        costs.append(n_samples * np.log(variance) + 2 * order)
    # Rounding can move a pole of a very narrow band out of the unit circle.
    ranked = (filters[order] for order in np.argsort(costs))
    return next(x for x in ranked if (abs(np.roots(x)) < 1).all())


def draw_linear_noise(
    stretch: np.ndarray, whitener: np.ndarray, n_draws: int, rng: np.random.Generator
) -> np.ndarray:
    """Return surrogates of one unbroken stretch, shape (n_draws, n_times)."""
    from scipy.signal import lfilter

    draws, order = np.tile(stretch, (n_draws, 1)), len(whitener) - 1
    n_free = len(stretch) - order
    if n_free < 2 * _N_KEPT:
        return draws
    white = np.convolve(stretch - stretch.mean(), whitener, "valid")
    turns = np.exp(2j * np.pi * rng.random((n_draws, n_free // 2 + 1)))
    turns[:, :_N_KEPT] = 1.0
    if n_free % 2 == 0:  # the Nyquist term is real, so only its sign is free
        turns[:, -1] = np.copysign(1.0, turns[:, -1].real)
    # The filter is linear, so only the change of its input needs to pass through it.
    change = np.fft.irfft(np.fft.rfft(white) * (turns - 1), n_free)
    draws[:, order:] += lfilter([1.0], whitener, change)
    return draws
