"""Trigger channels, and the bits in them that are no triggers.

BioSemi's channel "Status" has the triggers in its lower 16 bits. Bit 16 rises when the
amplifier starts a new stretch, and the bits above it tell of its speed and battery.
"""

import re
from typing import Any

import mne
import numpy as np
from mne.io.constants import FIFF

TRIGGER_BITS = (1 << 16) - 1
_NEW_STRETCH = 1 << 16


def status_channels(info: mne.Info) -> list[int]:
    """Return the positions of the stim channels that have BioSemi's layout."""
    return [
        k
        for k, channel in enumerate(info["chs"])
        if channel["kind"] == FIFF.FIFFV_STIM_CH
        and re.search(r"(?i)(?<![a-z])status(?![a-z])", channel["ch_name"])
    ]


def find_restarts(status: np.ndarray) -> np.ndarray:
    """Return the samples at which a new stretch begins, from (channels, times)."""
    is_set = (np.nan_to_num(status).astype(np.int64) & _NEW_STRETCH > 0).any(axis=0)
    return np.flatnonzero(is_set[1:] & ~is_set[:-1]) + 1


def find_triggers(raw: Any, stim_channel: Any = None) -> tuple[np.ndarray, np.ndarray]:
    """Return the events of the stim channels, and their codes less any resting bits.

    The inputs of a BioSemi amplifier that nothing is wired to are high throughout, so
    that trigger 7 may read 65287.
    """
    if stim_channel is None and "stim" not in raw.get_channel_types():
        return np.empty((0, 3), int), np.empty(0, int)
    status = status_channels(raw.info)
    if stim_channel is not None:
        status = [k for k in status if raw.ch_names[k] in np.ravel(stim_channel)]
    events = mne.find_events(
        raw,
        stim_channel,
        shortest_event=1,
        mask=TRIGGER_BITS if status else None,
        verbose="warning",
    ).astype(int)
    resting = 0
    if status and len(events):
        values = raw.get_data(status, verbose="warning").astype(np.int64)
        resting = int(np.bitwise_and.reduce(values, axis=None))
    return events, events[:, 2] & ~resting
