"""How a p-value is counted from a null distribution.

A "stack" holds the observed values in its first row, and the null in the others. The
observed row counts as one of the draws, so p is never 0.
"""

import numpy as np

from .corrections import correct

#: Statistics that differ by less than this, in units of their size or their spread,
#: are equal but for rounding.
TIE = 1e-9


class Tally:
    """Counts of the draws that reach a bar, for a null that comes in batches.

    ``bar`` is each test's observed score, less what rounding can take from it. Larger
    scores are more extreme. The observed row must be among the rows that are added.
    """

    def __init__(self, bar: np.ndarray) -> None:
        self._bar = bar
        self._reached, self._defined, self._by_largest = np.zeros((3, *bar.shape))
        self._n_rows = 0

    def add(self, scores: np.ndarray) -> "Tally":
        """Count rows of scores, shape (n_rows, *bar.shape). NaN is no draw."""
        tests = tuple(range(1, scores.ndim))
        largest = np.fmax.reduce(scores, axis=tests, keepdims=True, initial=-np.inf)
        self._reached += (scores >= self._bar).sum(axis=0)
        self._defined += (~np.isnan(scores)).sum(axis=0)
        self._by_largest += (largest >= self._bar).sum(axis=0)
        self._n_rows += len(scores)
        return self

    @property
    def p(self) -> np.ndarray:
        """The share of each test's draws that reach its bar."""
        return self._reached / np.where(np.isnan(self._bar), np.nan, self._defined)

    @property
    def p_max(self) -> np.ndarray:
        """``p`` corrected by each row's largest score (Westfall & Young 1993)."""
        return np.maximum(self.p, self._by_largest / self._n_rows)


def count_p(observed: np.ndarray, null: np.ndarray, tolerance: float) -> np.ndarray:
    """Return the share of draws that reach ``observed - tolerance``.

    ``null`` has a row for each draw, without the observed one, and a column a test.
    """
    return Tally(observed - tolerance).add(observed[None]).add(null).p


def p_values(
    stack: np.ndarray, tail: int, correction: str | None
) -> tuple[np.ndarray, np.ndarray]:
    """Return the p-value of each column, and the same corrected over all columns.

    ``correction`` is ``"max"``, for the maximum statistic, or as in ``correct``.
    """
    # Scaling by all rows, the observed one too, treats them alike, which makes the
    # maximum statistic exact. Scaling by the null alone would inflate the first row.
    mean, sd = mean_and_sd(stack)
    scores = stack - mean  # then in place, as a stack can take gigabytes
    scores /= np.where(sd > 0, sd, np.inf)
    orient(scores, tail, out=scores)
    scores[:, np.isnan(scores[0])] = np.nan
    tally = Tally(scores[0] - TIE).add(scores)
    return tally.p, tally.p_max if correction == "max" else correct(tally.p, correction)


def anchor(stack: np.ndarray, observed: np.ndarray) -> np.ndarray:
    """Move each column so that it starts with ``observed``, which keeps p and z."""
    return np.concatenate([observed[None], stack[1:] + (observed - stack[0])])


def nan_mean(values: np.ndarray, axis: int = 0) -> np.ndarray:
    """Average what is not NaN, with no warning where there is nothing."""
    with np.errstate(invalid="ignore"):
        total = values.sum(axis)
    if values.shape[axis] and np.isfinite(total).all():
        return total / values.shape[axis]
    known = np.isfinite(values)
    count = known.sum(axis)
    return values.sum(axis, where=known) / np.where(count > 0, count, np.nan)


def mean_and_sd(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Describe the rows. A spread that is nothing but rounding is 0."""
    mean = nan_mean(values)
    squares = values - mean
    sd = np.sqrt(nan_mean(np.square(squares, out=squares)))
    return mean, np.where(sd <= 1e-12 * abs(mean), 0.0, sd)


def orient(values: np.ndarray, tail: int, out: np.ndarray | None = None) -> np.ndarray:
    """Turn deviations so that the larger is the more extreme."""
    return np.multiply(tail, values, out=out) if tail else np.abs(values, out=out)
