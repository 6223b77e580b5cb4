"""Where the epochs of an Epochs object lie in their recording."""

import mne
import numpy as np


def event_sfreq(epochs: mne.BaseEpochs) -> float:
    """Return the rate that the events count in, which resampling leaves as it was."""
    # MNE does not tell it, but shows where time 0 of the recording lies in an epoch.
    with mne.use_log_level("error"):
        probe = epochs[int(np.argmax(epochs.events[:, 0]))]
        probe.set_annotations(mne.Annotations(0.0, 1e12, "probe"))
        found = probe.get_annotations_per_epoch()[0]
    if not found or not found[0][0]:
        return float(epochs.info["sfreq"])
    return float(f"{probe.events[0, 0] / -found[0][0]:.14g}")


def unshifted_tmin(epochs: mne.BaseEpochs) -> float:
    """Return the time from each event to the first sample of its epoch, in seconds.

    This is ``tmin``, unless ``shift_time`` has moved the times and left the events.
    """
    # Nothing public tells of a shift. Without this attribute, none is assumed.
    cut_at = getattr(epochs, "_raw_times", epochs.times)
    is_known = epochs.preload and len(cut_at) == len(epochs.times)
    return float(cut_at[0] if is_known else epochs.times[0])


def first_times(epochs: mne.BaseEpochs) -> np.ndarray:
    """Return the time of each epoch's first sample, as annotations count it."""
    return epochs.events[:, 0] / event_sfreq(epochs) + unshifted_tmin(epochs)
