"""Cut epochs, with the same gaps as every other step sees."""

from typing import Any

import mne
import numpy as np

from .channels import is_data
from .gaps import mark_breaks_in
from .markers import Marker, classify


def make_epochs(
    raw: mne.io.BaseRaw,
    events: np.ndarray,
    *,
    reject_by_annotation: bool = True,
    **options: Any,
) -> mne.Epochs:
    """Call ``mne.Epochs``, which would drop an epoch for a gap in any one channel.

    An epoch is dropped here for a gap in all of its data channels. It keeps other gaps,
    and the breaks, as annotations, which the analyses honour.
    """
    preload = options.pop("preload", False)
    epochs = mne.Epochs(raw, events, reject_by_annotation=False, **options)
    epochs.set_annotations(mark_breaks_in(raw.annotations.copy(), raw), "ignore")
    if reject_by_annotation:
        _drop_in_gaps(epochs, raw.info["sfreq"], options)
    return epochs.load_data() if preload else epochs


def _drop_in_gaps(epochs: mne.Epochs, sfreq: float, options: dict[str, Any]) -> None:
    types = zip(epochs.ch_names, epochs.get_channel_types(), strict=True)
    brain = {name for name, kind in types if is_data(kind)} or set(epochs.ch_names)
    first, last = (
        round(sfreq * (time if options.get(key) is None else options[key]))
        for key, time in (("reject_tmin", epochs.tmin), ("reject_tmax", epochs.tmax))
    )
    samples = epochs.events[:, 0]
    reasons = np.full(len(samples), "", dtype=object)
    for note in reversed(list(epochs.annotations)):
        is_gap = classify(note["description"]) in (Marker.GAP, Marker.SKIP)
        if is_gap and brain <= set(note.get("ch_names") or brain):
            # A span that ends where an epoch begins, but for rounding, leaves it whole.
            start = note["onset"] * sfreq + 0.01
            stop = (note["onset"] + note["duration"]) * sfreq - 0.01
            touches = (start < samples + last + 1) & (stop > samples + first)
            reasons[touches] = note["description"]
    for reason in set(reasons) - {""}:
        epochs.drop(np.flatnonzero(reasons == reason), reason, verbose="warning")
        reasons = reasons[reasons != reason]
