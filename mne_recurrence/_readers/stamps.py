"""From the jittered time stamps of a stream to a steady clock with dropouts.

pyxdf smooths over any dropout below a second, which would move every later sample.
"""

from bisect import bisect, insort
from dataclasses import dataclass

import numpy as np

_FEWEST = 16  # samples on each side, to tell a step in the stamps from their jitter


@dataclass(frozen=True, eq=False)
class StreamClock:
    """Sample ``k`` of a stretch was taken at ``origin + k * period`` seconds."""

    edges: np.ndarray  # the first sample of each stretch, and the number of samples
    origins: np.ndarray  # for each stretch, the time that sample 0 would have had
    period: float
    wander: float  # how far the stamps stray from that for a whole second

    @property
    def limits(self) -> tuple[float, float]:
        """The times of the first and the last sample."""
        return self.origins[0], self.origins[-1] + (self.edges[-1] - 1) * self.period


def fit_clock(stamps: np.ndarray, nominal_rate: float) -> StreamClock:
    """Cut the stamps where they step, and fit one rate to all the stretches."""
    index = np.arange(len(stamps))
    reach = min(max(round(nominal_rate), _FEWEST), max(len(stamps) // 4, 1))
    period = _estimate_period(stamps, reach)
    excess = stamps - stamps[0] - index * period
    edges = np.array(_find_steps(excess, period, reach))
    stretch = np.repeat(np.arange(len(edges) - 1), np.diff(edges))

    def means(values: np.ndarray) -> np.ndarray:
        return np.bincount(stretch, values) / np.diff(edges)

    centred = index - means(index)[stretch]
    slope = centred @ excess / (centred @ centred or 1)
    excess -= slope * index
    left = np.r_[0, np.cumsum(excess - means(excess)[stretch])]
    wander = abs(left[reach:] - left[:-reach]).max() / reach
    return StreamClock(edges, stamps[0] + means(excess), period + slope, wander)


def _estimate_period(stamps: np.ndarray, reach: int) -> float:
    """Take a low quantile over many samples, as a dropout only adds time."""
    periods = (stamps[reach:] - stamps[:-reach]) / reach
    low, middle = np.percentile(periods, [25, 50])
    steps = np.diff(stamps)
    usual = np.median(steps)
    is_steady = abs(steps - usual) < usual / 2
    if is_steady.mean() > 0.9 and not (steps < usual / 2).any():
        return float(
            steps[is_steady].mean()
        )  # no sample is late, so all others are lost
    return float(middle if middle - low < 0.01 * low else low)


def _find_steps(excess: np.ndarray, period: float, reach: int) -> list[int]:
    """Return where the stamps leap and stay, unlike those of samples that came late."""
    n_times, leaps = len(excess), np.diff(excess)
    sums, index = np.r_[0, np.cumsum(excess)], np.arange(1, n_times)
    first, stop = np.maximum(index - reach, 0), np.minimum(index + reach, n_times)
    steps = (sums[stop] - sums[index]) / (stop - index)
    steps -= (sums[index] - sums[first]) / (index - first)
    noise = 7 * np.median(abs(steps - np.median(steps)))
    noise = min(noise, 7 * np.percentile(abs(leaps), 99))
    suspects = np.flatnonzero(np.minimum(abs(leaps), 2 * abs(steps)) > 0.6 * period)
    edges = [0, n_times]
    for k in suspects[np.argsort(-abs(leaps[suspects]), kind="stable")] + 1:
        place = bisect(edges, k)
        before = excess[max(edges[place - 1], k - reach) : k]
        after = excess[k : min(edges[place], k + reach)]
        doubt = noise * np.sqrt(reach / min(len(before), len(after)))
        if abs(steps[k - 1]) < noise / 2:
            continue
        step = np.median(after) - np.median(before)
        if abs(step) > max(0.75 * period, doubt) and step * leaps[k - 1] > 0:
            insort(edges, int(k))
    return edges
