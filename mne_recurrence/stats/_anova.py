"""Repeated-measures ANOVA, its cell means and its assumptions."""

import warnings
from collections.abc import Sequence
from functools import partial
from typing import Any, Literal

import numpy as np
import pandas as pd
from scipy import stats

from .._core.checks import list_some
from .._utils import fill_doc, verbose, warn
from ._design import Design, analyse, correct_effects, describe, prepend
from ._tables import DOCS

# Differences this small, relative to the values, are rounding errors.
_ROUNDING = 1e-12
_ALPHA = 0.05


@verbose
@fill_doc(DOCS)
def rm_anova(
    data: Any,
    dv: str | Sequence[str],
    within: str | Sequence[str],
    subject: str = "subject",
    *,
    by: str | Sequence[str] | None = None,
    missing: Literal["raise", "drop"] = "raise",
    verbose: bool | str | int | None = None,
) -> pd.DataFrame:
    """Run a repeated-measures ANOVA with one or two factors.

    All rows of a unit and cell (its epochs, and its channels unless they are in
    ``within`` or ``by``) are averaged first.

    Parameters
    ----------
    %(data)s
    %(dv)s
    %(within)s
    %(subject)s
    %(by)s
    %(missing)s
    %(verbose)s

    Returns
    -------
    table : DataFrame
        A row for each ``effect``, with ``F``, ``ddof1``, ``ddof2`` and the uncorrected
        ``p``; generalised and partial η² (``eta2_g``, ``eta2_p``); Greenhouse and
        Geisser's ``eps`` and corrected ``p_gg``; the sums of squares ``ss`` and
        ``ss_error``; the number of units ``n``; and ``p_corrected``, which is ``p_gg``
        with Holm's correction over the measures and the levels of ``by``. Report that
        one: with three or more levels, ``p`` is too small if their variances differ,
        and a warning says when that decides the result.

    See Also
    --------
    check_assumptions, pairwise_tests, robust_rm_anova

    References
    ----------
    Olejnik & Algina (2003). Generalized eta and omega squared statistics.
    Psychological Methods, 8, 434-447.

    Examples
    --------
    >>> import pandas as pd
    >>> from mne_recurrence.stats import rm_anova
    >>> data = pd.DataFrame(
    ...     {
    ...         "subject": [1, 1, 2, 2, 3, 3, 4, 4],
    ...         "rate": ["fast", "slow"] * 4,
    ...         "det": [0.5, 0.7, 0.6, 0.7, 0.4, 0.7, 0.6, 0.8],
    ...     }
    ... )
    >>> rm_anova(data, "det", "rate")[["effect", "F", "ddof2", "p"]].round(3)
      effect     F  ddof2      p
    0   rate  24.0      3  0.016
    """
    misleading: list[str] = []
    test = partial(_anova, misleading=misleading)
    table = analyse(test, data, dv, within, subject, by, missing)
    if misleading:
        warn(
            "The differences between levels have unequal variances, so p is too small "
            f"for {list_some(misleading, 3)}: it is below 0.05, and p_gg is not. "
            "Report p_gg or p_corrected."
        )
    return correct_effects(table, "p_gg")


def effect_names(design: Design) -> list[str]:
    """Name the main effects and the interaction."""
    names = list(design.levels)
    return names if len(names) == 1 else [*names, ":".join(names)]


def effect_values(design: Design) -> list[np.ndarray]:
    """Return each effect's part of the values, with shape (n_units, n_cells)."""
    parts = []
    for factor in design.levels:
        margin = design.margin(factor)
        parts.append(margin - margin.mean(axis=1, keepdims=True))
    if len(parts) == 2:
        rest = design.values - design.values.mean(axis=1, keepdims=True)
        rest -= rest.mean(axis=2, keepdims=True)
        parts.append(rest.reshape(design.n_units, -1))
    return parts


