"""The measures against the radius."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from .._core.checks import check_positive
from .._core.recurrence.measures import axis_label, check_measures
from .._core.recurrence.parameters import make_parameters
from .._core.recurrence.plots import Plots
from .._core.recurrence.tiles import Bands
from .._utils import verbose
from ..viz.curves import plot_curves
from ._docs import fill_doc
from ._engine import Values, quantify, run
from ._inputs import one_recording, two_recordings
from ._plan import MAX_STATES, make_plan
from ._problems import RATE
from ._result import Curves

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@fill_doc
class RadiusSweep(Curves):
    """Recurrence measures at each of several radii.

    Get one from :func:`~mne_recurrence.compute_radius_sweep`. If it has epochs, index
    it like Epochs. In its data frame, ``requested`` is the entry of ``radii``, and
    ``radius`` the distance that this came to.

    %(marwan)s

    Examples
    --------
    >>> import numpy as np, mne_recurrence as mr
    >>> x = np.sin(np.arange(300) / 5)
    >>> mr.compute_radius_sweep(x, radii=[0.1, 0.5], dim=2, delay=8).radii
    array([0.1, 0.5])
    """

    _AXIS = "requested"

    @property
    def radii(self) -> np.ndarray:
        """The radii that were asked for."""
        return np.array(self._axis)

    @property
    def measures(self) -> list[str]:
        """The names of the measures."""
        return self._measures

    def get_data(self, measure: str, picks: Any = None) -> np.ndarray:
        """Return one measure.

        Parameters
        ----------
        measure : str
            One of ``measures``.
        picks : str | array-like | slice | None
            Channel names, types or indices. None takes all.

        Returns
        -------
        data : array, shape ([n_epochs,] n_channels, n_radii)
            A copy of the values.
        """
        return self._get(measure, picks)

    @fill_doc
    def plot(
        self,
        measure: str | list[str] | None = None,
        picks: Any = None,
        *,
        axes: Any = None,
        show: bool = True,
    ) -> Figure:
        """Draw measures against the radius.

        The rate is on logarithmic axes: a good radius lies where it is straight, and
        where ``det`` has not yet reached 1.

        Parameters
        ----------
        %(measure_plot)s
        picks : str | array-like | slice | None
            The channels to draw. None takes all.
        %(axes)s
        %(show)s

        %(figure)s
        """
        params = self.params
        unit = {"zscore": "SD", "minmax": "share of range", None: "data units"}
        scale = params.radius_scale and f"share of {params.radius_scale}"
        panels = {
            axis_label(name): self._by_condition(self._get(name, picks))
            for name in self._panels(measure)
        }
        return plot_curves(
            self.radii,
            panels,
            [self.ch_names[k] for k in self._locate(picks)],
            f"Radius ({scale or unit[params.normalize]})",
            ch_types=self._types(picks),
            log_x=True,
            log_y=[axis_label("rr")],
            axes=axes,
            show=show,
        )


@verbose
@fill_doc
def compute_radius_sweep(
    inst: Any,
    picks: Any = None,
    *,
    radii: Sequence[float] | np.ndarray,
    other: Any = None,
    dim: int | str = "auto",
    delay: int | tuple[int, int] | str = "auto",
    radius_scale: str | None = None,
    metric: str = "chebyshev",
    normalize: str | None = "zscore",
    theiler: int | str | None = None,
    theiler_vertical: bool | None = None,
    l_min: int = 2,
    v_min: int = 2,
    w_min: int | None = None,
    border: str | None = None,
    measures: str | Sequence[str] | None = None,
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
) -> RadiusSweep:
    """Quantify recurrence plots at many radii, to help in choosing one.

    The data is read, normalised, embedded and sorted once for all of them.

    Parameters
    ----------
    %(inst)s
    %(picks)s
    radii : array-like of float
        The radii, in the units of the normalised data.
    other : same type as inst | None
        A second recording, for cross plots of matched channels.
    %(embedding)s
    radius_scale : None | 'diameter' | 'mean'
        Makes ``radii`` shares of the largest or the mean distance in each plot.
    %(metric_normalize)s
    %(lines)s
    %(measures)s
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
    sweep : RadiusSweep
        The measures, with the radii on the last axis.

    %(marwan)s

    Examples
    --------
    >>> import numpy as np, mne_recurrence as mr
    >>> data = np.random.default_rng(0).normal(size=(2, 400))
    >>> radii = np.geomspace(0.1, 2, 8)
    >>> sweep = mr.compute_radius_sweep(data, radii=radii, dim=2, delay=1)
    >>> sweep.get_data("rr").shape
    (2, 8)
    """
    arguments = dict(locals(), radius=1.0, a=inst, b=other, pairs="matched")
    if np.ndim(radii) != 1 or len(radii) == 0:
        raise ValueError(
            f"radii must be a list of one or more radii, but got {radii!r}."
        )
    factors = np.array([check_positive("Each of radii", radius) for radius in radii])
    params = make_parameters("auto" if other is None else "cross", arguments)
    names_used = check_measures(measures, params, other is None)
    inputs = one_recording(arguments) if other is None else two_recordings(arguments)
    plan = make_plan(inputs, params, arguments)
    check_measures(names_used, params, other is None, min(plan.n_states))

    def analyse(plots: Plots, units: np.ndarray, bands: Bands) -> Values:
        steps = [
            quantify(
                plots.grid, plots.make_rules(x * units), plan.params, names_used, bands
            )
            for x in factors
        ]
        values = {k: np.stack([x[k] for x in steps], axis=-1) for k in steps[0]}
        # A sweep may well have empty or full ends; only all of one kind is a problem.
        return values | {RATE: values[RATE].mean(axis=-1)}

    values = {k: x[:, :, 0] for k, x in run(plan, analyse, "Radius sweep").items()}
    values["radius"] = values["radius"][..., None] * factors
    plan = replace(plan, params=replace(plan.params, radius=None))
    return RadiusSweep._from_plan(plan, values, factors)
