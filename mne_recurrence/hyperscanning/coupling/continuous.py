"""The trials within continuous data, as its annotations and triggers show them.

The data is ``n_times`` samples of a Raw from its sample ``first``, and samples count
from there.
"""

import mne
import numpy as np

from ..._signals import ALL, Events, select_events


def annotated_trials(
    raw: mne.io.BaseRaw, first: int, n_times: int, shortest: int
) -> np.ndarray:
    """Return the starts and stops of the annotated trials, shape (2, n_trials).

    There are none unless they lie apart and cover at least half of the data.
    """
    events = Events.annotated(raw)
    seconds = np.array([events.onsets, events.onsets + events.durations])
    spans = (np.rint(seconds * raw.info["sfreq"]).astype(int) - first).clip(0, n_times)
    spans = spans[:, spans[1] - spans[0] >= shortest]
    is_apart = (spans[0, 1:] >= spans[1, :-1] - 1).all()
    is_most = 2 * (spans[1] - spans[0]).sum() >= n_times
    return spans if is_apart and is_most else spans[:, :0]


def cut_at_events(
    raw: mne.io.BaseRaw, first: int, n_times: int, longest: int
) -> tuple[np.ndarray, int, list[str]]:
    """Return the starts, the length and the names of epochs that do not overlap."""
    try:
        with mne.use_log_level("error"):
            events = select_events(raw, [ALL]).chosen
    except ValueError:  # there is no event
        return np.empty(0, int), 0, []
    samples = np.rint(events.onsets * raw.info["sfreq"]).astype(int) - first
    steps = np.diff(np.unique(samples))
    length = min(int(np.percentile(steps, 25)), longest) if len(steps) else 0
    chosen, free = [], 0
    for k, sample in enumerate(samples):
        if free <= sample <= n_times - length:
            chosen.append(k)
            free = sample + length
    return samples[chosen], length, events.names[chosen].tolist()
