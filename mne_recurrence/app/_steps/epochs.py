"""Epochs from events, of a fixed length, or both."""

from __future__ import annotations

from collections import Counter
from typing import Any, NamedTuple

import numpy as np

from ..._core.checks import list_some
from ..._signals import Selection, make_epochs, select_events
from ..._utils import warn
from ...preprocessing import Spans, cut_spans
from .._options import Options

#: The condition of fixed-length epochs.
NO_CONDITION = "all"
_CURE = (
    "Say what ends a trial: --end-at all ends it at any event, and --end-at with the "
    "names in --events keeps it as it is."
)


class Marks(NamedTuple):
    """The events that begin the trials of a Raw, and those that end them."""

    begin: Selection
    end: Selection | None


def find_marks(raw: Any, options: Options) -> Marks:
    """Resolve ``events`` and ``end_at``."""
    begin, end = (
        names and select_events(raw, names, exact_first=False, on_missing="warn")
        for names in (options.events, options.end_at)
    )
    chosen = begin.chosen
    counts = Counter(chosen.onsets.tolist())
    if (twice := np.array([counts[x] > 1 for x in chosen.onsets.tolist()])).any():
        raise ValueError(
            f"The events {list_some(dict.fromkeys(chosen.names[twice]))} occur at the "
            f"same time, first at {chosen.onsets[twice][0]:g} s. Name only one of them "
            "in events."
        )
    return Marks(begin, end)


def find_spans(raw: Any, marks: Marks, options: Options) -> Spans:
    """Settle how long each trial lasts."""
    is_cut_up = options.epoch_length and options.epoch_tmax is not None
    return Spans(raw, *marks, duration=options.epoch_tmax if is_cut_up else None)


def cut_epochs(raw: Any, spans: Spans | None, options: Options) -> Any:
    """Cut a recording at its trials, or from end to end if there are none."""
    if spans is None:
        epochs = _cut_whole(raw, options.epoch_length, options)
    elif options.epoch_length:
        if (skip := options.epoch_tmin or 0.0) < 0:
            raise ValueError("With epoch_length, epoch_tmin must be 0 or more.")
        epochs = cut_spans(
            raw,
            spans,
            options.epoch_length,
            _CURE,
            offset=skip,
            reject_by_annotation=options.reject_by_annotation,
        )
    else:
        epochs = _cut_around(raw, spans, options)
    if len(epochs.drop_bad(verbose="error")) == 0:
        reasons = sorted({reason for entry in epochs.drop_log for reason in entry})
        raise ValueError(
            f"Every epoch was dropped ({list_some(reasons)}). Use shorter epochs."
        )
    return epochs


def _cut_whole(raw: Any, length: float, options: Options) -> Any:
    n_samples = round(length * raw.info["sfreq"])
    if not 2 <= n_samples <= raw.n_times:
        raise ValueError(
            f"epoch_length={length:g} must be from two samples to the length of the "
            f"recording, {raw.duration:g} s."
        )
    starts = np.arange(raw.n_times // n_samples) * n_samples
    conditions = [NO_CONDITION] * len(starts)
    return _make_epochs(
        raw, starts, conditions, 0.0, (n_samples - 1) / raw.info["sfreq"], options
    )


def _cut_around(raw: Any, spans: Spans, options: Options) -> Any:
    sfreq, tmax, trials = raw.info["sfreq"], options.epoch_tmax, spans.table
    if tmax is None:
        shortest, longest = trials["duration"].min(), trials["duration"].max()
        if spans.is_open.any():
            raise ValueError(
                "The events have no duration. Say where an epoch ends with epoch_tmax "
                "or end_at, or cut the time up to the next event with epoch_length."
            )
        if longest > 1.1 * shortest:
            warn(
                f"The events last from {shortest:g} to {longest:g} s, and every epoch "
                "ends after the shortest. Set epoch_tmax or epoch_length to choose."
            )
        tmax = (round(shortest * sfreq) - 1) / sfreq
        spans.warn_of_others(trials["onset"].to_numpy() + tmax, _CURE)
    starts = np.rint(trials["onset"].to_numpy() * sfreq).astype(int)
    tmin = options.epoch_tmin or 0.0
    epochs = _make_epochs(raw, starts, list(trials["condition"]), tmin, tmax, options)
    if options.end_at:
        is_over = trials["duration"].to_numpy()[epochs.selection] < tmax - 0.5 / sfreq
        epochs.drop(np.flatnonzero(is_over), "TRIAL_ENDED")
    return epochs


def _make_epochs(
    raw: Any,
    starts: np.ndarray,
    conditions: list[str],
    tmin: float,
    tmax: float,
    options: Options,
) -> Any:
    event_id = {name: code for code, name in enumerate(sorted(set(conditions)), 1)}
    codes = [event_id[name] for name in conditions]
    events = np.column_stack([starts + raw.first_samp, np.zeros_like(starts), codes])
    cut: dict[str, Any] = {"tmin": tmin, "tmax": tmax, "baseline": None}
    cut["reject_by_annotation"] = options.reject_by_annotation
    return make_epochs(raw, events, event_id=event_id, proj=False, **cut)
