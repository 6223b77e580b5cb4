"""Correlations across units, such as between brain and behaviour."""

from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
import pandas as pd
from scipy import stats

from .._core.checks import check_option, list_some
from .._inference import correct
from .._utils import fill_doc, verbose, warn
from ._design import describe, gather, prepend
from ._spearman import spearman_p
from ._tables import DOCS, as_names, split

CORRELATION_DOCS = DOCS | {
    "x_y": """
x, y : str
    The two columns.""",
    "other": """
other : DataFrame | result | dict | list | None
    Where ``y`` is, if not in ``data``. It is matched on ``subject`` and ``by``.""",
    "method": """
method : 'pearson' | 'spearman'
    The coefficient. Spearman's p is exact for up to 12 units, with or without ties,
    and for more if many are tied; otherwise it comes from the t distribution.""",
}


@verbose
@fill_doc(CORRELATION_DOCS)
def correlate(
    data: Any,
    x: str,
    y: str,
    subject: str = "subject",
    *,
    by: str | Sequence[str] | None = None,
    other: Any = None,
    method: Literal["pearson", "spearman"] = "pearson",
    verbose: bool | str | int | None = None,
) -> pd.DataFrame:
    """Correlate two measures across units, in each condition.

    All rows of a unit are averaged first, so that each unit is one point.

    Parameters
    ----------
    %(data)s
    %(x_y)s
    %(subject)s
    %(by)s
    %(other)s
    %(method)s
    %(verbose)s

    Returns
    -------
    table : DataFrame
        A row for each level of ``by``: ``r`` with its 95% interval from Fisher's z
        (``ci_low``, ``ci_high``), ``ddof``, the two-sided ``p``, ``p_holm`` across the
        rows, and the number of units ``n``. ``p_corrected`` is ``p_holm``.

    %(scheurich_2025)s

    Examples
    --------
    >>> import pandas as pd
    >>> from mne_recurrence.stats import correlate
    >>> brain = pd.DataFrame({"subject": list("abcde"), "l_mean": [9, 7, 6, 6, 2]})
    >>> taps = pd.DataFrame({"subject": list("edcba"), "sd": [50, 30, 35, 25, 20]})
    >>> correlate(brain, "l_mean", "sd", other=taps)[["r", "p", "n"]].round(3)
          r      p  n
    0 -0.98  0.003  5
    """
    points = unit_points(data, x, y, subject, as_names(by), other)
    return correlate_points(points, x, y, as_names(by), method)


def unit_points(
    data: Any, x: str, y: str, subject: str, by: list[str], other: Any
) -> pd.DataFrame:
    """Return the means of ``x`` and ``y`` for each unit and level of ``by``."""
    if x == y:
        raise ValueError(f"x and y must have different names, but both are {x!r}.")

    said: set[str] = set()

    def means(source: Any, values: list[str]) -> pd.DataFrame:
        table = gather(source, subject, values, (), by, said)
        groups = table.groupby([subject, *by], sort=False, observed=True)
        return groups[values].mean()

    if other is None:
        points = means(data, [x, y])
    else:
        points = pd.concat([means(data, [x]), means(other, [y])], axis=1, sort=False)
    lacking = points.index[points.isna().any(axis=1)]
    if len(lacking) == len(points):
        raise ValueError(
            f"No {subject} has both {x!r} and {y!r}. The labels must be spelt alike "
            f"in both tables, and be of one type: {list_some(map(repr, lacking))}."
        )
    if len(lacking):
        warn(f"Leaving out {subject} {list_some(lacking)}: {x!r} or {y!r} is missing.")
    return points.dropna().reset_index()


def correlate_points(
    points: pd.DataFrame, x: str, y: str, by: list[str], method: str
) -> pd.DataFrame:
    """Return the table of :func:`correlate` for the result of ``unit_points``."""
    check_option("method", method, ("pearson", "spearman"))
    results = []
    for labels, rows in split(points, by):
        where = f" in {describe(labels)}" if labels else ""
        row = _correlate(rows[[x, y]], method, where)
        results.append(prepend(labels, pd.DataFrame([row])))
    table = pd.concat(results, ignore_index=True)
    table.insert(table.shape[1] - 1, "p_holm", correct(table["p"], "holm"))
    return table.assign(p_corrected=table["p_holm"])


def _correlate(points: pd.DataFrame, method: str, where: str) -> dict[str, float]:
    n = len(points)
    if n < 3:
        raise ValueError(
            f"A correlation needs at least 3 units, but there are {n}{where}. Epochs "
            "do not count as units."
        )
    r = p = low = high = np.nan
    constant = points.columns[points.std() <= 1e-11 * points.abs().max()]
    if len(constant):
        warn(f"{constant[0]!r} is constant{where}, so its correlation is undefined.")
    else:
        values = points.rank() if method == "spearman" else points
        result = stats.pearsonr(*values.to_numpy().T)
        r, p = result
        if method == "spearman":
            p = spearman_p(values.to_numpy(), p)
        low, high = result.confidence_interval() if n > 3 else (-1.0, 1.0)
    return {"r": r, "ci_low": low, "ci_high": high, "ddof": n - 2, "p": p, "n": n}
