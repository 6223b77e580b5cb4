"""The actor-partner interdependence model."""

from typing import Any, Literal

import numpy as np
import pandas as pd

from .._core.checks import check_option, list_some
from .._utils import fill_doc, verbose, warn
from ._design import gather
from ._mixed import coefficient_table, correct_terms
from ._tables import DOCS, levels_of, stack

_TERMS = ("intercept", "actor", "partner")
_MIN_DYADS = 4


@verbose
@fill_doc(DOCS)
def apim(
    data: Any,
    dv: str,
    predictor: str,
    dyad: str = "dyad",
    role: str | None = None,
    *,
    person: str | None = None,
    missing: Literal["raise", "drop"] = "raise",
    verbose: bool | str | int | None = None,
) -> pd.DataFrame:
    """Fit the actor-partner interdependence model.

    Each person's outcome is explained by their own predictor (the actor effect) and
    by their partner's (the partner effect). The two residuals of a dyad may correlate
    in either direction. All rows of a person are averaged first.

    Parameters
    ----------
    %(data)s
    dv, predictor : str
        The columns of the outcome and of the predictor.
    dyad : str
        The column that names the dyad.
    role : str | None
        A column with two levels, such as leader and follower, each of which gets its
        own coefficients and variance. None treats the members as exchangeable.
    person : str | None
        Without ``role``, the column that tells the two members apart. None takes the
        column ``person`` if there is one, and otherwise needs two rows for each dyad.
    %(missing)s
    %(verbose)s

    Returns
    -------
    table : DataFrame
        Indexed by term: ``intercept``, ``actor`` and ``partner``, followed by
        ``_<role>`` of the person whose outcome it is if there are roles. The columns
        are ``coef``, ``se``, the 95% interval (``ci_low``, ``ci_high``), ``t``,
        ``ddof``, ``p``, and ``p_corrected``, by Holm's method over the actor and
        partner effects. ``table.attrs`` has the residuals' correlation ``rho`` and SD
        ``sigma`` (by role, if any), the restricted ``loglik``, ``df_resid`` and
        ``n_dyads``.

    Notes
    -----
    The estimates are those of generalised least squares with restricted maximum
    likelihood, which have a closed form here. The tests use Satterthwaite's degrees of
    freedom, or ``n_dyads - 3`` with roles. R's ``nlme::gls`` uses the larger
    ``df_resid``, and so gives smaller p-values in small samples.

    References
    ----------
    Kenny, Kashy & Cook (2006). Dyadic data analysis. Guilford Press.

    Examples
    --------
    >>> import numpy as np
    >>> import pandas as pd
    >>> from mne_recurrence.stats import apim
    >>> x, noise = np.random.default_rng(0).standard_normal((2, 40, 2))
    >>> y = 2 * x + x[:, ::-1] + 0.1 * noise
    >>> data = pd.DataFrame(
    ...     {"dyad": np.repeat(range(40), 2), "x": x.ravel(), "y": y.ravel()}
    ... )
    >>> apim(data, "y", "x").loc[["actor", "partner"], "coef"].round(1).to_dict()
    {'actor': 2.0, 'partner': 1.0}
    """
    table = stack(data, dyad)
    member = role or person or ("person" if "person" in table else None)
    table = gather(table, dyad, [dv, predictor], [member] if member else [])
    roles = levels_of(table[role]) if role else None
    if roles is not None and len(roles) != 2:
        raise ValueError(f"role must have two levels, but has {list_some(roles)}.")
    if member is not None:
        groups = table.groupby([dyad, member], sort=False, observed=True)
        table = groups.mean().reset_index()
    table = _complete_dyads(table, dyad, missing)
    order = table[role].astype(object) == roles[1] if roles else np.zeros(len(table))
    table = table.iloc[np.lexsort([order, pd.factorize(table[dyad])[0]])]
    x, y = (table[name].to_numpy().reshape(-1, 2) for name in (predictor, dv))
    if np.linalg.matrix_rank(x - x.mean(axis=0 if roles else None)) < 2 or (
        np.ptp(x.sum(axis=1)) == 0
    ):
        raise ValueError(
            f"{predictor!r} must vary both within and between dyads, or the actor and "
            "partner effects cannot be told apart. For a property of the dyad, use "
            "mixed_model."
        )
    if np.ptp(y, axis=0).min() == 0 or np.array_equal(y[:, 0], y[:, 1]):
        raise ValueError(
            f"{dv!r} must vary both within and between dyads. For a measure of the "
            "dyad, such as cross-recurrence, use correlate with the dyad as the unit."
        )
    return _fit_roles(x, y, roles) if roles else _fit_exchangeable(x, y)


