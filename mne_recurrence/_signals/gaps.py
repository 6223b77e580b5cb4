"""The gaps and breaks of a recording, from every place that tells of them.

Both are rows of (start, stop, channel), in samples. An empty span is a break, between
the samples ``start - 1`` and ``start``. The channel is an index, or ``EVERY``.
"""

from collections.abc import Iterable
from typing import Any

import mne
import numpy as np

from .clock import first_times
from .edf import layout_of
from .markers import BREAK_NAME, Marker, classify
from .triggers import find_restarts, status_channels

EVERY = -1
NO_SPANS = np.empty((0, 3), int)
# EEGLAB puts a break halfway between two samples, and files round its time.
_TO_NEXT = 0.55


def find_gaps(inst: Any) -> dict[int, np.ndarray]:
    """Return the rows of each epoch that has any. A Raw is epoch 0."""
    if isinstance(inst, mne.io.BaseRaw):
        found: Iterable[np.ndarray] = [_raw_spans(inst)]
    else:
        found = _epochs_spans(inst) if isinstance(inst, mne.BaseEpochs) else ()
    return {epoch: rows for epoch, rows in enumerate(found) if len(rows)}


def breaks_among(spans: np.ndarray, n_times: int) -> np.ndarray:
    """Return each sample that does not continue the one before it."""
    samples = np.unique(spans[spans[:, 0] == spans[:, 1], 0])
    return samples[(samples > 0) & (samples < n_times)]


def find_breaks(raw: mne.io.BaseRaw) -> np.ndarray:
    """Return each sample of a Raw that does not continue the one before it."""
    return breaks_among(_raw_spans(raw), raw.n_times)


def annotate_breaks(raw: mne.io.BaseRaw) -> None:
    """Give each break an annotation that MNE's filters stop at, in place.

    A break then also outlives the channel or the file that told of it.
    """
    mark_breaks_in(raw.annotations, raw)


def mark_breaks_in(notes: mne.Annotations, raw: mne.io.BaseRaw) -> mne.Annotations:
    """Add to some annotations the breaks of a Raw that MNE would not see in them."""
    sfreq = raw.info["sfreq"]
    names = np.array([name.lower() for name in notes.description], dtype=object)
    is_known = (names == BREAK_NAME.lower()) & (notes.duration == 0)
    is_skip = np.array([name.startswith("bad_acq_skip") for name in names], bool)
    ends = notes.onset + notes.duration
    known = np.r_[notes.onset[is_known | is_skip], ends[is_skip]]
    spans = _raw_spans(raw)
    new = np.setdiff1d(
        breaks_among(spans[spans[:, 2] == EVERY], raw.n_times),
        np.rint((known - raw.first_time) * sfreq),
    )
    for onset in raw.first_time + new / sfreq:
        notes.append(onset, 0.0, BREAK_NAME)
    return notes


def _raw_spans(raw: mne.io.BaseRaw) -> np.ndarray:
    sfreq = raw.info["sfreq"]
    pauses = np.rint((np.array(layout_of(raw).breaks) - raw.first_time) * sfreq)
    parts = [_Marks(raw).in_samples(raw.first_time, raw.n_times), _as_breaks(pauses)]
    if status := status_channels(raw.info):
        parts.append(_as_breaks(find_restarts(raw.get_data(status, verbose="warning"))))
    return np.concatenate(parts)


def _epochs_spans(epochs: mne.BaseEpochs) -> list[np.ndarray]:
    marks, spans = _Marks(epochs), [NO_SPANS] * len(epochs.events)
    if len(marks.rows):
        spans = [marks.in_samples(x, len(epochs.times)) for x in first_times(epochs)]
    if status := status_channels(epochs.info):
        for k, values in enumerate(epochs.get_data(status, verbose="warning")):
            spans[k] = np.concatenate([spans[k], _as_breaks(find_restarts(values))])
    return spans


def _as_breaks(samples: np.ndarray) -> np.ndarray:
    return np.column_stack([samples, samples, np.full(len(samples), EVERY)]).astype(int)


class _Marks:
    """The annotations that are gaps or breaks, with their times in seconds."""

    def __init__(self, inst: Any) -> None:
        self._sfreq, notes, rows = inst.info["sfreq"], inst.annotations, []
        index = {name: k for k, name in enumerate(inst.ch_names)}
        for k, name in enumerate(() if notes is None else notes.description):
            kind = classify(name)
            if kind in (Marker.EVENT, Marker.STATUS):
                continue
            start, named = notes.onset[k], notes.ch_names[k]
            stop = start + notes.duration[k]
            channels = [index[x] for x in named if x in index] if named else [EVERY]
            for channel in channels:
                if kind is Marker.BREAK:
                    rows.append((start, start, channel, _TO_NEXT, 0))
                    continue
                # However short, a gap in some channels is no break in the others.
                rows.append((start, stop, channel, 0, channel != EVERY))
                if kind is Marker.SKIP:
                    rows += [(x, x, channel, 0, 0) for x in (start, stop)]
        self.rows = np.reshape(rows, (-1, 5))

    def in_samples(self, first_time: float, n_times: int) -> np.ndarray:
        """Return the rows that touch the samples from ``first_time`` on."""
        channels, nudge, shortest = self.rows[:, 2:].T
        exact = (self.rows[:, :2].T - first_time) * self._sfreq
        starts, stops = np.where(nudge > 0, np.floor(exact + nudge), np.rint(exact))
        stops = np.maximum(stops, starts + shortest)
        spans = np.column_stack([starts, stops, channels]).astype(int)
        return spans[(stops > 0) & (starts < n_times)]
