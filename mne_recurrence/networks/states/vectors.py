"""The container of leading eigenvectors."""

from __future__ import annotations

import math
import os
from collections.abc import Sequence
from copy import deepcopy
from typing import TYPE_CHECKING, Any, Literal, Self

import mne
import numpy as np

from ..._core.checks import check_option, list_some
from ..._io import read_state, write_state
from ..._signals import Trials, TrialsMixin, as_signals, resolve_picks
from ..._utils import fill_doc, html_table, warn
from .._docs import network_doc

if TYPE_CHECKING:
    import pandas as pd

Limits = tuple[float | None, float | None]


class Windows(TrialsMixin):
    """Values by epoch and window, with what places each window in its recording."""

    def __init__(
        self,
        *,
        data: np.ndarray,  # (n_epochs, ..., n_windows), also for continuous data
        info: mne.Info,
        times: np.ndarray,
        window: float,
        band: Limits,
        trials: Trials | None,
        breaks: np.ndarray,  # (n_epochs, n_windows): a join lies just before
        onsets: np.ndarray,  # the recording's time at each epoch's time 0
    ) -> None:
        self.info, self.times, self.window = info, times, window
        self._data, self._band, self._trials = data, band, trials
        self._breaks, self._onsets = breaks, onsets

    def _layout(self) -> dict[str, Any]:
        """Return the arguments of ``__init__``, but for ``data``."""
        return {
            "info": self.info,
            "times": self.times,
            "window": self.window,
            "band": self._band,
            "trials": self._trials,
            "breaks": self._breaks,
            "onsets": self._onsets,
        }

    def _state(self) -> dict[str, Any]:
        trials = None if self._trials is None else vars(self._trials)
        return {**self._layout(), "data": self._data, "trials": trials}

    @classmethod
    def _from_state(cls, state: dict[str, Any]) -> Self:
        trials = state.pop("trials")
        return cls(**state, trials=trials and Trials(**trials))

    def _tabulate(self, values: dict[str, Any], by_epoch: bool = True) -> pd.DataFrame:
        """Make columns of arrays that broadcast, with the epochs on the first axis."""
        import pandas as pd

        grids = np.broadcast_arrays(*values.values())
        columns = {
            name: grid.flatten() for name, grid in zip(values, grids, strict=True)
        }
        if self._trials is not None and by_epoch:
            columns = self._trials.table(math.prod(grids[0].shape[1:]), columns)
        return pd.DataFrame(columns)

    def _take_epochs(self, index: np.ndarray) -> Self:
        taken = object.__new__(type(self))
        vars(taken).update(
            vars(self),
            info=self.info.copy(),
            _data=self._data[index],
            _trials=self._require_trials().take(index),
            _breaks=self._breaks[index],
            _onsets=self._onsets[index],
        )
        return taken

    def _shaped(self, data: np.ndarray) -> np.ndarray:
        return (data[0] if self._trials is None else data).copy()

    def _summary(self) -> dict[str, object]:
        epochs = {} if self._trials is None else {"Epochs": len(self)}
        windows = f"{len(self.times)} of {self.window:g} s"
        return {**epochs, "Windows": windows, "Band": describe_band(self._band)}

    def __repr__(self) -> str:
        return one_line(type(self).__name__, self._summary())

    def _repr_html_(self) -> str:
        return html_table(type(self).__name__, self._summary())

    def copy(self) -> Self:
        """Return a deep copy."""
        return deepcopy(self)


