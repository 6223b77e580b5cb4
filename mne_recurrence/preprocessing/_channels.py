"""Flat and noisy EEG channels."""

import mne
import numpy as np
import pandas as pd

from .._signals import as_signals
from .._utils import fill_doc, verbose
from ._sinc import convolve, review_kernels
from ._spans import check_raw

_MIN_CHANNELS = 8
_MIN_SECONDS = 5.0
_FLAT = 0.01  # of the median amplitude
_LOUD, _VERY_LOUD = 2.0, 20.0  # times the median amplitude
_OUTLYING = 3.0  # robust SDs of the log amplitude
_SHARED = 0.8  # a correlation with another channel, as blinks and alpha give


def eeg_names(raw: mne.io.BaseRaw) -> list[str]:
    """Return the EEG channels, bad ones included, if there are enough to clean."""
    check_raw(raw)
    names = [raw.ch_names[k] for k in mne.pick_types(raw.info, eeg=True, exclude=())]
    if len(names) < _MIN_CHANNELS or raw.times[-1] < _MIN_SECONDS:
        raise ValueError(
            f"Cleaning needs at least {_MIN_CHANNELS} EEG channels and "
            f"{_MIN_SECONDS:g} s, but the recording has {len(names)} and "
            f"{raw.times[-1]:.3g} s. Clean before picking channels or cropping."
        )
    return names


@verbose
@fill_doc()
def find_bad_channels(
    raw: mne.io.BaseRaw, *, verbose: bool | str | int | None = None
) -> pd.DataFrame:
    """Find the flat and the noisy EEG channels.

    The data is filtered at 1-40 Hz, and "bad" annotations are left out. A channel is

    - *flat* if its SD is under 1% of the median channel's;
    - *noisy* if, against the median reference, its SD is over 20 times the median
      channel's; or is over twice that, an outlier (3 robust SDs on a log scale), and
      correlates under 0.8 with every other channel. Blinks and alpha waves are large
      too, but neighbours share them.

    Parameters
    ----------
    raw : mne.io.Raw
        The recording, with at least 8 EEG channels.
    %(verbose)s

    Returns
    -------
    table : DataFrame
        Indexed by ``channel``: the ``sd`` in volts, its ``ratio`` to the median
        channel's, the highest ``correlation`` with another channel, and the ``status``:
        "good", "flat", "noisy", "nan" if it has NaNs outside "bad" annotations or is
        annotated as bad for half of the time, or "marked" if it is in ``info["bads"]``.

    %(scheurich_2025)s

    Examples
    --------
    >>> from mne_recurrence.datasets import simulate_duet
    >>> from mne_recurrence.preprocessing import find_bad_channels
    >>> raw = simulate_duet(n_trials=1).raws[0]
    >>> raw["T7"] = 0
    >>> find_bad_channels(raw).query("status != 'good'")["status"].to_dict()
    {'T7': 'flat'}
    """
    names = eeg_names(raw)
    data = _review_data(raw, names)
    status = pd.Series("good", index=pd.Index(names, name="channel"))
    sd = data.std(axis=1)
    # A dead channel is flat only until it is given a new reference.
    status[sd <= max(_FLAT * np.nanmedian(sd), 1e-15)] = "flat"
    status[np.isnan(sd)] = "nan"
    status[status.index.isin(raw.info["bads"])] = "marked"
    live = (status == "good").to_numpy()
    if live.sum() < 3:
        raise ValueError(
            f"Only {live.sum()} of the {len(names)} EEG channels are neither flat, NaN "
            "nor marked bad."
        )
    data = data[live]
    data -= np.median(data, axis=0)
    sd[live] = data.std(axis=1)
    correlation = np.full(len(names), np.nan)
    with np.errstate(all="ignore"):  # a channel that equals the median has no SD
        ratio = sd / np.median(sd[live])
        others = np.nan_to_num(np.corrcoef(data)) - 2 * np.eye(len(data))
        spread = 1.4826 * np.median(np.abs(np.log(ratio[live])))
    correlation[live] = others.max(axis=1)
    is_loud = ratio > max(_LOUD, np.exp(_OUTLYING * spread))
    status[live & ((is_loud & (correlation < _SHARED)) | (ratio > _VERY_LOUD))] = (
        "noisy"
    )
    columns = {"sd": sd, "ratio": ratio, "correlation": correlation, "status": status}
    return pd.DataFrame(columns)


def _review_data(raw: mne.io.BaseRaw, names: list[str]) -> np.ndarray:
    """Return the filtered samples outside bad annotations, at about 100 Hz."""
    signals = as_signals(raw, names)
    kernels, joins = review_kernels(signals.sfreq), signals.joins(0)
    step = max(int(signals.sfreq // 100), 1)
    groups = np.array_split(np.arange(len(names)), len(names) // _MIN_CHANNELS)
    data = np.array(
        [
            convolve(series, kernels, joins)[::step].copy()
            for group in groups
            for series in signals.read(channels=group)[0]
        ]
    )
    # A gap in a few channels is left out of all, unless it is most of one of them.
    usable = ~np.isnan(data).all(axis=0)
    marked = np.zeros(data.shape, bool)
    for start, stop, channel in signals.gaps.get(0, ()):
        marked[
            signals.channels == channel, -(-max(start, 0) // step) : -(-stop // step)
        ] = True
    is_brief = marked[:, usable].sum(axis=1) < usable.sum() / 2
    data = data[:, usable & ~marked[is_brief].any(axis=0)]
    if data.shape[1] < 2 or np.isnan(data).any(axis=1).all():
        raise ValueError(
            "The recording is all annotated as bad, or has NaNs in every channel."
        )
    return data
