"""Restricted maximum likelihood, for correlated random effects of one grouping.

As in lme4 (Bates et al. 2015), the effects' covariance is σ²·LLᵀ, and the coefficients
and σ² have a closed form for each triangular L. No variance is ever inverted, so one
may be 0, as is common with few units. statsmodels' ``MixedLM`` fails on some such fits.
"""

from dataclasses import dataclass

import numpy as np
from scipy import optimize

# Rows that repeat one value have no residual, and so no optimum. This much is added.
_LEAST_VARIANCE = 1e-9
_LARGEST = 1e6  # of L, which is in units of the residual SD


@dataclass(frozen=True)
class Fit:
    """The estimates at the optimum."""

    coef: np.ndarray
    cov_slopes: np.ndarray
    variance: float  # of the residual
    converged: bool


class _Deviance:
    """Minus twice the restricted log-likelihood, from each unit's cross-products."""

    def __init__(
        self, y: np.ndarray, fixed: np.ndarray, slopes: np.ndarray, units: np.ndarray
    ) -> None:
        both = np.column_stack([fixed, y])
        self.ddof = len(y) - fixed.shape[1]
        self.triangle = np.tril_indices(slopes.shape[1])
        # Turn each unit's rows so that the slopes lie in the first few. The rest do
        # not depend on L, and nothing large is ever subtracted from them.
        shape = units.max() + 1, slopes.shape[1]
        self._z = np.zeros((*shape, slopes.shape[1]))
        self._both = np.zeros((*shape, both.shape[1]))
        self._rest = np.zeros((both.shape[1],) * 2)
        for unit in range(shape[0]):
            rows = units == unit
            basis, z = np.linalg.qr(slopes[rows])
            inside = basis.T @ both[rows]
            outside = both[rows] - basis @ inside
            self._z[unit, : len(z)], self._both[unit, : len(z)] = z, inside
            self._rest += outside.T @ outside
        self._rest[-1, -1] += _LEAST_VARIANCE * len(y)

    def factor(self, theta: np.ndarray) -> np.ndarray:
        """Return L. The sinh lets a step matter as much at any size."""
        factor = np.zeros((self._z.shape[1],) * 2)
        factor[self.triangle] = np.sinh(theta)
        return factor

    def profile(self, theta: np.ndarray) -> tuple[float, np.ndarray, np.ndarray, float]:
        """Return the deviance, its gradient, the coefficients and σ²."""
        factor = self.factor(theta)
        spread = self._z @ factor
        cov = np.eye(len(factor)) + spread @ spread.mT
        weighted_z, weighted = (np.linalg.solve(cov, x) for x in (self._z, self._both))
        products = self._rest + (self._both.mT @ weighted).sum(axis=0)
        information = products[:-1, :-1]
        coef = np.linalg.solve(information, products[:-1, -1])
        squares = products[-1, -1] - coef @ products[:-1, -1]
        deviance = (
            np.linalg.slogdet(cov)[1].sum()
            + np.linalg.slogdet(information)[1]
            + self.ddof * np.log(squares)
        )
        across = self._z.mT @ weighted
        of_fixed, of_residual = across[..., :-1], across @ np.append(-coef, 1)
        by_cov = (
            (self._z.mT @ weighted_z).sum(axis=0)
            - (of_fixed @ np.linalg.solve(information, of_fixed.mT)).sum(axis=0)
            - of_residual.T @ of_residual * (self.ddof / squares)
        )
        gradient = 2 * (by_cov @ factor)[self.triangle] * np.cosh(theta)
        return deviance, gradient, coef, squares / self.ddof


def fit_reml(
    y: np.ndarray, fixed: np.ndarray, slopes: np.ndarray, units: np.ndarray
) -> Fit:
    """Fit a model whose columns are all of a size near 1. ``units`` count from 0."""
    deviance = _Deviance(y, fixed, slopes, units)
    start, limit = np.eye(slopes.shape[1])[deviance.triangle], np.arcsinh(_LARGEST)
    found = optimize.minimize(
        lambda theta: deviance.profile(theta)[:2],
        start,
        jac=True,
        method="L-BFGS-B",
        bounds=[(-limit, limit)] * len(start),
        options={"ftol": 1e-13, "gtol": 1e-6, "maxiter": 5000, "maxcor": 30},
    )
    _, gradient, coef, variance = deviance.profile(found.x)
    factor = deviance.factor(found.x)
    # A line search that ends in rounding errors reports a failure, but has arrived.
    converged = bool(found.success or abs(gradient).max() < 1e-2)
    return Fit(coef, variance * factor @ factor.T, variance, converged)
