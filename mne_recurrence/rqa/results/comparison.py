"""The result of a test of recurrence measures against surrogates."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Any, Literal

import mne
import numpy as np

from ..._core.checks import list_some, suggest
from ..._core.recurrence.measures import MEASURES
from ..._core.recurrence.parameters import RQAParameters
from ..._inference import mean_and_sd, p_values
from ..._io import write_state
from ..._signals import resolve_picks
from ..._utils import html_table
from ...viz.figure import DIVERGING
from ...viz.topomap import Style, check_mask, plot_groups
from ..signatures import fill_doc
from .base import describe

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


class SurrogateComparison:
    """Each channel's recurrence measures, beside those of its surrogates.

    Get one from :func:`~mne_recurrence.compare_rqa_to_surrogates` or
    :func:`~mne_recurrence.read_rqa`.

    References
    ----------
    Theiler et al. (1992), Physica D 58, 77-94.

    Examples
    --------
    >>> import numpy as np, mne_recurrence as mr
    >>> data = np.random.default_rng(0).normal(size=(3, 300))
    >>> test = mr.compare_rqa_to_surrogates(data, dim=2, delay=1, n_surrogates=19)
    >>> test.measures, test.null.shape
    (['det', 'l_mean'], (19, 3, 2))
    """

    def __init__(self, state: dict[str, Any]) -> None:
        self._state = state
        self._params = RQAParameters(**state["params"])

    @property
    def info(self) -> mne.Info:
        """The channels."""
        return self._state["info"]

    @property
    def ch_names(self) -> list[str]:
        """The names of the channels."""
        return self.info["ch_names"]

    @property
    def measures(self) -> list[str]:
        """The names of the measures."""
        return list(self._state["measures"])

    @property
    def params(self) -> RQAParameters:
        """The parameters that were used, for the data and the surrogates alike."""
        return self._params

    @property
    def n_surrogates(self) -> int:
        """The number of surrogates."""
        return len(self._state["stack"]) - 1

    @property
    def null(self) -> np.ndarray:
        """The surrogates' values; shape (n_surrogates, n_channels, n_measures)."""
        return self._state["stack"][1:].copy()

    def _statistics(self) -> dict[str, np.ndarray]:
        """Return arrays of shape (n_channels, n_measures)."""
        state = self._state
        stack = state["stack"]
        mean, sd = mean_and_sd(stack[1:])
        p, corrected = p_values(
            stack.reshape(len(stack), -1), state["tail"], state["correction"]
        )
        return {
            "observed": stack[0],
            "null_mean": mean,
            "null_sd": sd,
            "z": (stack[0] - mean) / np.where(sd > 0, sd, np.nan),
            "p": p.reshape(mean.shape),
            "p_corrected": corrected.reshape(mean.shape),
        }

    @fill_doc
    def to_data_frame(self, picks: Any = None) -> pd.DataFrame:
        """Return a table with a row for each channel and measure.

        Parameters
        ----------
        %(result_picks)s

        Returns
        -------
        table : pandas.DataFrame
            After ``channel``, ``ch_type`` and ``measure`` come ``observed``, the mean
            over epochs and windows; ``null_mean`` and ``null_sd`` of the surrogates;
            ``z``, the difference in those standard deviations; ``p`` and
            ``p_corrected``. Where ``adjusted`` is True, rounding or a static distortion
            of the channel was undone before it was measured; see :ref:`determinism`.
        """
        import pandas as pd

        n_measures = len(self.measures)
        table = pd.DataFrame(
            {
                "channel": np.repeat(self.ch_names, n_measures),
                "ch_type": np.repeat(self.info.get_channel_types(), n_measures),
                "measure": self.measures * len(self.ch_names),
                **{name: x.ravel() for name, x in self._statistics().items()},
                "adjusted": np.repeat(self._state["adjusted"], n_measures),
            }
        )
        index = resolve_picks(self.info, "all" if picks is None else picks)
        rows = index[:, None] * n_measures + np.arange(n_measures)
        return table.iloc[rows.ravel()].reset_index(drop=True)

    @fill_doc
    def plot_topomap(
        self,
        measure: str | list[str] | None = None,
        *,
        ch_type: str | None = None,
        vlim: tuple[float | None, float | None] = (None, None),
        cmap: Any = None,
        mask: Any = None,
        sphere: Any = None,
        extrapolate: Literal["auto", "head", "local", "box"] = "auto",
        colorbar: bool = True,
        axes: Any = None,
        show: bool = True,
    ) -> Figure:
        """Draw z on the scalp. By default, red is above the surrogates.

        Parameters
        ----------
        %(measure_plot)s
        ch_type : str | None
            The type of channel to draw. None draws each type that has positions.
        vlim : tuple of float | None
            The ends of the colour scale. None centres it on 0, and reaches at least 5,
            so that chance looks pale.
        cmap : str | matplotlib.colors.Colormap | None
            The colour map.
        %(topomap)s
        %(axes)s
        %(show)s

        %(figure)s
        """
        known = self.measures
        names = [measure] if isinstance(measure, str) else list(measure or known)
        for name in names:
            if name not in known:
                raise ValueError(
                    f"This result has no measure {name!r}.{suggest(name, known)} It "
                    f"has {', '.join(known)}; test others with measures=."
                )
        z = self._statistics()["z"].T[[known.index(name) for name in names]]
        drawn = [ch_type in (None, x) for x in self.info.get_channel_types()]
        end = np.fmax.reduce(abs(z[:, drawn]), axis=None, initial=5.0)
        maps = [
            (values, self.info, MEASURES[name].label)
            for name, values in zip(names, z, strict=True)
        ]
        return plot_groups(
            [("z (SDs above the surrogates)", maps)],
            Style(
                [check_mask(mask, len(self.ch_names))] * len(maps),
                sphere,
                extrapolate,
                colorbar,
            ),
            ch_type=ch_type,
            vlim=(
                -end if vlim[0] is None else vlim[0],
                end if vlim[1] is None else vlim[1],
            ),
            cmap=cmap or DIVERGING,
            axes=axes,
            show=show,
        )

    @fill_doc
    def save(self, fname: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Save the result, whole or not at all, for :func:`~mne_recurrence.read_rqa`.

        Parameters
        ----------
        fname : path-like
            The file, which ends in ``.h5``.
        %(overwrite)s
        """
        write_state(fname, type(self).__name__, self._state, overwrite=overwrite)

    def _summary(self) -> dict[str, str]:
        p = self._statistics()["p_corrected"]
        return {
            "Size": f"{len(self.ch_names)} channels, {self.n_surrogates} surrogates",
            "Parameters": describe(self.params),
            "Measures": ", ".join(self.measures),
            "Significant": f"{(p <= 0.05).sum()} of {np.isfinite(p).sum()} with "
            "p_corrected ≤ 0.05",
        }

    def __repr__(self) -> str:
        return f"<{type(self).__name__} | {' | '.join(self._summary().values())}>"

    def _repr_html_(self) -> str:
        rows = self._summary() | {"Channels": list_some(self.ch_names)}
        return html_table(type(self).__name__, rows)