def _complete_dyads(table: pd.DataFrame, dyad: str, missing: str) -> pd.DataFrame:
    check_option("missing", missing, ("raise", "drop"))
    sizes = table.groupby(dyad, sort=False, observed=True).size()
    if (sizes > 2).any():
        raise ValueError(
            f"{dyad} {sizes.idxmax()} has {sizes.max()} members or rows. Name the "
            "column that tells its two members apart, with person= or role=."
        )
    usable = table.dropna().groupby(dyad, observed=True).size()
    lacking = sizes.index[usable.reindex(sizes.index, fill_value=0) < 2]
    if len(lacking):
        problem = f"A member or role is missing in {dyad} {list_some(lacking)}."
        if missing == "raise":
            raise ValueError(f"{problem} Pass missing='drop' to leave such dyads out.")
        warn(f"{problem} Leaving out {len(lacking)} of {len(sizes)} dyads.")
    if len(sizes) - len(lacking) < _MIN_DYADS:
        raise ValueError(
            f"The model needs at least {_MIN_DYADS} complete dyads, but there are "
            f"{len(sizes) - len(lacking)}."
        )
    return table[~table[dyad].isin(lacking)]


def _regress(y: np.ndarray, *columns: np.ndarray) -> Any:
    from statsmodels.regression.linear_model import OLS

    return OLS(y, np.column_stack(columns)).fit(method="qr")


def _fit_exchangeable(x: np.ndarray, y: np.ndarray) -> pd.DataFrame:
    """Fit the dyads' means and half differences, whose residuals are independent."""
    between = _regress(y.mean(axis=1), np.ones(len(x)), x.mean(axis=1))
    within = _regress(np.diff(y)[:, 0] / 2, np.diff(x) / 2)
    (intercept, total), (contrast,) = between.params, within.params
    parts = np.array([between.bse[1], within.bse[0]]) ** 2
    se = np.sqrt(parts.sum()) / 2
    shares = parts / parts.sum()
    ddof = 1 / np.sum(shares**2 / [between.df_resid, within.df_resid])
    table = coefficient_table(
        _TERMS,
        [intercept, (total + contrast) / 2, (total - contrast) / 2],
        [between.bse[0], se, se],
        [between.df_resid, ddof, ddof],
    )
    table["p_corrected"] = correct_terms(table["p"], [0])
    common, apart = between.scale + within.scale, between.scale - within.scale
    covariance = np.array([[common, apart], [apart, common]])
    design = np.stack([np.ones_like(x), x, x[:, ::-1]], axis=-1)
    table.attrs = {**_describe_fit(design, covariance), "sigma": float(np.sqrt(common))}
    return table


def _fit_roles(x: np.ndarray, y: np.ndarray, roles: list[Any]) -> pd.DataFrame:
    """Fit each role by itself: both have the same predictors, so nothing is lost."""
    ones = np.ones(len(x))
    fits = [_regress(y[:, k], ones, x[:, k], x[:, 1 - k]) for k in (0, 1)]
    table = coefficient_table(
        [f"{term}_{role}" for role in roles for term in _TERMS],
        np.concatenate([fit.params for fit in fits]),
        np.concatenate([fit.bse for fit in fits]),
        fits[0].df_resid,
    )
    table["p_corrected"] = correct_terms(table["p"], [0, 3])
    covariance = np.cov([fit.resid for fit in fits], ddof=3)
    design = np.zeros((len(x), 2, 6))
    design[:, 0, :3], design[:, 1, 3:] = (fit.model.exog for fit in fits)
    sigma = dict(zip(roles, np.sqrt(np.diag(covariance)).tolist(), strict=True))
    table.attrs = {**_describe_fit(design, covariance), "sigma": sigma}
    return table


def _describe_fit(design: np.ndarray, covariance: np.ndarray) -> dict[str, Any]:
    """Describe the optimum, for a design of shape (n_dyads, 2, n_terms)."""
    n_dyads, _, n_terms = design.shape
    df_resid = 2 * n_dyads - n_terms
    information = np.einsum("dai,ab,dbj", design, np.linalg.pinv(covariance), design)
    deviance = (
        df_resid * (np.log(2 * np.pi) + 1)  # the weighted residuals sum to df_resid
        + n_dyads * np.linalg.slogdet(covariance)[1]
        + np.linalg.slogdet(information)[1]
    )
    return {
        "rho": float(covariance[0, 1] / np.sqrt(np.diag(covariance).prod())),
        "loglik": float(-deviance / 2),
        "df_resid": df_resid,
        "n_dyads": n_dyads,
    }
