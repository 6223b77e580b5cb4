"""Sort many series of samples, in time that is linear for signals like EEG.

Samples are dealt into buckets of equal width, twice as many as there are samples, and
insertion then orders the few that share one. Far outliers crowd all the others into a
few buckets, so such a series is left to NumPy. A window that overlaps the one before it
starts from that one's order instead, and insertion has only the new samples to place.
"""

from typing import Any, NamedTuple

import numpy as np

from ..jit import helper, lean_kernel
from ..simd import keep_rolled

#: Insertion gives up after this many moves for each sample, on average.
_MOST_MOVES = 8
#: Past this many new samples in a window, buckets are as fast.
_MOST_NEW = 3


class Sorted(NamedTuple):
    """One signal of each plot: arrays of shape (n_plots, n_channels, ranks)."""

    order: np.ndarray  # the time of each rank
    ascending: np.ndarray  # the samples, and then NaN as padding


def sort(data: np.ndarray, n_times: int, starts: np.ndarray | None = None) -> Sorted:
    """Sort the first ``n_times`` samples of padded series.

    ``starts`` tells where each was cut from a longer one. It only saves time.
    """
    steps = np.zeros(len(data), np.intp)
    if starts is not None:
        steps[1:] = starts[1:] - starts[:-1]
    order = np.empty((*data.shape[:2], n_times), np.int32)
    ascending = np.empty_like(data)
    ascending[..., n_times:] = np.nan
    is_left = np.empty(data.shape[:2], bool)
    scratch = np.empty(n_times, np.uint32), np.empty(2 * n_times + 1, np.uint32)
    _sort_in_buckets(data, steps, order, ascending, is_left, scratch)
    if is_left.any():
        series = data[is_left, :n_times]
        order[is_left] = times = series.argsort()
        ascending[is_left, :n_times] = np.take_along_axis(series, times, 1)
    return Sorted(order, ascending)


@helper
def _deal(
    x: np.ndarray,
    order: np.ndarray,
    ascending: np.ndarray,
    scratch: tuple[np.ndarray, np.ndarray],
) -> bool:
    """Put the samples in the order of their buckets, if their range allows it."""
    buckets, ends = scratch
    n_times, low, high = np.uintp(len(order)), x[0], x[0]
    for time in range(n_times):
        low, high = min(low, x[time]), max(high, x[time])
    scale = (len(ends) - 2) / (high - low)
    if not 0 < scale < np.inf:
        return False
    for bucket in range(np.uintp(len(ends))):
        ends[bucket] = 0
    for time in range(n_times):
        buckets[time] = np.int32((x[time] - low) * scale)
    for bucket in buckets:
        ends[bucket] += 1
    n_before = np.uint32(0)
    for bucket in range(np.uintp(len(ends))):
        ends[bucket], n_before = n_before, np.uint32(n_before + ends[bucket])
    for time in range(n_times):
        rank = ends[buckets[time]]
        ends[buckets[time]] = rank + 1
        order[rank], ascending[rank] = time, x[time]
    return True


@helper
def _carry(
    x: np.ndarray,
    before: np.ndarray,
    step: int,
    order: np.ndarray,
    ascending: np.ndarray,
) -> None:
    """Order the samples as a window ``step`` earlier did, with the new ones last."""
    size = 0
    for time in before:
        order[np.uintp(size)] = time - step
        size += time >= step
    for time in range(size, len(order)):
        order[time] = time
    for rank in range(len(order)):
        keep_rolled()
        ascending[rank] = x[np.uintp(order[rank])]


@helper
def _insert(order: np.ndarray, ascending: np.ndarray) -> bool:
    """Finish a sort that is almost done, or tell that it is not."""
    n_moves = _MOST_MOVES * len(order)
    one: Any = np.uintp(1)  # an unsigned index needs no test for wrapping
    for rank in range(one, np.uintp(len(order))):
        if ascending[rank] < ascending[rank - one]:
            value, time, at = ascending[rank], order[rank], rank
            while at and value < ascending[at - one]:
                ascending[at], order[at] = ascending[at - one], order[at - one]
                at, n_moves = at - one, n_moves - 1
            ascending[at], order[at] = value, time
            if n_moves < 0:
                return False
    return True


@lean_kernel
def _sort_in_buckets(
    data: np.ndarray,
    steps: np.ndarray,
    order: np.ndarray,
    ascending: np.ndarray,
    is_left: np.ndarray,
    scratch: tuple[np.ndarray, np.ndarray],
) -> None:
    for plot in range(len(data)):
        for channel in range(data.shape[1]):
            x, step = data[plot, channel], steps[plot]
            times, values = order[plot, channel], ascending[plot, channel]
            overlaps = 0 < step <= _MOST_NEW and not is_left[plot - 1, channel]
            if overlaps:
                _carry(x, order[plot - 1, channel], step, times, values)
            is_begun = overlaps or _deal(x, times, values, scratch)
            is_left[plot, channel] = not (is_begun and _insert(times, values))
