"""The states of a recording, window by window, and their statistics."""

from __future__ import annotations

import os
from copy import deepcopy
from typing import TYPE_CHECKING, Any, Literal

import mne
import numpy as np

from ..._core.checks import check_option
from ..._io import read_state, write_state
from ..._utils import fill_doc
from ...viz.states import plot_sequence, plot_transitions
from .._docs import network_doc
from .vectors import Windows

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


@fill_doc()
class StateSequence(Windows):
    """The phase-locking state in each window of a recording.

    It is made by :meth:`LEiDA.predict`, and read from a file by
    :func:`~mne_recurrence.networks.read_state_sequence`. That of epoched data has
    ``events``, ``event_id``, ``selection`` and ``metadata``, and is indexed as Epochs
    are. The statistics pool its epochs. No visit or transition crosses a gap, a join
    or the end of an epoch.

    Attributes
    ----------
    n_states : int
        The number of states.
    times : array, shape (n_windows,)
        The middle of each window, in seconds.
    window : float
        The length of a window, in seconds.

    %(cabral)s

    Examples
    --------
    >>> import mne_recurrence as mr
    >>> epochs = mr.datasets.simulate_states(n_dyads=1, n_epochs=4).epochs[0]
    >>> vectors = epochs.compute_leading_eigenvectors(fmin=8, fmax=12)
    >>> sequence = mr.LEiDA(4, n_init=2).fit(vectors).predict(vectors)
    >>> sequence[:2].transitions.shape
    (4, 4)
    >>> list(sequence.to_data_frame("recording").columns)
    ['state', 'occupancy', 'dwell_time', 'n_visits']
    """

    def __init__(self, *, centers: np.ndarray, data: np.ndarray, **layout: Any) -> None:
        super().__init__(data=data, **deepcopy(layout))
        self.n_states, self._centers = len(centers), centers.copy()

    @property
    def labels(self) -> np.ndarray:
        """The state of each window, shape ([n_epochs,] n_windows); -1 in a gap."""
        return self._shaped(self._data)

    @property
    def occupancy(self) -> np.ndarray:
        """Each state's share of the windows that have one, shape (n_states,)."""
        return self._statistics(pooled=True)["occupancy"][0]

    @property
    def dwell_time(self) -> np.ndarray:
        """The mean length of a visit in seconds, shape (n_states,); NaN with none."""
        return self._statistics(pooled=True)["dwell_time"][0]

    @property
    def transitions(self) -> np.ndarray:
        """The probability of the next window's state, as [from, to].

        The diagonal is that of staying. A row sums to 1, or is NaN if no window follows
        that state.
        """
        before, after = self._data[:, :-1], self._data[:, 1:]
        counted = (before >= 0) & (after >= 0) & ~self._breaks[:, 1:]
        counts = np.zeros((self.n_states, self.n_states))
        np.add.at(counts, (before[counted], after[counted]), 1)
        return _ratio(counts, counts.sum(axis=1, keepdims=True))

    def _visits(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """Return each visit's epoch, first window, number of windows and state."""
        begins = self._breaks | (np.diff(self._data, axis=1, prepend=-2) != 0)
        epochs, windows = np.nonzero(begins)
        lengths = np.diff(np.flatnonzero(begins), append=begins.size)
        states = self._data[begins]
        real = states >= 0
        return epochs[real], windows[real], lengths[real], states[real]

    def _statistics(self, pooled: bool) -> dict[str, np.ndarray]:
        """Return arrays of shape (n_epochs, n_states), with one row if pooled."""
        epochs, _, lengths, states = self._visits()
        shape = (1 if pooled else len(self._data), self.n_states)
        n_visits, n_windows = np.zeros(shape, int), np.zeros(shape, int)
        cells = (np.zeros_like(epochs) if pooled else epochs, states)
        np.add.at(n_visits, cells, 1)
        np.add.at(n_windows, cells, lengths)
        return {
            "occupancy": _ratio(n_windows, n_windows.sum(axis=1, keepdims=True)),
            "dwell_time": _ratio(n_windows, n_visits) * self.window,
            "n_visits": n_visits,
        }

    def to_data_frame(
        self, by: Literal["epoch", "recording", "window"] = "epoch"
    ) -> pd.DataFrame:
        """Return a tidy table.

        Parameters
        ----------
        by : 'epoch' | 'recording' | 'window'
            'epoch' gives a row for each epoch and ``state``, with its ``occupancy``,
            ``dwell_time`` in seconds and ``n_visits``. 'recording' pools the epochs.
            'window' gives the ``time`` and ``state`` of each window.

        Returns
        -------
        table : pandas.DataFrame
            Rows that belong to an epoch also have its ``condition``, ``epoch`` and
            metadata.
        """
        check_option("by", by, ("epoch", "recording", "window"))
        if by == "window":
            values = {"time": self.times, "state": self._data}
        else:
            values = {
                "state": np.arange(self.n_states),
                **self._statistics(by != "epoch"),
            }
        return self._tabulate(values, by_epoch=by != "recording")

    def to_annotations(self) -> mne.Annotations:
        """Return an annotation for each visit, described as ``"state/<number>"``.

        Returns
        -------
        annotations : mne.Annotations
            For the ``set_annotations`` of the Raw or Epochs that the states came from.
            The epochs of an array are laid end to end.
        """
        epochs, windows, lengths, states = self._visits()
        first_samples = self.times - (self.window - 1 / self.info["sfreq"]) / 2
        return mne.Annotations(
            self._onsets[epochs] + first_samples[windows],
            lengths * self.window,
            [f"state/{state}" for state in states],
            orig_time=None if self._trials is None else self.info["meas_date"],
        )

    @network_doc
    def plot(self, *, axes: Any = None, show: bool = True) -> Figure:
        """Draw the states over time, with a row for each epoch.

        Continuous data has a row for each state instead.

        Parameters
        ----------
        %(axes)s
        %(show)s

        Returns
        -------
        figure : matplotlib.figure.Figure
            The figure.
        """
        span = (self.times[0] - self.window / 2, self.times[-1] + self.window / 2)
        return plot_sequence(self.labels, self.n_states, span, axes=axes, show=show)

    @network_doc
    def plot_transitions(self, *, axes: Any = None, show: bool = True) -> Figure:
        """Draw the matrix of transition probabilities.

        Parameters
        ----------
        %(axes)s
        %(show)s

        Returns
        -------
        figure : matplotlib.figure.Figure
            The figure.
        """
        return plot_transitions(self.transitions, axes=axes, show=show)

    @network_doc
    def save(self, fname: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Save the sequence, for :func:`~mne_recurrence.networks.read_state_sequence`.

        Parameters
        ----------
        %(fname)s
        %(overwrite)s
        """
        state = {**self._state(), "centers": self._centers}
        write_state(fname, "StateSequence", state, overwrite=overwrite)

    def _summary(self) -> dict[str, object]:
        return {"States": self.n_states, **super()._summary()}


@network_doc
def read_state_sequence(fname: str | os.PathLike[str]) -> StateSequence:
    """Read what :meth:`mne_recurrence.StateSequence.save` wrote.

    Parameters
    ----------
    %(fname)s

    Returns
    -------
    sequence : StateSequence
        The states. :func:`compare_states` takes it with others of the same fit.

    %(cabral)s

    Examples
    --------
    >>> import mne_recurrence as mr
    >>> epochs = mr.datasets.simulate_states(n_dyads=1, n_epochs=2).epochs[0]
    >>> vectors = epochs.compute_leading_eigenvectors(fmin=8, fmax=12)
    >>> mr.LEiDA(4, n_init=2).fit(vectors).predict(vectors).save("sequence.h5")
    >>> mr.networks.read_state_sequence("sequence.h5").labels.shape
    (2, 60)
    """
    return StateSequence._from_state(read_state(fname, ["StateSequence"])[1])


def _ratio(counts: np.ndarray, totals: np.ndarray) -> np.ndarray:
    return counts / np.where(totals > 0, totals, np.nan)
