"""The kernel that sums up histograms, most of whose bins are empty."""

import numpy as np

from ..jit import lean_kernel
from ..simd import keep_rolled


@lean_kernel
def sum_lines(
    histograms: np.ndarray,
    minimum: int,
    sums: np.ndarray,
    plots: np.ndarray,
    numbers: np.ndarray,
) -> int:
    """Fill the rows of ``sums`` as ``statistics.Lines`` reads them.

    The bins from ``minimum`` on that have lines are listed, each as its plot and its
    number of lines. Returns the size of that list.
    """
    size = 0
    for plot in range(len(histograms)):
        counts, first = histograms[plot], size
        longest = n_long = n_points = n_long_points = commonest = 0
        for length in range(len(counts)):
            longest = max(longest, length if counts[length] else 0)
        for length in range(longest + 1):
            keep_rolled()
            number = counts[length] * (length >= minimum)
            n_points += counts[length] * length
            n_long, n_long_points = n_long + number, n_long_points + number * length
            plots[np.uintp(size)], numbers[np.uintp(size)] = plot, number
            commonest, size = max(commonest, number), size + (number > 0)
        sums[0, plot], sums[1, plot], sums[2, plot] = n_long, n_long_points, n_points
        sums[3, plot], sums[4, plot], sums[5, plot] = longest, commonest, size - first
    return size
