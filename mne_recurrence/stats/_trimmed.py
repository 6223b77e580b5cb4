"""Tests of trimmed means: the robust ANOVA, and comparisons of pairs of levels."""

from collections.abc import Sequence
from functools import partial
from itertools import combinations
from typing import Any, Literal

import numpy as np
import pandas as pd
from scipy import special, stats

from .._core.checks import check_number
from .._inference import correct
from .._utils import fill_doc, verbose, warn
from ._anova import varies
from ._design import Design, analyse, correct_effects
from ._tables import DOCS, as_names


@verbose
@fill_doc(DOCS)
def robust_rm_anova(
    data: Any,
    dv: str | Sequence[str],
    within: str,
    subject: str = "subject",
    *,
    trim: float = 0.2,
    by: str | Sequence[str] | None = None,
    missing: Literal["raise", "drop"] = "raise",
    verbose: bool | str | int | None = None,
) -> pd.DataFrame:
    """Run a one-way repeated-measures ANOVA on trimmed means.

    This is ``rmanova`` of the R package WRS2. It withstands outliers and unequal
    variances. All rows of a unit and level are averaged first.

    Parameters
    ----------
    %(data)s
    %(dv)s
    within : str
        The column whose levels vary within each unit.
    %(subject)s
    trim : float
        The fraction of units to trim from each tail, from 0 to below 0.5.
    %(by)s
    %(missing)s
    %(verbose)s

    Returns
    -------
    table : DataFrame
        The ``effect``, ``F``, ``ddof1``, ``ddof2`` and ``p``; Huynh and Feldt's
        ``eps`` of the winsorised data, by which both degrees of freedom are
        multiplied; the number of units ``n``; and ``p_corrected``, by Holm's method
        over the measures and the levels of ``by``.

    See Also
    --------
    pairwise_tests : Its post hoc tests, with the same ``trim``.

    References
    ----------
    Mair & Wilcox (2020). Robust statistical methods in R using the WRS2 package.
    Behavior Research Methods, 52, 464-488.

    Examples
    --------
    >>> import pandas as pd
    >>> from mne_recurrence.stats import robust_rm_anova
    >>> data = pd.DataFrame(
    ...     {
    ...         "subject": list("abcdef") * 2,
    ...         "rate": ["fast"] * 6 + ["slow"] * 6,
    ...         "tt": [1, 2, 3, 4, 5, 6, 3, 5, 4, 7, 7, 90],
    ...     }
    ... )
    >>> robust_rm_anova(data, "tt", "rate")[["F", "ddof1", "ddof2", "p"]].round(3)
            F  ddof1  ddof2      p
    0  21.441    1.0    3.0  0.019
    """
    if len(as_names(within)) != 1:
        raise ValueError(
            f"The robust ANOVA takes one factor, but got {within}. Give the other as "
            "by=, to test at each of its levels."
        )
    test = partial(_robust_anova, trim=_check_trim(trim))
    return correct_effects(analyse(test, data, dv, within, subject, by, missing), "p")


def _check_trim(trim: float) -> float:
    if not 0 <= check_number("trim", trim) < 0.5:
        raise ValueError(f"trim must be from 0 to below 0.5, but got {trim}.")
    return float(trim)


def _winsorise(values: np.ndarray, trim: float) -> tuple[np.ndarray, np.ndarray, int]:
    """Return the winsorised columns, their trimmed means and the units left."""
    n_cut = int(trim * len(values))
    kept = np.sort(values, axis=0)[n_cut : len(values) - n_cut]
    if len(kept) < 2:
        raise ValueError(
            f"trim={trim} leaves {len(kept)} of {len(values)} units, and the test "
            "needs 2. Lower trim."
        )
    return np.clip(values, kept[0], kept[-1]), kept.mean(axis=0), len(kept)


def _robust_anova(design: Design, trim: float) -> pd.DataFrame:
    winsorised, means, n_kept = _winsorise(design.values, trim)
    n, k = design.n_units, len(means) - 1
    residuals = winsorised - winsorised.mean(axis=0)
    residuals -= residuals.mean(axis=1, keepdims=True)
    if varies(residuals, design):
        scatter = residuals.T @ residuals
        error = np.trace(scatter)
        f = n_kept * (n_kept - 1) * np.sum((means - means.mean()) ** 2) / error
        rank = 1 / np.sum((scatter / error) ** 2)  # k times Greenhouse-Geisser's eps
        room = k * (n - 1 - rank)
        eps = max(min((n * rank - 2) / room, 1), 1 / k) if room > 1e-9 else 1.0
    else:
        warn(f"{design.name} has no error variance once trimmed, so F is undefined.")
        f = eps = np.nan
    ddof1, ddof2 = k * eps, k * eps * (n_kept - 1)
    row = {"effect": next(iter(design.levels)), "F": f, "ddof1": ddof1, "ddof2": ddof2}
    return pd.DataFrame([row]).assign(p=stats.f.sf(f, ddof1, ddof2), eps=eps, n=n)


