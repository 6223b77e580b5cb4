"""What MNE's readers and mne-bids leave out of a recording, or misplace."""

from typing import Any

import mne
import numpy as np

from .._signals import BREAK_NAME, annotate_breaks, find_breaks, layout_of

_WITH_MARKERS = {
    ".eeg": ".vhdr",
    ".set": ".set",
    ".fdt": ".set",
    ".fif": ".fif",
    ".edf": ".edf",
    ".bdf": ".bdf",
}


def complete_recording(raw: Any, *, has_own_events: bool = True) -> Any:
    """Mark every break of a Raw that was just opened, in place.

    mne-bids replaces a file's markers by the rows of ``events.tsv``, which often lack
    the breaks. Without ``has_own_events``, those are read from the file again.
    """
    layout = layout_of(raw)
    if has_own_events and layout.notes:
        onsets, durations, texts = zip(*layout.notes, strict=True)
        parts = [text.partition("@@") for text in texts]  # as MNE names a channel
        named = [x[2] in raw.ch_names for x in parts]
        names = [
            x[0] if has else "".join(x) for x, has in zip(parts, named, strict=True)
        ]
        channels = [x[2:] if has else () for x, has in zip(parts, named, strict=True)]
        notes = mne.Annotations(onsets, durations, names, ch_names=channels)
        raw.set_annotations(notes, emit_warning=False)
    if not has_own_events and (original := _reopen(raw)) is not None:
        for sample in np.setdiff1d(find_breaks(original), find_breaks(raw)):
            onset = raw.first_time + sample / raw.info["sfreq"]
            raw.annotations.append(onset, 0.0, BREAK_NAME)
    annotate_breaks(raw)
    # MNE resamples the slower channels anew for each part that it reads.
    is_gdf = str(raw.filenames[0]).lower().endswith(".gdf")
    return raw.load_data() if layout.has_mixed_rates or is_gdf else raw


def _reopen(raw: Any) -> Any:
    path = raw.filenames[0]
    if path is None or path.suffix.lower() not in _WITH_MARKERS:
        return None
    if path.suffix in _WITH_MARKERS:
        path = path.with_suffix(_WITH_MARKERS[path.suffix])
    if not path.is_file():
        return None
    options = {"allow_maxshield": "yes"} if path.suffix == ".fif" else {}
    with mne.use_log_level("error"):
        return complete_recording(mne.io.read_raw(path, **options))
