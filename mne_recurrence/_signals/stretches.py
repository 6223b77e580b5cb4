"""Work on each unbroken stretch of a signal alone.

A stretch ends at a break and at a NaN. As in MNE, it runs on through a span that is
only annotated as bad, whose samples were recorded like any other.
"""

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any

import mne
import numpy as np
from numpy.typing import ArrayLike

from .gaps import EVERY, NO_SPANS, breaks_among, find_gaps


def find_stretches(
    valid: np.ndarray, breaks: ArrayLike = ()
) -> Iterator[tuple[slice, slice]]:
    """Yield the stretches of (channels, times), each for neighbours that have it."""
    n_channels, n_times = valid.shape
    firsts = np.flatnonzero((valid[1:] != valid[:-1]).any(axis=1)) + 1
    for first, end in pairwise([0, *firsts.tolist(), n_channels]):
        row = valid[first]
        changes = np.flatnonzero(row[1:] != row[:-1]) + 1
        edges = np.unique(np.r_[0, n_times, changes, breaks]).astype(int).tolist()
        for start, stop in pairwise(edges):
            if row[start]:
                yield slice(first, end), slice(start, stop)


def breaks_by_epoch(inst: Any, channels: np.ndarray) -> list[np.ndarray]:
    """Return the breaks in some channels of each epoch. Raw and Evoked are one."""
    gaps = find_gaps(inst)
    n_epochs = len(inst.events) if isinstance(inst, mne.BaseEpochs) else 1
    n_times, wanted = len(inst.times), [EVERY, *channels]
    every = (gaps.get(epoch, NO_SPANS) for epoch in range(n_epochs))
    return [breaks_among(x[np.isin(x[:, 2], wanted)], n_times) for x in every]


def is_unbroken(inst: Any, channels: np.ndarray) -> bool:
    """Tell whether loaded data is one stretch in each epoch, as MNE takes it to be."""
    if any(map(len, breaks_by_epoch(inst, channels))):
        return False
    return all(np.isfinite(inst.get_data([k])).all() for k in channels)


def map_stretches(
    inst: Any, channels: np.ndarray, function: Callable[[np.ndarray], np.ndarray]
) -> Any:
    """Replace each stretch, as (channels, times), by a function of it, in place."""
    breaks = breaks_by_epoch(inst, channels)

    def run(data: np.ndarray) -> np.ndarray:
        result = np.full(data.shape, np.nan, data.dtype)
        shape = -1, *data.shape[-2:]
        parts = data.reshape(shape), result.reshape(shape), breaks
        for epoch, out, cuts in zip(*parts, strict=True):
            for part in find_stretches(np.isfinite(epoch), cuts):
                out[part] = function(epoch[part])
        return result

    # Of Epochs, MNE hands such a function every channel, whatever the picks.
    if isinstance(inst, mne.BaseEpochs):
        data = inst.get_data(copy=False)
        data[:, channels] = run(data[:, channels])
        return inst
    return inst.apply_function(run, channels, channel_wise=False)