@verbose
@fill_doc(DOCS)
def pairwise_tests(
    data: Any,
    dv: str | Sequence[str],
    within: str | Sequence[str],
    subject: str = "subject",
    *,
    trim: float = 0.0,
    alpha: float = 0.05,
    by: str | Sequence[str] | None = None,
    missing: Literal["raise", "drop"] = "raise",
    verbose: bool | str | int | None = None,
) -> pd.DataFrame:
    """Compare each pair of levels by a paired t-test, with Holm's correction.

    All rows of a unit and cell are averaged first. With two factors, the levels of
    each are compared on the means over the other; for simple effects, give the other
    as ``by``. The pairs of one factor, measure and level of ``by`` are one family.

    Parameters
    ----------
    %(data)s
    %(dv)s
    %(within)s
    %(subject)s
    trim : float
        The fraction of the differences to trim from each tail. 0.2 gives the post hoc
        tests of :func:`robust_rm_anova`, as ``rmmcp`` of the R package WRS2 does.
    alpha : float
        The family's error rate, for the intervals and ``p_critical``.
    %(by)s
    %(missing)s
    %(verbose)s

    Returns
    -------
    table : DataFrame
        A row for each ``effect`` and pair of levels ``a`` and ``b``: the mean
        ``difference`` a - b with its Bonferroni interval (``ci_low``, ``ci_high``),
        ``t``, ``ddof``, the two-sided ``p``, ``p_holm``, and ``p_critical``, Rom's
        bound for a p of that rank. ``p_corrected`` is ``p_holm``.

    References
    ----------
    Holm (1979). A simple sequentially rejective multiple test procedure.
    Scandinavian Journal of Statistics, 6, 65-70.

    Rom (1990). A sequentially rejective test procedure based on a modified Bonferroni
    inequality. Biometrika, 77, 663-665.

    Examples
    --------
    >>> import pandas as pd
    >>> from mne_recurrence.stats import pairwise_tests
    >>> data = pd.DataFrame(
    ...     {
    ...         "subject": list("abcd") * 3,
    ...         "rate": ["own"] * 4 + ["slow"] * 4 + ["slowest"] * 4,
    ...         "tt": [1, 2, 3, 4, 2, 2, 5, 4, 5, 7, 6, 8],
    ...     }
    ... )
    >>> pairwise_tests(data, "tt", "rate")[["a", "b", "difference", "p_holm"]].round(3)
          a        b  difference  p_holm
    0   own     slow       -0.75   0.215
    1   own  slowest       -4.00   0.007
    2  slow  slowest       -3.25   0.064
    """
    if not 0 < check_number("alpha", alpha) < 1:
        raise ValueError(f"alpha must be between 0 and 1, but got {alpha}.")
    trim = _check_trim(trim)

    def test(design: Design) -> pd.DataFrame:
        families = (_compare(design, factor, trim, alpha) for factor in design.levels)
        return pd.concat(families, ignore_index=True)

    return analyse(test, data, dv, within, subject, by, missing)


def _compare(design: Design, factor: str, trim: float, alpha: float) -> pd.DataFrame:
    levels, means = design.levels[factor], design.margin(factor)
    first, second = np.transpose(list(combinations(range(len(levels)), 2)))
    differences = means[:, first] - means[:, second]
    winsorised, centre, n_kept = _winsorise(differences, trim)
    se = winsorised.std(axis=0, ddof=1) / (1 - 2 * trim) / np.sqrt(design.n_units)
    constant = [not varies(column, design) for column in winsorised.T]
    if any(constant):
        warn(f"A difference in {design.name} does not vary, so its t is undefined.")
        se[constant] = np.nan
    distribution = stats.t(n_kept - 1)
    p = 2 * distribution.sf(np.abs(centre / se))
    margin = distribution.isf(alpha / 2 / len(p)) * se
    rank = np.argsort(np.argsort(-np.nan_to_num(p, nan=1.0), kind="stable"))
    return pd.DataFrame(
        {
            "effect": factor,
            "a": [levels[k] for k in first],
            "b": [levels[k] for k in second],
            "difference": centre,
            "ci_low": centre - margin,
            "ci_high": centre + margin,
            "t": centre / se,
            "ddof": n_kept - 1,
            "p": p,
            "p_holm": correct(p, "holm"),
            "p_critical": _rom_bounds(alpha, len(p))[rank],
            "p_corrected": correct(p, "holm"),
        }
    )


def _rom_bounds(alpha: float, n_tests: int) -> np.ndarray:
    """Return Rom's bounds for the largest p-value, the next largest and so on."""
    bounds = np.full(n_tests, alpha)
    for k in range(2, n_tests + 1):
        j = np.arange(1, k - 1)
        log_choices = -np.log(k + 1) - special.betaln(k - j + 1, j + 1)
        spent = np.exp(log_choices + (k - j) * np.log(bounds[j])).sum()
        bounds[k - 1] = (np.sum(alpha ** np.arange(1, k)) - spent) / k
    return bounds
