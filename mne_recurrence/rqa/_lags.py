"""The recurrence rate of two signals against their lag."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .._core.checks import check_number
from .._core.recurrence.measures import axis_label
from .._core.recurrence.parameters import make_parameters
from .._core.recurrence.plots import Plots
from .._core.recurrence.tiles import Bands
from .._utils import verbose
from ..viz.curves import plot_curves
from ._docs import fill_doc
from ._engine import Values, run
from ._inputs import two_recordings
from ._plan import MAX_STATES, Plan, make_plan
from ._problems import RATE
from ._result import Curves

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@fill_doc
class LagProfile(Curves):
    """The cross recurrence rate at each lag. At a positive lag, ``b`` follows ``a``.

    Get one from :func:`~mne_recurrence.compute_lag_profile`. If it has epochs, index
    it like Epochs.

    %(marwan)s

    Examples
    --------
    >>> import numpy as np, mne_recurrence as mr
    >>> x = np.random.default_rng(0).normal(size=300)
    >>> mr.compute_lag_profile(x, x, max_lag=2, dim=1, radius=0.2).lags
    array([-2., -1.,  0.,  1.,  2.])
    """

    _AXIS = "lag"

    @property
    def lags(self) -> np.ndarray:
        """The lags, in seconds."""
        return np.array(self._axis)

    @property
    def peak_lag(self) -> np.ndarray:
        """The lag of the highest rate, in seconds; shape ([n_epochs,] n_pairs).

        Of equal peaks, it is the one nearest to 0. It is NaN if nothing recurs.
        """
        order = np.argsort(abs(self.lags), kind="stable")
        rates = np.nan_to_num(self._get("rr"))[..., order]
        return np.where(rates.any(axis=-1), self.lags[order[rates.argmax(-1)]], np.nan)

    def get_data(self, picks: Any = None) -> np.ndarray:
        """Return the rates.

        Parameters
        ----------
        picks : str | array-like | slice | None
            The pairs, by name or index. None takes all.

        Returns
        -------
        data : array, shape ([n_epochs,] n_pairs, n_lags)
            The share of each diagonal's cells that recur.
        """
        return self._get("rr", picks)

    @fill_doc
    def plot(self, picks: Any = None, *, axes: Any = None, show: bool = True) -> Figure:
        """Draw the mean profile of each condition, with its standard error and peak.

        If there would be more than seven profiles, the pairs are averaged.

        Parameters
        ----------
        picks : str | array-like | slice | None
            The pairs to draw. None takes all.
        %(axes)s
        %(show)s

        %(figure)s
        """
        return plot_curves(
            self.lags,
            {axis_label("rr"): self._by_condition(self._get("rr", picks))},
            [self.ch_names[k] for k in self._locate(picks)],
            f"Lag of {self.names[1]} behind {self.names[0]} ({self._unit})",
            ch_types=self._types(picks),
            mark_peaks=True,
            axes=axes,
            show=show,
        )


@verbose
@fill_doc
def compute_lag_profile(
    a: Any,
    b: Any,
    picks: Any = None,
    *,
    max_lag: float,
    pairs: str | Sequence[tuple[Any, Any]] = "matched",
    rois: Mapping[str, Any] | None = None,
    dim: int | str = "auto",
    delay: int | tuple[int, int] | str = "auto",
    radius: float | None = None,
    radius_scale: str | None = None,
    rate: float | None = None,
    metric: str = "chebyshev",
    normalize: str | None = "zscore",
    categorical: bool = False,
    convention: str = "crptoolbox",
    match: str = "selection",
    names: tuple[str, str] = ("A", "B"),
    exclude: str | Sequence[str] = "bads",
    tmin: float | None = None,
    tmax: float | None = None,
    reject_by_annotation: bool = True,
    sfreq: float | None = None,
    ch_names: Sequence[str] | None = None,
    max_states: int | None = MAX_STATES,
    n_jobs: int | None = None,
    verbose: bool | str | int | None = None,
) -> LagProfile:
    """Compute the recurrence rate on the central diagonals of cross plots.

    With a plain ``radius``, only those diagonals are computed, so the time grows in
    proportion to the length and ``max_states`` does not apply. A rate or a
    ``radius_scale`` refers to the whole plot, as it does in
    :func:`~mne_recurrence.compute_cross_rqa`.

    Parameters
    ----------
    %(a_b)s
    %(picks)s
    max_lag : float
        The largest lag in either direction, in seconds.
    %(pairs)s
    rois : dict | None
        Names of regions, each with its channels, for multivariate plots. Regions then
        stand for channels, in ``pairs`` too, and use what is good in both recordings.
    %(embedding)s
    %(radius_rate)s
    %(metric_normalize)s
    %(categorical)s
    %(convention)s
    %(match_names)s
    %(exclude)s
    %(tmin_tmax)s
    %(reject_by_annotation)s
    %(sfreq_ch_names)s
    %(max_states)s
    %(n_jobs)s
    %(verbose)s

    Returns
    -------
    profile : LagProfile
        The rates. A peak at a positive lag means that ``b`` follows ``a``.

    %(marwan)s

    Examples
    --------
    >>> import numpy as np, mne_recurrence as mr
    >>> x = np.random.default_rng(0).normal(size=502)
    >>> a, b = x[2:], x[:-2]  # b repeats a, two samples later
    >>> profile = mr.compute_lag_profile(a, b, max_lag=0.1, dim=1, sfreq=100)
    >>> profile.peak_lag
    array([0.02])
    """
    arguments = dict(locals())
    params = make_parameters("cross", arguments)
    if not (params.rate or params.radius_scale):
        arguments["max_states"] = None
    plan = make_plan(two_recordings(arguments), params, arguments)
    lags = _lag_samples(max_lag, plan)

    def analyse(plots: Plots, radii: np.ndarray, bands: Bands) -> Values:
        (distances,), (limits,) = plots.distances, plots.limits(radii)
        rates = distances.diagonal_rates(plots.grid, limits, lags)
        low, high = np.fmin.reduce(rates, axis=1), np.fmax.reduce(rates, axis=1)
        return {"rr": rates, RATE: (low + high) / 2}

    values = {k: x[:, :, 0] for k, x in run(plan, analyse, "Lag profiles").items()}
    return LagProfile._from_plan(plan, values, lags / plan.signals[0].sfreq)


def _lag_samples(max_lag: float, plan: Plan) -> np.ndarray:
    sfreq, most = plan.signals[0].sfreq, min(plan.n_states) - 1
    n_lags = round(check_number("max_lag", max_lag) * sfreq)
    if not 0 <= n_lags <= most or (max_lag and not n_lags):
        unit = "seconds" if plan.signals[0].has_sfreq else "samples, without sfreq"
        raise ValueError(
            f"max_lag must be from {1 / sfreq:g} to {most / sfreq:g} ({unit}) for "
            f"this data and embedding, but got {max_lag:g}."
        )
    return np.arange(-n_lags, n_lags + 1)
