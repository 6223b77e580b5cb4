"""Recurrence measures at several radii."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ..._core.recurrence.measures import axis_label
from ...viz.curves import plot_curves
from ..signatures import fill_doc
from .base import Curves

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
