"""The estimated delay and dimension of each series."""

from __future__ import annotations

import os
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import mne
import numpy as np

from ..._io import write_state
from ..._signals import Trials, resolve_picks
from ..._utils import html_table
from ...viz.embedding import plot_embedding
from ..signatures import fill_doc

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class EmbeddingEstimate:
    """The delay and dimension of each epoch and channel, and one value for all.

    Get one from :func:`~mne_recurrence.estimate_embedding`. A series that is flat, or
    has too few valid samples, has NaN throughout.

    Attributes
    ----------
    delay : int
        The median delay, in samples.
    dim : int
        The median dimension, rounded up.
    delays, dims : array, shape ([n_epochs,] n_channels)
        The estimates of each series.
    mutual_information : array, shape ([n_epochs,] n_channels, max_delay + 1)
        In nats, from delay 0 on.
    false_neighbors : array, shape ([n_epochs,] n_channels, max_dim)
        The share of false nearest neighbours at ``delay``, from dimension 1 on.
    ch_names : list of str
        The channels.

    References
    ----------
    Fraser & Swinney (1986), Physical Review A 33, 1134-1140. Kennel et al. (1992),
    Physical Review A 45, 3403-3411.

    Examples
    --------
    >>> import numpy as np, mne_recurrence as mr
    >>> data = np.random.default_rng(0).normal(size=(3, 2, 300))
    >>> mr.estimate_embedding(data).delays.shape
    (3, 2)
    """

    delay: int
    dim: int
    delays: np.ndarray
    dims: np.ndarray
    mutual_information: np.ndarray
    false_neighbors: np.ndarray
    ch_names: list[str]
    _trials: Trials | None
    _ch_types: list[str]

    @fill_doc
    def save(self, fname: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Save the estimate, whole or not at all, for :func:`~mne_recurrence.read_rqa`.

        Parameters
        ----------
        fname : path-like
            The file, which ends in ``.h5``.
        %(overwrite)s
        """
        trials = None if self._trials is None else vars(self._trials)
        state = vars(self) | {"_trials": trials}
        write_state(fname, "EmbeddingEstimate", state, overwrite=overwrite)

    @fill_doc
    def to_data_frame(self, picks: Any = None) -> pd.DataFrame:
        """Return the estimates as a table.

        Parameters
        ----------
        %(result_picks)s

        Returns
        -------
        table : pandas.DataFrame
            A row for each epoch and channel, with ``ch_type``, ``delay`` in samples
            and ``dim``.
        """
        import pandas as pd

        info = mne.create_info(self.ch_names, 1.0, self._ch_types, verbose="error")
        index = resolve_picks(info, "all" if picks is None else picks)
        n_channels, n_epochs = len(index), self.dims.size // len(self.ch_names)
        columns = {
            "channel": [self.ch_names[k] for k in index] * n_epochs,
            "ch_type": [self._ch_types[k] for k in index] * n_epochs,
            "delay": self.delays[..., index].ravel(),
            "dim": self.dims[..., index].ravel(),
        }
        if self._trials is not None:
            columns = self._trials.table(n_channels, columns)
        return pd.DataFrame(columns)

    @fill_doc
    def plot(self, *, axes: Any = None, show: bool = True) -> Figure:
        """Draw both sets of curves, and the distribution of their estimates.

        Parameters
        ----------
        axes : list of matplotlib.axes.Axes | None
            Four axes to draw in. None makes a new figure.
        %(show)s

        %(figure)s
        """
        return plot_embedding(
            (self.mutual_information, self.delays, self.delay),
            (self.false_neighbors, self.dims, self.dim),
            axes=axes,
            show=show,
        )

    def __repr__(self) -> str:
        size = np.isfinite(self.dims).sum()
        return (
            f"<EmbeddingEstimate | delay={self.delay}, dim={self.dim}, {size} series>"
        )

    def _repr_html_(self) -> str:
        rows = {"Delay (samples)": self.delay, "Dimension": self.dim}
        return html_table("EmbeddingEstimate", rows)
