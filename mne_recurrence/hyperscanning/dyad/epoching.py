"""Cut two continuous recordings at the same moments."""

import re
from collections.abc import Mapping
from typing import Any

import mne
import numpy as np

from ..._signals import ALL, Events, Selection, make_epochs, select_events
from ..._utils import warn
from .members import Pair


def find_events(
    members: Pair, event_id: Any, on_missing: str
) -> tuple[np.ndarray, Any, Any]:
    """Return a's events, their IDs and their metadata; warn if b's lie elsewhere."""
    a = members[0]
    codes = list(event_id.values()) if isinstance(event_id, Mapping) else []
    if event_id is None or isinstance(event_id, Mapping):
        wanted = [ALL] if event_id is None else list(event_id)
    else:
        wanted = np.ravel(np.array(event_id, dtype=object)).tolist()
    if not wanted:
        raise ValueError("event_id is empty. Name an event, or pass None for all.")
    selection = select_events(
        a, wanted, codes=codes, on_missing=on_missing, exact_first=event_id is not None
    )
    check_same_moments(selection.chosen, members[1])
    events, is_chosen = selection.events, selection.is_chosen
    if codes:
        numbers = np.array(codes)[selection.asked_by]
        found = {wanted[k]: codes[k] for k in np.unique(selection.asked_by[is_chosen])}
    else:
        number = _number(a, selection)
        numbers = np.array([number[name] for name in events.names])
        found = {
            name: n for name, n in number.items() if name in events.names[is_chosen]
        }
    samples = np.rint(events.onsets * a.info["sfreq"]).astype(int) + a.first_samp
    table = np.column_stack([samples, np.zeros_like(samples), numbers])
    if (events.notes < 0).all():  # as in MNE, the other triggers count as ignored
        others = events.names[~is_chosen].astype(int)
        table[~is_chosen, 2] = np.where(np.isin(others, [*found.values()]), 0, others)
        return table, found, None
    notes = events.notes[is_chosen]
    extras = [a.annotations.extras[k] if k >= 0 else None for k in notes]
    return table[is_chosen], found, _tabulate(extras)


def _number(raw: Any, selection: Selection) -> dict[str, int]:
    """Give each name a code: a trigger its own, and an annotation the one of MNE."""
    events = selection.events
    number = {name: int(name) for name in sorted(set(events.names[events.notes < 0]))}
    if names := set(events.names[events.notes >= 0]).difference(number):
        pattern = f"(?s)(?:{'|'.join(map(re.escape, names))})\\Z"
        _, auto = mne.events_from_annotations(raw, regexp=pattern, verbose="warning")
        first = max(number.values(), default=0)
        number |= {str(name): first + code for name, code in auto.items()}
    return number


def _tabulate(extras: list[Any]) -> Any:
    import pandas as pd

    return pd.DataFrame([dict(row or {}) for row in extras]) if any(extras) else None


def find_distances(events: Events, other: Any) -> np.ndarray:
    """Return how far each such event of another Raw lies from the nearest of these."""
    theirs = Events.annotated(other)
    if (events.notes < 0).any():
        theirs = theirs.join(Events.triggered(other))
    is_alike = np.isin(theirs.names, events.names)
    is_alike |= (theirs.codes >= 0) & np.isin(theirs.codes, events.codes)
    times = theirs.onsets[is_alike]
    after = np.searchsorted(events.onsets, times)
    neighbours = events.onsets[np.clip([after - 1, after], 0, len(events) - 1)]
    return abs(neighbours - times).min(axis=0)


def same_moment(raw: Any) -> float:
    """Return the seconds by which two marks of one moment may differ."""
    return max(0.01, 2 / raw.info["sfreq"])


def check_same_moments(events: Events, other: Any) -> None:
    """Warn if the second recording has these events at other times."""
    distances = find_distances(events, other)
    if not len(distances):
        return
    # A drift or a pause shows only late, and a missed event only once.
    late = distances[-max(len(distances) // 4, 3) :]
    distance = max(np.median(distances), late.min())
    if distance > same_moment(other):
        warn(
            f"The events of the two recordings lie about {distance:.3g} s apart, and "
            "both are cut at those of the first. If they were recorded on separate "
            "clocks, align them with Dyad.from_triggers or record.read(align=True)."
        )


def cut_epochs(members: Pair, events: np.ndarray, options: dict[str, Any]) -> Pair:
    """Cut both recordings at the same times; ``events`` count the samples of a."""
    a, b = members
    first = make_epochs(a, events, **options)
    shifted = np.asarray(events) + [b.first_samp - a.first_samp, 0, 0]
    return first, make_epochs(b, shifted, **options)


def regular_events(members: Pair, duration: float) -> tuple[np.ndarray, float]:
    """Return the events and the ``tmax`` of consecutive epochs that both cover."""
    a, b = members
    sfreq, n_times = a.info["sfreq"], min(a.n_times, b.n_times)
    length = round(duration * sfreq)
    if not 1 <= length <= n_times:
        raise ValueError(
            f"duration must be between one sample and the {n_times / sfreq:g} s that "
            f"both recordings cover, but got {duration:g}."
        )
    starts = a.first_samp + length * np.arange(n_times // length)
    return starts[:, None] * [1, 0, 0] + [0, 0, 1], (length - 1) / sfreq
