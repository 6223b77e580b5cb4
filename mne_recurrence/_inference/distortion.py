"""The static distortion, if any, through which linear Gaussian noise was observed.

Giving a surrogate the data's values by rank, as IAAFT does, roughens it, and line
measures see that. Here a smooth rising curve is fitted in its place, by the likelihood
of the straightened data under an autoregressive model (Box & Cox 1964, with a spline).
Data that needs no curve gets none.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .linear_noise import choose_order

_MAX_SAMPLES = 8192
_MIN_SAMPLES = 50
_MAX_ORDER = 16
_PIECES = (4, 16, 64)
#: The fit assumes white noise of this share of the variance. Without it, any very
#: smooth signal would pass for Gaussian, however it was distorted.
_NOISE = 1e-4
#: What each coefficient of a curve must add to the log-likelihood.
_PENALTY = 2.0
#: A signal is smooth if less than this share of its variance is unpredictable.
_SMOOTH = 0.05
#: What a smooth signal's curve must add to the log-likelihood, for each sample.
_SMOOTH_PENALTY = 0.02
#: Values that correlate this well with their normal scores need no fine curve.
_NEARLY_NORMAL = 0.98


class Distortion(NamedTuple):
    """A rising curve, as a table that reaches far beyond the data."""

    observed: np.ndarray
    gaussian: np.ndarray  # with the mean and the spread of the data
    #: Whether the signal is so smooth that the curve's small errors, which a
    #: surrogate spreads out as noise, would break its lines.
    is_smooth: bool

    def undo(self, values: np.ndarray) -> np.ndarray:
        """Turn observed values into Gaussian ones."""
        return np.interp(values, self.observed, self.gaussian)

    def apply(self, values: np.ndarray) -> np.ndarray:
        """Turn Gaussian values into observed ones."""
        return np.interp(values, self.gaussian, self.observed)


def fit_distortion(stretches: Sequence[np.ndarray]) -> Distortion | None:
    """Return the curve that makes the stretches most like linear Gaussian noise."""
    order = choose_order(stretches, 2 * _MAX_ORDER) // 2
    chosen = _choose(stretches, order)
    if sum(map(len, chosen)) < _MIN_SAMPLES:
        return None
    sample = _Sample(chosen, order)
    if len(sample.levels) <= _PIECES[0]:
        return None
    plain = sample.whiten(sample.values)[0]
    is_normal = np.corrcoef(sample.values, sample.scores)[0, 1] > _NEARLY_NORMAL
    lowest, best = plain, None
    for n_pieces in _PIECES:
        if 6 * n_pieces > len(sample.values) or n_pieces >= len(sample.levels):
            break
        cost, curve, is_smooth = _fit_curve(sample, n_pieces)
        needed = _SMOOTH_PENALTY * len(sample.values) * is_smooth
        if cost < min(lowest, plain - needed):
            lowest, best = cost, (curve, is_smooth)
        elif is_normal or (best is not None and not is_smooth):
            break
    return None if best is None else Distortion(*_tabulate(sample, best[0]), best[1])


def _choose(stretches: Sequence[np.ndarray], order: int) -> list[np.ndarray]:
    """Take evenly spread pieces, as many as the fit can afford."""
    pieces = [
        piece
        for x in stretches
        for piece in np.array_split(x, -(-len(x) // (_MAX_SAMPLES // 4)))
        if len(piece) > 2 * order + 2 and np.ptp(piece[order:]) > 0
    ]
    return pieces[:: max(-(-sum(map(len, pieces)) // _MAX_SAMPLES), 1)]


class _Sample:
    """Stretches end to end, as z-scores. Each has its own mean and variance."""

    def __init__(self, stretches: list[np.ndarray], order: int) -> None:
        from scipy.special import ndtri

        values = np.concatenate(stretches)
        self.mean, self.sd = values.mean(), values.std()
        self.values = (values - self.mean) / self.sd
        self.levels, level_of, counts = np.unique(
            self.values, return_inverse=True, return_counts=True
        )
        self.level_scores = ndtri((np.cumsum(counts) - counts / 2) / len(values))
        self.level_of, self.scores = level_of, self.level_scores[level_of]
        self._order = order
        #: The samples with a whole filter's length of their stretch before them.
        self.used = np.flatnonzero(
            np.concatenate([np.arange(len(x)) >= order for x in stretches])
        )
        self._sizes = np.array([len(x) - order for x in stretches])
        self._starts = np.cumsum(self._sizes) - self._sizes

    def _means(self, rows: np.ndarray) -> np.ndarray:
        means = (np.add.reduceat(rows, self._starts).T / self._sizes).T
        return np.repeat(means, self._sizes, axis=0)

    def _centre(self, rows: np.ndarray) -> np.ndarray:
        return rows - self._means(rows)

    def whiten(self, values: np.ndarray) -> tuple[float, np.ndarray, np.ndarray, float]:
        """Fit a whitening filter by least squares.

        Returns minus the log-likelihood, the filter, the residual variance of each used
        sample's stretch, and the typical share of the variance that this is.
        """
        lagged = sliding_window_view(values, self._order + 1)[:, ::-1]
        lagged = self._centre(lagged[self.used - self._order])
        total = self._means(lagged[:, 0] ** 2)
        scaled = lagged / np.sqrt(total)[:, None]
        gram = scaled.T @ scaled / len(scaled) + _NOISE * np.eye(self._order + 1)
        whitener = np.append(1.0, -np.linalg.solve(gram[1:, 1:], gram[1:, 0]))
        left = self._means((lagged @ whitener) ** 2)
        left += _NOISE * (whitener @ whitener) * total
        return np.log(left).sum() / 2, whitener, left, float(np.median(left / total))

    def weigh(
        self, basis: np.ndarray, whitener: np.ndarray, left: np.ndarray
    ) -> np.ndarray:
        """Return M, so that w'Mw is the scaled residual power of ``basis @ w``."""
        windows = sliding_window_view(basis, len(whitener), axis=0)
        white = (windows @ whitener[::-1])[self.used - self._order]
        white, plain = (
            self._centre(x) / np.sqrt(left)[:, None] for x in (white, basis[self.used])
        )
        return white.T @ white + _NOISE * (whitener @ whitener) * (plain.T @ plain)