def varies(values: np.ndarray, design: Design) -> bool:
    """Tell whether the units, along the first axis, differ by more than rounding."""
    return bool(np.ptp(values, axis=0).max() > _ROUNDING * np.abs(design.values).max())


def _run_pingouin(values: np.ndarray) -> pd.DataFrame:
    """Return pingouin's table with the columns that it has for two factors."""
    import pingouin

    if len(values) == 2:
        # Its Mauchly test divides by zero for two units and three levels. Taking each
        # unit twice doubles the sums of squares, and triples the error's freedom.
        table = _run_pingouin(np.concatenate([values, values]))
        ddof, f = table["ddof1"], table["F"] / 3
        p = stats.f.sf(f, ddof, ddof)
        return table.assign(SS=table["SS"] / 2, ddof2=ddof, F=f, p_unc=p)
    factors = ["a", "b"][: values.ndim - 1]
    cells = pd.MultiIndex.from_product(
        [range(size) for size in values.shape], names=["unit", *factors]
    )
    centred = values - values.mean()
    long = pd.DataFrame({"y": centred.ravel()}, index=cells).reset_index()
    with np.errstate(all="ignore"), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The inplace keyword")  # pandas, to pingouin
        table = pingouin.rm_anova(
            long, dv="y", within=factors, subject="unit", correction=True, detailed=True
        )
    if len(factors) == 1:
        table = table.assign(ddof1=table["DF"][0], ddof2=table["DF"][1]).iloc[:1]
    wanted = ["SS", "ddof1", "ddof2", "F", "p_unc", "ng2", "eps", "W_spher", "p_spher"]
    return table.reindex(columns=wanted)


def _anova(design: Design, misleading: list[str]) -> pd.DataFrame:
    """Test the effects, and note those that are significant only if uncorrected."""
    found = _run_pingouin(design.values)
    parts = effect_values(design)
    testable = np.array([varies(part, design) for part in parts])
    if not testable.all():
        warn(
            f"{design.name} changes by the same amount in every unit, or not at all, "
            "so F is undefined. A measure that was fixed, such as rr with rate=, "
            "cannot be tested."
        )
    f = found["F"].where(testable)
    eps = found["eps"].where(testable)
    ss_error = [part.var(axis=0).mean() * design.values.size for part in parts]
    table = pd.DataFrame(
        {
            "effect": effect_names(design),
            "F": f,
            "ddof1": found["ddof1"],
            "ddof2": found["ddof2"],
            "p": found["p_unc"].where(testable),
            "eta2_g": found["ng2"].where(testable),
            "eta2_p": (found["SS"] / (found["SS"] + ss_error)).where(testable),
            "eps": eps,
            "p_gg": stats.f.sf(f, eps * found["ddof1"], eps * found["ddof2"]),
            "ss": found["SS"],
            "ss_error": ss_error,
            "n": design.n_units,
        }
    )
    # Mauchly's test needs more units than degrees of freedom.
    is_spherical = (found["p_spher"] > _ALPHA) & (design.n_units > found["ddof1"])
    decides = (table["p"] <= _ALPHA) & (table["p_gg"] > _ALPHA) & ~is_spherical
    misleading += [f"{x} on {design.name}" for x in table["effect"][decides]]
    return table


