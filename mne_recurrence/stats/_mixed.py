"""Linear mixed models with random slopes."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats

from .._core.checks import list_some
from .._inference import correct
from .._utils import fill_doc, verbose, warn
from ._design import gather
from ._reml import fit_reml
from ._sandwich import Errors, estimate_errors
from ._tables import DOCS, as_names
from ._terms import Terms, make_terms


@verbose
@fill_doc(DOCS)
def mixed_model(
    data: Any,
    dv: str,
    fixed: str | Sequence[str],
    subject: str = "subject",
    *,
    interactions: bool = True,
    verbose: bool | str | int | None = None,
) -> pd.DataFrame:
    """Fit a linear mixed model with a random intercept and random slopes.

    Every term that varies within units gets a random slope, and the degrees of freedom
    come from the number of units, so epochs do not count as independent evidence.
    Unlike the ANOVA, the model takes unbalanced data, missing cells, covariates and
    factors that vary between units.

    Parameters
    ----------
    %(data)s
    dv : str
        The column to analyse.
    fixed : str | list of str
        The predictors. Numeric columns are covariates, and are centred; the rest are
        factors, whose levels are each compared with the first.
    %(subject)s
    interactions : bool
        Whether to include all interactions of the predictors.
    %(verbose)s

    Returns
    -------
    table : DataFrame
        Indexed by term, such as ``condition[slow]``, with ``coef``, ``se``, the 95%
        interval (``ci_low``, ``ci_high``), ``t``, ``ddof`` and ``p``; ``random_sd``,
        the SD of the term across units; ``se_model``, the error that R's lme4 gives;
        and ``p_corrected``, by Holm's method over the terms after the intercept. Each
        coefficient holds at the mean of the other predictors. ``table.attrs`` has the
        residual SD ``sigma``, ``n_units`` and ``n_rows``.

    Notes
    -----
    The fit is by restricted maximum likelihood, with correlated random effects, as in
    R's lme4. With one row for each unit and cell, the slopes of the highest order
    cannot be told from the residual, and are left out.

    ``se`` is the model's own if every predictor has its random slopes. If slopes were
    left out, or a predictor varies between units, the model takes variances for equal
    that may not be, and ``se`` is the bias-reduced sandwich estimate over the units.

    ``ddof`` is Bell and McCaffrey's, or Welch's if groups of units differ in size or
    spread and that is smaller. If one group is at most half of another, it is that of
    the smallest group alone. It is also below the number of units in the rarest cell
    that the term rests on: a level that 3 units have is tested with at most 2.

    References
    ----------
    Barr, Levy, Scheepers & Tily (2013). Random effects structure for confirmatory
    hypothesis testing: keep it maximal. Journal of Memory and Language, 68, 255-278.

    Bell & McCaffrey (2002). Bias reduction in standard errors for linear regression
    with multi-stage samples. Survey Methodology, 28, 169-181.

    Examples
    --------
    >>> import numpy as np
    >>> import pandas as pd
    >>> from mne_recurrence.stats import mixed_model
    >>> rng = np.random.default_rng(0)
    >>> cells = [range(8), ["fast", "slow"], range(10)]
    >>> index = pd.MultiIndex.from_product(cells, names=["subject", "rate", "epoch"])
    >>> tt = rng.normal([[20], [25]], 1, (8, 2, 1)) + rng.normal(size=(8, 2, 10))
    >>> data = pd.DataFrame({"tt": tt.ravel()}, index)
    >>> mixed_model(data, "tt", "rate")[["coef", "ddof"]].round()
                coef  ddof
    term
    intercept   22.0   7.0
    rate[slow]   5.0   7.0
    """
    predictors = as_names(fixed)
    table = gather(data, subject, [dv], predictors).dropna()
    terms = make_terms(table[predictors], table[subject], interactions)
    if terms.n_units < terms.n_constant + 2:
        raise ValueError(
            f"The model needs at least {terms.n_constant + 2} units ({subject}), but "
            f"there are {terms.n_units}. Epochs do not count as units."
        )
    if np.ptp(table[dv]) == 0:
        raise ValueError(f"{dv!r} is constant, so there is nothing to explain.")
    random = terms.choose_random()
    coef, errors, random_sd, sigma = _fit(table[dv].to_numpy(), terms, random)
    se, ddof = _choose_errors(errors, terms, random, subject)
    result = coefficient_table(list(terms.parts), coef, se, ddof)
    result["random_sd"] = pd.Series(random_sd, index=random)
    result["se_model"] = errors.model
    result["p_corrected"] = correct_terms(result["p"], [0])
    result.attrs = {"sigma": sigma, "n_units": terms.n_units, "n_rows": len(table)}
    return result


def coefficient_table(
    terms: Sequence[str], coef: ArrayLike, se: ArrayLike, ddof: ArrayLike
) -> pd.DataFrame:
    """Lay out coefficients with their 95% intervals and two-sided t-tests."""
    table = pd.DataFrame({"coef": coef, "se": se}, index=pd.Index(terms, name="term"))
    margin = stats.t.isf(0.025, ddof) * table["se"]
    t = table["coef"] / table["se"]
    return table.assign(
        ci_low=table["coef"] - margin,
        ci_high=table["coef"] + margin,
        t=t,
        ddof=np.broadcast_to(np.asarray(ddof, float), len(table)),
        p=2 * stats.t.sf(t.abs(), ddof),
    )


def correct_terms(p: pd.Series, intercepts: list[int]) -> np.ndarray:
    """Correct by Holm's method. The intercepts, at these positions, are left alone."""
    corrected, effects = np.array(p), np.delete(np.arange(len(p)), intercepts)
    corrected[effects] = correct(corrected[effects], "holm")
    return corrected