def _fit_curve(sample: _Sample, n_pieces: int) -> tuple[float, Any, bool]:
    """Fit a rising quadratic spline and a filter in turn; return the penalised cost."""
    from scipy.interpolate import BSpline
    from scipy.special import ndtr, ndtri

    levels, scores = sample.levels, sample.level_scores
    # The knots are denser in the tails than the values are.
    low, high = ndtr(scores[[1, -2]] / 1.5)
    inner = 1.5 * ndtri(np.linspace(low, high, n_pieces + 1)[1:-1])
    inner = np.unique(np.interp(inner, scores, levels))
    knots = np.concatenate([[levels[0]] * 3, inner, [levels[-1]] * 3])
    # The weights are the rises from one B-spline coefficient to the next.
    rises = np.tri(len(knots) - 3)[:, 1:]
    spline = BSpline(knots, rises, 2)
    basis = spline(sample.values)
    # A slope spans the room that a value has, so that ties cannot make it infinite.
    edges = np.concatenate([levels[:1], (levels[1:] + levels[:-1]) / 2, levels[-1:]])
    widths = np.diff(edges)[:, None]
    slopes = np.where(
        widths > 1e-9,
        np.diff(spline(edges), axis=0) / np.maximum(widths, 1e-9),
        spline(levels, 1),
    )[sample.level_of[sample.used]]
    start = np.interp((knots[1:-2] + knots[2:-1]) / 2, levels, scores)
    weights, previous = np.maximum(np.diff(start), 1e-3), np.inf
    for remaining in range(15, -1, -1):
        cost, whitener, left, share = sample.whiten(basis @ weights)
        cost -= np.log(slopes @ weights).sum()
        if previous - cost < 1 or not remaining:
            break
        previous = cost
        weights = _descend(weights, sample.weigh(basis, whitener, left), slopes)
    curve = BSpline(knots, rises @ weights, 2)
    return cost + _PENALTY * (len(weights) - 1), curve, share < _SMOOTH


def _descend(weights: np.ndarray, power: np.ndarray, slopes: np.ndarray) -> np.ndarray:
    """Take Newton steps on w'Mw / 2 - sum(log(slopes @ w)) - sum(log(w)) / 2."""
    for _ in range(3):
        shares = slopes / (slopes @ weights)[:, None]
        gradient = power @ weights - shares.sum(axis=0) - 0.5 / weights
        hessian = power + shares.T @ shares + np.diag(0.5 / weights**2)
        step = np.linalg.solve(hessian, gradient)
        weights = weights - step / max((step / weights).max() / 0.8, 1.0)
        if gradient @ step < 0.1:
            break
    return weights


def _tabulate(sample: _Sample, curve: Any) -> tuple[np.ndarray, np.ndarray]:
    """List a curve in the data's units, and continue both ends as straight lines."""
    knots = np.unique(curve.t)
    places = np.linspace(0, len(knots) - 1, 256 * (len(knots) - 1) + 1)
    x = np.interp(places, np.arange(len(knots)), knots)
    fitted = curve(sample.values)
    y = (curve(x) - fitted.mean()) / fitted.std()
    inside = np.interp([y[0] + 0.5, y[-1] - 0.5], y, x)
    far = 1e6
    x = np.concatenate(
        [[x[0] - far * (inside[0] - x[0])], x, [x[-1] + far * (x[-1] - inside[1])]]
    )
    y = np.concatenate([[y[0] - far / 2], y, [y[-1] + far / 2]])
    return sample.mean + sample.sd * x, sample.mean + sample.sd * y
