"""The errors and degrees of freedom of a fitted mixed model, from its units.

The sandwich estimate adds up what each unit contributes to a coefficient, so it stays
right when the model's variances are wrong. Its bias is removed, and its degrees of
freedom are found, as by Bell & McCaffrey (2002). For balanced data this gives the
paired t-test within units, and Welch's error between them.
"""

from dataclasses import dataclass

import numpy as np

_ROUNDING = 1e-8
# Groups of one size keep Student's degrees of freedom up to this ratio of variances.
_ALIKE = 10.0


@dataclass(frozen=True)
class Errors:
    """A value for each coefficient."""

    model: np.ndarray  # the standard error if the model's variances are right
    sandwich: np.ndarray  # the standard error from the units' own scatter
    ddof: np.ndarray  # NaN if the coefficient rests on a single unit

    def scale(self, factors: np.ndarray) -> "Errors":
        """Return the errors of the coefficients times ``factors``."""
        return Errors(self.model * factors, self.sandwich * factors, self.ddof)


def estimate_errors(
    fixed: np.ndarray,
    slopes: np.ndarray,
    residuals: np.ndarray,
    units: np.ndarray,
    groups: np.ndarray,
    cov_slopes: np.ndarray,
    variance: float,
) -> Errors:
    """Return the errors of a fit with the design matrices ``fixed`` and ``slopes``.

    ``units`` numbers the rows, and ``groups`` the units, whose groups may differ in
    variance. ``residuals`` are those of the fixed part.
    """
    parts = [
        _whiten(fixed[rows], slopes[rows], residuals[rows], cov_slopes, variance)
        for rows in (units == unit for unit in range(len(groups)))
    ]
    cov = np.linalg.inv(sum(x.T @ x for x, _ in parts))
    weights = [_undo_shrinkage(x @ cov @ x.T) @ x @ cov for x, _ in parts]
    pairs = list(zip(weights, parts, strict=True))
    shares = np.array([(e @ w) ** 2 for w, (_, e) in pairs])
    own = np.array([(w**2).sum(axis=0) for w in weights])
    through_fit = np.array([w.T @ x for w, (x, _) in pairs])
    ddof = np.full(len(cov), np.nan)
    for k in range(len(cov)):
        # The covariance of the units' contributions, whose squares are the shares.
        omega = np.diag(own[:, k]) - through_fit[:, k] @ cov @ through_fit[:, k].T
        if np.trace(omega) > cov[k, k] * (1 - 1e-4):
            ddof[k] = _degrees_of_freedom(omega, shares[:, k], groups)
    return Errors(np.sqrt(np.diag(cov)), np.sqrt(shares.sum(axis=0)), ddof)


def _whiten(
    fixed: np.ndarray,
    slopes: np.ndarray,
    residuals: np.ndarray,
    cov_slopes: np.ndarray,
    variance: float,
) -> tuple[np.ndarray, np.ndarray]:
    """Turn a unit's rows into a few that the model takes for independent."""
    basis = np.linalg.qr(fixed).Q  # what lies outside it bears on no coefficient
    z = basis.T @ slopes
    values, vectors = np.linalg.eigh(z @ cov_slopes @ z.T)
    turn = (basis @ vectors / np.sqrt(np.maximum(values, 0) + variance)).T
    return turn @ fixed, turn @ residuals


def _undo_shrinkage(leverage: np.ndarray) -> np.ndarray:
    """Return (I - leverage) ** -0.5, without what the unit alone decides."""
    values, vectors = np.linalg.eigh(np.eye(len(leverage)) - leverage)
    free = values > _ROUNDING
    return vectors[:, free] / np.sqrt(values[free]) @ vectors[:, free].T


def _satterthwaite(omega: np.ndarray) -> float:
    return float(np.trace(omega) ** 2 / (omega**2).sum())


def _degrees_of_freedom(
    omega: np.ndarray, shares: np.ndarray, groups: np.ndarray
) -> float:
    """Return those of the design, or those of unlike groups if they are fewer."""
    of_design = _satterthwaite(omega)
    members = [groups == group for group in np.unique(groups)]
    members = [
        x for x in members if omega.diagonal()[x].sum() > _ROUNDING * omega.max()
    ]
    sums = np.array([shares[x].sum() for x in members])
    sizes = [x.sum() for x in members]
    if not sums.any() or (
        min(sizes) == max(sizes) and sums.max() <= _ALIKE * sums.min()
    ):
        return of_design
    each = [_satterthwaite(omega[np.ix_(x, x)]) for x in members]
    # Welch's are too many if a small group happens to scatter little. Hsu's never are.
    if 2 * min(sizes) <= max(sizes):
        return min(of_design, *each)
    return min(of_design, float(sums.sum() ** 2 / (sums**2 / each).sum()))
