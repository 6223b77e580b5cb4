"""Steps that mix channels, and so would carry one channel's gap into the others."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import mne
import numpy as np
from numpy.typing import ArrayLike

from .convert import as_signals
from .gaps import EVERY, find_gaps

_MOST_SAMPLES = 20_000


class Patches:
    """Stands in for the gaps of single channels while the channels are mixed.

    Each missing sample is predicted from the other channels of its type at that time.
    """

    def __init__(self, inst: Any, channels: np.ndarray) -> None:
        """Patch some channels of a loaded Raw or Epochs, in place."""
        self._inst, self._channels = inst, channels
        data = self._read()
        self._was_nan = ~np.isfinite(data)
        missing = self._was_nan
        if any((x[:, 2] != EVERY).any() for x in find_gaps(inst).values()):
            missing = np.isnan(np.hstack([*as_signals(inst, channels).read()]))
        if not missing.any():
            return
        types = np.array(inst.get_channel_types(channels))
        for kind in set(types):
            rows = types == kind
            data[rows] = _predict(data[rows], missing[rows])
        self._write(np.where(np.isfinite(data), data, 0.0))

    def remove(self, also: ArrayLike = ()) -> None:
        """Put the NaNs back. The annotations have stayed.

        The channels ``also`` were made from the others, and so lack what all lack.
        """
        if self._was_nan.any():
            self._write(np.where(self._was_nan, np.nan, self._read()))
        if np.size(also) and (blank := self._was_nan.all(axis=0)).any():
            self._inst[also, :] = np.where(blank, np.nan, self._inst.get_data(also))

    @contextmanager
    def lifted(self) -> Iterator[None]:
        """Show the NaNs for a while, to a step that must not learn from patches."""
        patched = self._read() if self._was_nan.any() else None
        self.remove()
        yield
        if patched is not None:
            self._write(patched)

    def _read(self) -> np.ndarray:
        data = self._inst.get_data(self._channels, verbose="warning")
        return np.hstack(data) if data.ndim == 3 else data

    def _write(self, data: np.ndarray) -> None:
        if isinstance(self._inst, mne.io.BaseRaw):
            self._inst[self._channels, :] = data
        else:
            epochs = data.reshape(len(data), len(self._inst), -1).swapaxes(0, 1)
            self._inst.get_data(copy=False)[:, self._channels] = epochs


def _predict(data: np.ndarray, missing: np.ndarray) -> np.ndarray:
    """Fill in, by least squares, each time at which some channels are there."""
    partly = np.flatnonzero(missing.any(axis=0) & ~missing.all(axis=0))
    patterns, which = np.unique(missing[:, partly], axis=1, return_inverse=True)
    whole = np.flatnonzero(~missing.any(axis=0))
    sample = data[:, whole[:: len(whole) // _MOST_SAMPLES + 1]]
    for k, lacks in enumerate(patterns.T):
        times = partly[which.ravel() == k]
        known = data[np.ix_(~lacks, times)]
        guess = known.mean(axis=0)
        if sample.shape[1] > 10 * len(data):
            mean = sample.mean(axis=1, keepdims=True)
            centred = (sample - mean).T
            weights = np.linalg.lstsq(centred[:, ~lacks], centred[:, lacks], 1e-6)[0]
            guess = mean[lacks] + weights.T @ (known - mean[~lacks])
        data[np.ix_(lacks, times)] = guess
    return data


def waiting_projectors(info: mne.Info, ch_names: list[str]) -> list[str]:
    """Return the names of the projectors that would change some channels."""
    waiting = [proj for proj in info["projs"] if not proj["active"]]
    good = set(ch_names).difference(info["bads"]) if waiting else set()
    return [x["desc"] for x in waiting if good.intersection(x["data"]["col_names"])]


def apply_projectors(inst: Any) -> list[str]:
    """Apply the projectors that wait, in place, and return their names."""
    names = waiting_projectors(inst.info, inst.ch_names)
    if names:
        inst.load_data()
        bads = np.isin(inst.ch_names, inst.info["bads"])
        # MNE multiplies all channels by one matrix, and 0 times NaN is NaN.
        patches = [Patches(inst, np.flatnonzero(x)) for x in (bads, ~bads) if x.any()]
        inst.apply_proj(verbose="warning")
        for each in patches:
            each.remove()
    return names
