"""Choosing a channel by its power."""

from collections.abc import Mapping
from typing import Any

import mne
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import signal

from .._core.checks import list_some
from .._signals import Signals, as_signals, is_flat
from .._utils import fill_doc, verbose, warn


@verbose
@fill_doc()
def rank_channels(
    inst: Any,
    frequencies: ArrayLike,
    *,
    picks: Any = None,
    exclude: Any = "bads",
    verbose: bool | str | int | None = None,
) -> pd.DataFrame:
    """Rank the channels by their log power at some frequencies.

    The power of each Hann-windowed epoch is taken at exactly these frequencies. Its
    logarithm is averaged over frequencies and epochs, and then over recordings.

    Parameters
    ----------
    inst : Epochs | list of Epochs | dict of Epochs
        The epochs of one or more people, with channels of one type.
    frequencies : float | list of float
        The frequencies, such as the tapping rates, in Hz.
    %(picks)s
    %(exclude)s
    %(verbose)s

    Returns
    -------
    ranking : DataFrame
        Indexed by ``channel``, strongest first, with ``log_power``: the base-10
        logarithm of the spectral density in V²/Hz, or the channels' own unit. A channel
        that is bad, flat or absent in any recording is NaN, and comes last.

    %(scheurich_2019)s

    Examples
    --------
    >>> from mne_recurrence.datasets import simulate_duet
    >>> from mne_recurrence.preprocessing import rank_channels
    >>> rank_channels(simulate_duet(n_trials=2).epochs, 1.89).index[0]
    'C1'
    """
    items = list(inst.values()) if isinstance(inst, Mapping) else inst
    items = items if isinstance(items, list | tuple) else [items]
    if not items or not all(isinstance(item, mne.BaseEpochs) for item in items):
        raise TypeError(
            "inst must be Epochs, or a list or dict of them. Cut a continuous "
            "recording with cut_trials first."
        )
    wanted = np.ravel(np.asarray(frequencies, dtype=float))
    powers = [
        _log_power(as_signals(item, picks, exclude=exclude), wanted) for item in items
    ]
    mean = pd.concat(powers, axis=1, sort=False).mean(axis=1, skipna=False)
    if mean.isna().any():
        warn(
            f"{list_some(mean.index[mean.isna()])} cannot be ranked: bad, flat or "
            "absent in a recording. Interpolate bad channels first."
        )
    mean = mean.sort_values(ascending=False).rename_axis("channel")
    return mean.to_frame("log_power")


def _log_power(signals: Signals, frequencies: np.ndarray) -> pd.Series:
    types = set(signals.info.get_channel_types())
    if len(types) > 1:
        raise ValueError(
            f"The power of {list_some(sorted(types))} channels cannot be compared. "
            "Choose one type with picks."
        )
    lowest, highest = signals.sfreq / signals.n_times, signals.sfreq / 2
    if not len(frequencies) or not all(lowest <= f < highest for f in frequencies):
        raise ValueError(
            f"frequencies must be from {lowest:.3g} Hz (one cycle in an epoch) to "
            f"below {highest:g} Hz, but got {frequencies.tolist()}."
        )
    window = signal.get_window("hann", signals.n_times)
    waves = window * np.exp(-2j * np.pi * np.outer(frequencies, signals.times))
    waves *= np.sqrt(2 / signals.sfreq / np.sum(window**2))
    logs = []
    for epoch in range(signals.shape[0]):
        data = signals.read(slice(epoch, epoch + 1))[0]
        data[is_flat(data)] = np.nan
        power = np.abs((data - data.mean(axis=1, keepdims=True)) @ waves.T) ** 2
        logs.append(np.log10(power).mean(axis=1))
    return pd.DataFrame(logs, columns=signals.ch_names).mean()