def _choose_errors(
    errors: Errors, terms: Terms, random: list[str], subject: str
) -> tuple[np.ndarray, np.ndarray]:
    """Return the standard errors and the degrees of freedom to test with."""
    support = terms.count_support()
    se = errors.model
    # The model has no variance of their own for a group, or for a term with no slope.
    if terms.between or random != terms.slopes:
        # The sandwich of a few units is too small more often than the model's error.
        se = np.fmax(errors.sandwich, np.where(support < terms.n_units, se, 0))
    # Units that lack a level seem to inform its term, through correlations of the
    # slopes that were themselves estimated from the few units that have it.
    ddof = np.fmin(errors.ddof, np.maximum(support - terms.n_constant, 1))
    if (alone := np.isnan(errors.ddof) | (support < 2)).any():
        warn(
            f"The terms {list_some(terms.columns.columns[alone])} rest on a level or "
            f"group that only one {subject} has, so their p cannot be trusted. Leave "
            "that level out, or merge it with another."
        )
    return np.where(alone, errors.model, se), ddof


def _fit(
    y: np.ndarray, terms: Terms, random: list[str]
) -> tuple[np.ndarray, Errors, np.ndarray, float]:
    """Return the coefficients, their errors, the random SDs and the residual SD."""
    # The optimiser needs all variables on a scale near 1.
    scales = np.sqrt((terms.columns**2).mean())
    design, scaled = terms.columns / scales, (y - y.mean()) / y.std()
    fixed, slopes = design.to_numpy(), design[random].to_numpy()
    fit = fit_reml(scaled, fixed, slopes, terms.units)
    if not fit.converged:
        warn(
            "The mixed model did not converge, so do not trust it. Use fewer "
            "predictors, interactions=False, or rm_anova."
        )
    errors = estimate_errors(
        fixed,
        slopes,
        scaled - fixed @ fit.coef,
        terms.units,
        terms.find_groups(),
        fit.cov_slopes,
        fit.variance,
    )
    back = y.std() / scales
    coef = fit.coef * back.to_numpy()
    coef[0] += y.mean()
    random_sd = np.sqrt(np.diag(fit.cov_slopes)) * back[random].to_numpy()
    sigma = float(np.sqrt(fit.variance) * y.std())
    return coef, errors.scale(back.to_numpy()), random_sd, sigma
