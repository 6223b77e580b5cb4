"""The containers of recurrence measures."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import mne
import numpy as np

from .._core.recurrence.measures import axis_label, check_measures
from .._core.recurrence.parameters import RQAParameters
from .._core.recurrence.plots import Plots, is_symmetric
from .._core.recurrence.tiles import Bands
from .._io.connectivity import make_connectivity
from .._utils import logger
from ._docs import fill_doc
from ._engine import Values, quantify, run
from ._inputs import Inputs
from ._plan import make_plan
from ._result import average, describe
from ._rqa_figures import RQAFigures
from ._saturation import check_saturation, flag

if TYPE_CHECKING:
    from mne_connectivity.base import BaseConnectivity


class _BaseRQA(RQAFigures):
    _AXIS = "time"

    @property
    def measures(self) -> list[str]:
        """The names of the measures."""
        return self._measures

    @property
    def times(self) -> np.ndarray | None:
        """The centre of each window, in seconds; None without windows."""
        return None if self._axis is None else self._axis.copy()

    @fill_doc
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
        data : array, shape ([n_epochs,] n_channels[, n_windows])
            A copy of the values, in the unit that
            :func:`~mne_recurrence.describe_measures` gives.
        """
        return self._get(measure, picks)

    def _as_signal(self, measure: str) -> tuple[np.ndarray, mne.Info, float]:
        """Return a measure over time, with its Info and first time."""
        data, sfreq, tmin = self._get(measure), self.info["sfreq"], 0.0
        if self._axis is None or self.params.step is None:
            data = data[..., None]
        else:
            sfreq, tmin = 1 / self.params.step, float(self._axis[0])
        # The projectors and filters of the recording do not apply to its measures.
        changes = {"sfreq": sfreq, "projs": [], "highpass": 0.0, "lowpass": sfreq / 2}
        return data, mne.Info.from_json_dict(self.info.to_json_dict() | changes), tmin

    def to_evoked(self, measure: str) -> mne.EvokedArray:
        """Return a measure as Evoked, averaged over any epochs.

        Parameters
        ----------
        measure : str
            One of ``measures``.

        Returns
        -------
        evoked : mne.EvokedArray
            It has a sample for each window, or else one at time 0. The channels keep
            their types, so pass ``scalings=1`` and ``units`` to MNE's plots.
        """
        data, info, tmin = self._as_signal(measure)
        nave = self.nave
        if self._trials is not None:
            data, nave = average(data, 0), len(data)
        evoked = mne.EvokedArray(
            data, info, comment=measure, nave=nave, verbose="error"
        )
        return evoked.shift_time(tmin, relative=False)

    def to_epochs(self, measure: str) -> mne.EpochsArray:
        """Return a measure as Epochs, for MNE's plots and cluster tests.

        Parameters
        ----------
        measure : str
            One of ``measures``.

        Returns
        -------
        epochs : mne.EpochsArray
            They have the events and metadata of the result, and a sample for each
            window, or else one at time 0. A result without epochs makes one.
        """
        data, info, tmin = self._as_signal(measure)
        if self._trials is None:
            epochs = mne.EpochsArray(data[None], info, verbose="error")
        else:
            epochs = self._trials.make_epochs(data, info)
        return epochs.shift_time(tmin, relative=False)

    def to_connectivity(self, measure: str) -> BaseConnectivity:
        """Return a measure of channel pairs as an mne-connectivity container.

        Parameters
        ----------
        measure : str
            One of ``measures``.

        Returns
        -------
        connectivity : Connectivity | EpochConnectivity
            Or their temporal kinds, with windows. The nodes are the channels of ``a``
            and then of ``b``, named as in ``"A-Cz"``. A pair's value stands at both
            ``[a, b]`` and ``[b, a]``; what was not computed is NaN.
        """
        axis = self._site_axis
        links = self._sites.to_matrix(np.moveaxis(self._get(measure), axis, -1))
        n_a, n_nodes = links.shape[-2], sum(links.shape[-2:])
        dense = np.full((*links.shape[:-2], n_nodes, n_nodes), np.nan)
        dense[..., :n_a, n_a:], dense[..., n_a:, :n_a] = links, links.swapaxes(-1, -2)
        nodes = [
            f"{name}-{channel}"
            for name, info in zip(self.names, self.infos, strict=True)
            for channel in info["ch_names"]
        ]
        return make_connectivity(
            np.moveaxis(dense, (-2, -1), (axis, axis + 1)),
            nodes,
            method=f"{self.params.kind}_rqa_{measure}",
            trials=self._trials,
            times=self._axis,
            label=axis_label(measure),
            parameters=self.params.to_dict(),
        )


@fill_doc
class RQA(_BaseRQA):
    """Recurrence measures of continuous data, or averaged over epochs.

    Get one from :func:`~mne_recurrence.compute_rqa` and its relatives, from
    :meth:`EpochsRQA.average` or from :func:`~mne_recurrence.read_rqa`.

    %(marwan)s

    Examples
    --------
    >>> import numpy as np, mne_recurrence as mr
    >>> data = np.random.default_rng(0).normal(size=(3, 400))
    >>> rqa = mr.compute_rqa(data, dim=2, delay=1, rate=0.1)
    >>> rqa.get_data("rr").round(3)
    array([0.1, 0.1, 0.1])
    """


@fill_doc
class EpochsRQA(_BaseRQA):
    """Recurrence measures of each epoch.

    Get one from :func:`~mne_recurrence.compute_rqa` and its relatives, or from
    :func:`~mne_recurrence.read_rqa`. Index it like Epochs: by position, by condition
    or with a metadata query.

    %(marwan)s

    Examples
    --------
    >>> import numpy as np, mne_recurrence as mr
    >>> data = np.random.default_rng(0).normal(size=(5, 3, 400))
    >>> rqa = mr.compute_rqa(data, dim=2, delay=1)
    >>> rqa[:2].get_data("det").shape, rqa.average().get_data("det").shape
    ((2, 3), (3,))
    """

    def average(self, method: str = "mean") -> RQA:
        """Average the measures and radii over epochs, leaving out NaNs.

        Parameters
        ----------
        method : 'mean' | 'median'
            The average to take.

        Returns
        -------
        rqa : RQA
            The average.
        """
        return RQA(self._averaged(method))


def compute_measures(
    inputs: Inputs, params: RQAParameters, arguments: Mapping[str, Any]
) -> RQA | EpochsRQA:
    """Do what the ``compute_*rqa`` functions have in common."""
    asked, symmetric = arguments["measures"], is_symmetric(params)
    measures = check_measures(asked, params, symmetric)
    plan = make_plan(inputs, params, arguments)
    check_measures(measures, params, symmetric, min(plan.n_states))
    logger.info(
        f"Computing {np.prod(plan.shape)} recurrence plot(s) of {plan.n_states[0]} "
        f"states ({describe(plan.params)})"
    )

    def analyse(plots: Plots, radii: np.ndarray, bands: Bands) -> Values:
        rules = plots.make_rules(radii)
        values = quantify(plots.grid, rules, plan.params, measures, bands)
        return flag(values, plots.grid, plan.params)

    values = run(plan, analyse, "Recurrence plots")
    check_saturation(plan, values)
    if plan.window is None:
        values = {name: x[..., 0] for name, x in values.items()}
    cls = RQA if plan.signals[0].trials is None else EpochsRQA
    return cls._from_plan(plan, values, plan.times)