@fill_doc()
class LeadingEigenvectors(Windows):
    """The main pattern of phase-locking in each window of a recording.

    It is made by :func:`~mne_recurrence.compute_leading_eigenvectors` or
    :func:`read_leading_eigenvectors`. That of epoched data has ``events``,
    ``event_id``, ``selection`` and ``metadata``, and is indexed as Epochs are.

    Attributes
    ----------
    info : mne.Info
        The nodes.
    times : array, shape (n_windows,)
        The middle of each window, in seconds.
    window : float
        The length of a window, in seconds.

    %(cabral)s

    Examples
    --------
    >>> import mne_recurrence as mr
    >>> epochs = mr.datasets.simulate_states(n_dyads=1, n_epochs=3).epochs[0]
    >>> epochs.compute_leading_eigenvectors(fmin=8, fmax=12)[:2]
    <LeadingEigenvectors | nodes: 12, epochs: 2, windows: 60 of 0.2 s, band: 8 to 12 Hz>
    """

    @property
    def ch_names(self) -> list[str]:
        """The names of the nodes."""
        return list(self.info["ch_names"])

    @property
    def fmin(self) -> float | None:
        """The lower edge of the band in Hz, if any."""
        return self._band[0]

    @property
    def fmax(self) -> float | None:
        """The upper edge of the band in Hz, if any."""
        return self._band[1]

    @network_doc
    def get_data(self, picks: Any = None) -> np.ndarray:
        """Return a copy of the vectors.

        Parameters
        ----------
        picks : str | array-like | slice | None
            The nodes, as in MNE. None is all of them.

        Returns
        -------
        data : array, shape ([n_epochs,] n_nodes, n_windows)
            The vectors, each of unit length over all nodes.
        """
        index = slice(None) if picks is None else resolve_picks(self.info, picks)
        return self._shaped(self._data[:, index])

    def pick(self, picks: Any) -> Self:
        """Keep some nodes, in place, such as those that all recordings have.

        The elements stay as they are, so the vectors are no longer of unit length.

        Parameters
        ----------
        picks : str | array-like | slice
            The nodes, as in MNE.

        Returns
        -------
        vectors : LeadingEigenvectors
            This object.
        """
        index = resolve_picks(self.info, picks)
        self.info = mne.pick_info(self.info, index, verbose="error")
        self._data = self._data[:, index]
        return self

    def drop_channels(
        self,
        ch_names: str | Sequence[str],
        on_missing: Literal["raise", "warn", "ignore"] = "raise",
    ) -> Self:
        """Remove some nodes, in place. As after :meth:`pick`, nothing is rescaled.

        Parameters
        ----------
        ch_names : str | list of str
            The names of the nodes.
        on_missing : 'raise' | 'warn' | 'ignore'
            What to do about a name that no node has.

        Returns
        -------
        vectors : LeadingEigenvectors
            This object.
        """
        check_option("on_missing", on_missing, ("raise", "warn", "ignore"))
        names = [ch_names] if isinstance(ch_names, str) else list(ch_names)
        if missing := [name for name in names if name not in self.ch_names]:
            message = (
                f"There is no node {list_some(map(repr, missing))} to drop. Give names "
                f"among {list_some(self.ch_names)}, or on_missing='ignore'."
            )
            if on_missing == "raise":
                raise ValueError(message)
            if on_missing == "warn":
                warn(message)
        kept = [k for k, name in enumerate(self.ch_names) if name not in names]
        if not kept:
            raise ValueError(
                "Dropping these nodes would leave none. Keep at least one."
            )
        return self.pick(kept)

    def to_data_frame(self, picks: Any = None) -> pd.DataFrame:
        """Return a tidy table.

        Parameters
        ----------
        picks : str | array-like | slice | None
            The nodes, as in MNE. None is all of them.

        Returns
        -------
        table : pandas.DataFrame
            A row for each epoch, ``node`` and ``time`` (the middle of the window, in
            seconds), with the ``element`` of the vector, which is NaN in a gap. Rows
            of epochs also have their ``condition``, ``epoch`` and metadata.
        """
        index = slice(None) if picks is None else resolve_picks(self.info, picks)
        nodes = np.array(self.ch_names, dtype=object)[index, None]
        return self._tabulate(
            {"node": nodes, "time": self.times, "element": self._data[:, index]}
        )

    @network_doc
    def save(self, fname: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Save the vectors, for :func:`read_leading_eigenvectors`.

        Parameters
        ----------
        %(fname)s
        %(overwrite)s
        """
        write_state(fname, "LeadingEigenvectors", self._state(), overwrite=overwrite)

    def _summary(self) -> dict[str, object]:
        return {"Nodes": len(self.ch_names), **super()._summary()}


@network_doc
def read_leading_eigenvectors(fname: str | os.PathLike[str]) -> LeadingEigenvectors:
    """Read what :meth:`LeadingEigenvectors.save` wrote.

    Parameters
    ----------
    %(fname)s

    Returns
    -------
    vectors : LeadingEigenvectors
        The vectors.

    Examples
    --------
    >>> import mne_recurrence as mr
    >>> epochs = mr.datasets.simulate_states(n_dyads=1, n_epochs=2).epochs[0]
    >>> epochs.compute_leading_eigenvectors(fmin=8, fmax=12).save("vectors.h5")
    >>> mr.networks.read_leading_eigenvectors("vectors.h5").window
    0.2
    """
    _, state = read_state(fname, ["LeadingEigenvectors"])
    return LeadingEigenvectors._from_state(state)


def as_recordings(vectors: Any) -> list[LeadingEigenvectors]:
    """Return one recording's vectors, or many, as a list."""
    is_one = isinstance(vectors, LeadingEigenvectors | np.ndarray | str | dict)
    is_one = is_one or hasattr(vectors, "info") or not hasattr(vectors, "__iter__")
    recordings = [_as_vectors(each) for each in ([vectors] if is_one else vectors)]
    if not recordings:
        raise ValueError("vectors is empty. Pass those of at least one recording.")
    return recordings


def _as_vectors(item: Any) -> LeadingEigenvectors:
    if isinstance(item, LeadingEigenvectors):
        return item
    if not isinstance(item, np.ndarray) or item.ndim not in (2, 3):
        raise TypeError(
            "vectors must be what compute_leading_eigenvectors returns, an array of "
            "shape ([n_epochs,] n_nodes, n_windows), or a list of those, but got "
            f"{type(item).__name__}."
        )
    signals = as_signals(item)
    n_epochs, _, n_windows = signals.shape
    return LeadingEigenvectors(
        data=signals.read(),
        info=signals.info,
        times=signals.times,
        window=1.0,
        band=(None, None),
        trials=signals.trials,
        breaks=np.zeros((n_epochs, n_windows), bool),
        onsets=np.arange(n_epochs) * float(n_windows),
    )


def describe_band(band: Limits) -> str:
    """Put a band into words."""
    fmin, fmax = band
    if fmax is None:
        return "unfiltered" if fmin is None else f"above {fmin:g} Hz"
    return f"below {fmax:g} Hz" if fmin is None else f"{fmin:g} to {fmax:g} Hz"


def one_line(title: str, rows: dict[str, object]) -> str:
    """Lay out the rows of an HTML repr as a plain one."""
    items = [f"{name.lower()}: {value}" for name, value in rows.items()]
    return f"<{title} | {list_some(items, len(items))}>"