@verbose
@fill_doc(DOCS)
def check_assumptions(
    data: Any,
    dv: str | Sequence[str],
    within: str | Sequence[str],
    subject: str = "subject",
    *,
    by: str | Sequence[str] | None = None,
    missing: Literal["raise", "drop"] = "raise",
    verbose: bool | str | int | None = None,
) -> pd.DataFrame:
    """Test the assumptions of a repeated-measures ANOVA on the units' means.

    Parameters
    ----------
    %(data)s
    %(dv)s
    %(within)s
    %(subject)s
    %(by)s
    %(missing)s
    %(verbose)s

    Returns
    -------
    table : DataFrame
        The ``assumption``, its ``test``, what it was tested ``on``, the ``statistic``
        and ``p``. A small p speaks against the assumption. The tests are Shapiro and
        Wilk's for each cell, Levene's (around the medians) across cells, and Mauchly's
        for each effect with more than one degree of freedom. A test that has too few
        units gives NaN. ``p_corrected`` equals ``p``, since a correction would only
        make a violated assumption easier to miss.

    Examples
    --------
    >>> import pandas as pd
    >>> from mne_recurrence.stats import check_assumptions
    >>> data = pd.DataFrame(
    ...     {
    ...         "subject": [1, 1, 2, 2, 3, 3, 4, 4],
    ...         "rate": ["fast", "slow"] * 4,
    ...         "det": [0.5, 0.7, 0.6, 0.7, 0.4, 0.7, 0.6, 0.8],
    ...     }
    ... )
    >>> check_assumptions(data, "det", "rate")[["assumption", "on", "p"]].round(3)
            assumption         on      p
    0        normality  rate fast  0.272
    1        normality  rate slow  0.001
    2  equal variances  all cells  0.207
    """
    table = analyse(_assumptions, data, dv, within, subject, by, missing)
    return table.assign(p_corrected=table["p"])


def _assumptions(design: Design) -> pd.DataFrame:
    undefined = (np.nan, np.nan)
    enough = design.n_units >= 3
    rows = []
    for cell, values in zip(design.cells, design.flat.T, strict=True):
        testable = enough and varies(values, design)
        test = stats.shapiro(values / np.ptp(values)) if testable else undefined
        rows.append(("normality", "Shapiro-Wilk", describe(cell), *test))
    with np.errstate(all="ignore"):
        test = stats.levene(*design.flat.T) if enough else undefined
    rows.append(("equal variances", "Levene", "all cells", *test))
    found = _run_pingouin(design.values)
    for effect, row in zip(effect_names(design), found.itertuples(), strict=True):
        if row.ddof1 > 1:
            test = (
                (row.W_spher, row.p_spher) if design.n_units > row.ddof1 else undefined
            )
            rows.append(("sphericity", "Mauchly", effect, *test))
    return pd.DataFrame(rows, columns=["assumption", "test", "on", "statistic", "p"])


@verbose
@fill_doc(DOCS)
def condition_means(
    data: Any,
    dv: str | Sequence[str],
    within: str | Sequence[str],
    subject: str = "subject",
    *,
    by: str | Sequence[str] | None = None,
    missing: Literal["raise", "drop"] = "raise",
    verbose: bool | str | int | None = None,
) -> pd.DataFrame:
    """Summarise each cell of a design, with every unit counting once.

    Parameters
    ----------
    %(data)s
    %(dv)s
    %(within)s
    %(subject)s
    %(by)s
    %(missing)s
    %(verbose)s

    Returns
    -------
    table : DataFrame
        A row for each cell: the factors, and the ``mean``, ``sd``, standard error
        ``se`` and number ``n`` of the units' means.

    Examples
    --------
    >>> import pandas as pd
    >>> from mne_recurrence.stats import condition_means
    >>> data = pd.DataFrame(
    ...     {"subject": [1, 1, 2, 2], "rate": ["fast", "slow"] * 2, "tt": [3, 6, 5, 7]}
    ... )
    >>> condition_means(data, "tt", "rate").round(2)
       rate  mean    sd   se  n
    0  fast   4.0  1.41  1.0  2
    1  slow   6.5  0.71  0.5  2
    """
    return analyse(_means, data, dv, within, subject, by, missing)


def _means(design: Design) -> pd.DataFrame:
    rows = []
    for cell, values in zip(design.cells, design.flat.T, strict=True):
        sd, n = values.std(ddof=1), design.n_units
        summary = {"mean": values.mean(), "sd": sd, "se": sd / np.sqrt(n), "n": n}
        rows.append(prepend(cell, pd.DataFrame([summary])))
    return pd.concat(rows, ignore_index=True)
