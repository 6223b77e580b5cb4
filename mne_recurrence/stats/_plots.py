"""Figures of the units' means, as the tests see them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Literal

from .._utils import fill_doc
from ..viz.statistics import draw_correlations, draw_means
from ._correlation import CORRELATION_DOCS, correlate_points, unit_points
from ._design import gather, make_design
from ._tables import DOCS, as_names, split

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_TAPPING_LABELS = {
    "asynchrony": "Asynchrony (s)",
    "asynchrony_mean": "Mean asynchrony (s)",
    "asynchrony_sd": "SD of asynchronies (s)",
    "interval": "Inter-tap interval (s)",
    "interval_sd": "SD of intervals (s)",
    "frequency": "Frequency (Hz)",
    "vector_length": "Length of the mean vector",
}


def _axis_label(column: str) -> str:
    """Give the name and unit of a column that this package made."""
    from .._core.recurrence.measures import MEASURES

    if column in MEASURES:
        return f"{MEASURES[column].label} ({MEASURES[column].unit})"
    return _TAPPING_LABELS.get(column, column)


@fill_doc(DOCS)
def plot_means(
    data: Any,
    dv: str,
    within: str | Sequence[str],
    subject: str = "subject",
    *,
    missing: Literal["raise", "drop"] = "raise",
    axes: Any = None,
    show: bool = True,
) -> Figure:
    """Plot each condition's mean and standard error over the points of the units.

    The first factor runs along the axis, and a second one gets colours.

    Parameters
    ----------
    %(data)s
    dv : str
        The column to plot.
    %(within)s
    %(subject)s
    %(missing)s
    %(axes)s
    %(show)s

    Returns
    -------
    figure : matplotlib.figure.Figure
        The figure.

    Examples
    --------
    >>> import pandas as pd
    >>> from mne_recurrence.stats import plot_means
    >>> data = pd.DataFrame(
    ...     {"subject": [1, 1, 2, 2], "rate": ["fast", "slow"] * 2, "tt": [3, 6, 5, 7]}
    ... )
    >>> figure = plot_means(data, "tt", "rate")
    """
    table = gather(data, subject, [dv], as_names(within))
    design = make_design(table, dv, as_names(within), subject, missing, repr(dv))
    return draw_means(design.values, design.levels, _axis_label(dv), axes, show)


@fill_doc(CORRELATION_DOCS)
def plot_correlations(
    data: Any,
    x: str,
    y: str,
    subject: str = "subject",
    *,
    by: str | Sequence[str] | None = None,
    other: Any = None,
    method: Literal["pearson", "spearman"] = "pearson",
    axes: Any = None,
    show: bool = True,
) -> Figure:
    """Plot the points of :func:`correlate`, with r and its uncorrected p.

    Parameters
    ----------
    %(data)s
    %(x_y)s
    %(subject)s
    %(by)s
    %(other)s
    %(method)s
    axes : list of matplotlib.axes.Axes | None
        Where to draw, one for each level of ``by``. None makes a new figure.
    %(show)s

    Returns
    -------
    figure : matplotlib.figure.Figure
        The figure.

    %(scheurich_2025)s

    Examples
    --------
    >>> import pandas as pd
    >>> from mne_recurrence.stats import plot_correlations
    >>> data = pd.DataFrame({"subject": [1, 2, 3], "tt": [9, 7, 6], "age": [6, 8, 9]})
    >>> figure = plot_correlations(data, "age", "tt")
    """
    groups = as_names(by)
    points = unit_points(data, x, y, subject, groups, other)
    tests = correlate_points(points, x, y, groups, method).itertuples()
    panels = []
    for (labels, rows), test in zip(split(points, groups), tests, strict=True):
        p = "p < 0.001" if test.p < 0.001 else f"p = {test.p:.3f}"
        name = ", ".join(map(str, labels.values()))
        title = f"{name}\nr({test.ddof}) = {test.r:.2f}, {p}".strip()
        panels.append((title, rows[[x, y]].to_numpy()))
    return draw_correlations(panels, (_axis_label(x), _axis_label(y)), axes, show)
