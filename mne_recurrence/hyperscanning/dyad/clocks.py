"""The offset and drift between two clocks, from the triggers that both recorded."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..._signals import MAX_DRIFT, Events
from .members import Pair

FEWEST = 3
_N_ANCHORS = 7
_N_NEAR = 8
_N_GUESSES = 24
_CODE_SPACING = 1e7  # seconds; it keeps the triggers of different codes apart


@dataclass(frozen=True)
class ClockAlignment:
    """How the clock of b differed from that of a, before they were aligned.

    What a recorded ``t`` seconds after its start, b recorded
    ``(t - offset) * (1 + drift)`` seconds after its own. Made by
    :meth:`mne_recurrence.Dyad.from_triggers`.

    Attributes
    ----------
    offset : float
        The seconds by which b started later than a. If a recording was paused, this
        holds for the first stretch that the two share.
    drift : float
        The seconds that b's clock gained in each second: 1e-6 is 1 ppm.
    n_triggers : int
        The number of triggers that were found in both recordings.
    max_error : float
        The largest distance of such a trigger from the fitted line, in seconds.

    Examples
    --------
    >>> import mne_recurrence as mr
    >>> raw_a, raw_b = mr.datasets.simulate_duet(n_trials=2, duration=2).raws
    >>> alignment = mr.Dyad.from_triggers(raw_a, raw_b.crop(tmin=0.25)).alignment
    >>> round(alignment.offset, 3), alignment.max_error < 0.001
    (0.25, True)
    """

    offset: float
    drift: float
    n_triggers: int
    max_error: float

    def __str__(self) -> str:
        return (
            f"offset {self.offset:.4f} s, drift {self.drift * 1e6:.1f} ppm, "
            f"{self.n_triggers} triggers within {self.max_error * 1e3:.1f} ms"
        )


class _Triggers(NamedTuple):
    times: np.ndarray  # seconds since the first sample, rising
    codes: np.ndarray


def check_times(times: Any) -> np.ndarray:
    """Return the user's times of shared events, with shape (2, n_events)."""
    if len(times) != 2 or np.ndim(times[0]) != 1 or len(times[0]) != len(times[1]):
        raise ValueError(
            "times must be two lists of equal length: the seconds at which a, and at "
            "which b, recorded the same events."
        )
    both = np.array(times, dtype=float)
    if not np.isfinite(both).all() or len(np.unique(both[0])) < 2:
        raise ValueError("times must be finite, and hold two or more different events.")
    return both


def fit_clocks(groups: list[np.ndarray], tolerance: float) -> ClockAlignment:
    """Fit one drift to groups of times on a and b, each with an offset of its own."""
    on_a, on_b = np.hstack([x - x.mean(axis=1, keepdims=True) for x in groups])
    rate = on_a @ on_b / (on_a @ on_a) if on_a.any() else 1.0
    error = abs(rate * on_a - on_b).max()
    if error > tolerance or abs(rate - 1) > 10 * MAX_DRIFT:
        raise ValueError(
            f"The triggers do not fit two steady clocks: the drift would be "
            f"{(rate - 1) * 1e6:.0f} ppm, with errors of up to {error:.3g} s "
            f"(tolerance={tolerance:g}). Check that they are the same events."
        )
    offset = np.mean(groups[0][0] - groups[0][1] / rate)
    return ClockAlignment(float(offset), float(rate - 1), len(on_a), float(error))


def read_triggers(raws: Pair, stim_channel: str | None) -> list[_Triggers]:
    """Read the stim channels if both have triggers, and otherwise the annotations."""
    found = [Events.triggered(raw, stim_channel) for raw in raws]
    if stim_channel is None and not all(found):
        notes = [Events.annotated(raw) for raw in raws]
        # One amplifier may write as annotations what the other has in a channel.
        has_names = set(notes[0].names) & set(notes[1].names)
        found = (
            notes if has_names else [x or y for x, y in zip(found, notes, strict=True)]
        )
    keys = [events.names.tolist() for events in found]
    if not set(keys[0]) & set(keys[1]):
        keys = [
            [code if code >= 0 else None for code in x.codes.tolist()] for x in found
        ]
    number = {key: k for k, key in enumerate(sorted({*keys[0]} & {*keys[1]} - {None}))}
    triggers = []
    for events, own in zip(found, keys, strict=True):
        numbers = np.array([number.get(key, -1) for key in own], dtype=int)
        triggers.append(_Triggers(events.onsets[numbers >= 0], numbers[numbers >= 0]))
    counts = [len(each.times) for each in triggers]
    if min(counts) < FEWEST:
        raise ValueError(
            f"Alignment needs {FEWEST} shared triggers, but the recordings have "
            f"{counts[0]} and {counts[1]} with codes that both use. Name the "
            "stim_channel, or pass the times of shared events."
        )
    return triggers


def match_triggers(a: _Triggers, b: _Triggers, tolerance: float) -> Pair:
    """Return the times, on each clock, of the triggers that both recordings have.

    Each guess takes one trigger of a and one of b for the same event, and grows a
    line outwards from there. The line that explains the most triggers wins.
    """
    if len(b.times) < len(a.times):
        on_b, on_a = match_triggers(b, a, tolerance)
        return on_a, on_b
    found = {}
    for anchor, offset in _guess(a, b, tolerance):
        in_a, in_b = _grow(a, b, anchor, offset, tolerance)
        found[in_a.tobytes(), in_b.tobytes()] = in_a, in_b
    (in_a, in_b), *rivals = sorted(found.values(), key=lambda pair: -len(pair[0]))
    n_spanned = min(np.ptp(in_a), np.ptp(in_b)) + 1 if len(in_a) else 0
    if len(in_a) < max(FEWEST, n_spanned / 2, len(a.times) / 4):
        raise ValueError(
            f"Only {len(in_a)} of {len(a.times)} triggers fit two steady clocks, "
            f"within tolerance={tolerance:g} s. Check that the recordings are of one "
            "session, raise the tolerance, or pass the times of shared events."
        )
    ends = (in_a[0], in_b[0], len(a.times) - 1 - in_a[-1], len(b.times) - 1 - in_b[-1])
    for rival in rivals if any(ends) else ():
        is_other = not set(zip(*rival, strict=True)) & set(zip(in_a, in_b, strict=True))
        is_long = len(rival[0]) >= max(FEWEST, len(in_a) / 2)
        if is_other and is_long and _skipped(*rival) <= _skipped(in_a, in_b):
            raise ValueError(
                "The triggers are so regular that they fit at more than one offset, "
                "and one recording lacks some. Pass the times of shared events."
            )
    return a.times[in_a], b.times[in_b]


def _skipped(in_a: np.ndarray, in_b: np.ndarray) -> int:
    """Count the triggers without a partner, between the first and last with one."""
    return np.ptp(in_a) + np.ptp(in_b) + 2 - 2 * len(in_a)


def _nearest(b: _Triggers, times: np.ndarray, codes: np.ndarray) -> Pair:
    """Return the trigger of b that has each code and is nearest, and how far it is."""
    keys = b.times + _CODE_SPACING * b.codes
    order = np.argsort(keys)
    keys, wanted = keys[order], times + _CODE_SPACING * codes
    index = np.searchsorted((keys[1:] + keys[:-1]) / 2, wanted)
    return order[index], abs(keys[index] - wanted)


def _guess(a: _Triggers, b: _Triggers, tolerance: float) -> list[tuple[int, float]]:
    """Return the triggers of a, and the offsets, at which their neighbours fit best."""
    guesses: list[Any] = []
    n_a, n_b = len(a.times), len(b.times)
    for anchor in np.unique(np.linspace(0, n_a - 1, _N_ANCHORS).astype(int)):
        since = a.times - a.times[anchor]
        near = np.argsort(abs(since))[:_N_NEAR]
        twins = np.flatnonzero(b.codes == a.codes[anchor])
        _, distance = _nearest(b, b.times[twins, None] + since[near], a.codes[near])
        score = (distance <= tolerance + MAX_DRIFT * abs(since[near])).sum(axis=1)
        overlap = np.minimum(anchor, twins) + np.minimum(n_a - anchor, n_b - twins)
        offsets = b.times[twins] - a.times[anchor]
        guesses += zip(score, overlap, [anchor] * len(twins), offsets, strict=True)
    return [guess[2:] for guess in sorted(guesses, reverse=True)[:_N_GUESSES]]


def _grow(
    a: _Triggers, b: _Triggers, anchor: int, offset: float, tolerance: float
) -> Pair:
    """Fit a line to ever more triggers around the anchor; return those on it."""
    away = abs(a.times - a.times[anchor])
    line, doubt = np.array([1.0, offset]), MAX_DRIFT
    order = np.argsort(away)
    for power in range(int(np.log2(len(away))) + 1):
        near = order[: _N_NEAR << power]
        index, distance = _nearest(b, np.polyval(line, a.times[near]), a.codes[near])
        fits = distance <= tolerance + doubt * away[near]
        span = np.ptp(a.times[near[fits]]) if fits.any() else 0
        if span * MAX_DRIFT > tolerance:  # long enough to show a drift
            line = np.polyfit(a.times[near[fits]], b.times[index[fits]], 1)
            doubt = tolerance / span
    index, distance = _nearest(b, np.polyval(line, a.times), a.codes)
    in_a = np.flatnonzero(distance <= tolerance)
    in_b, first = np.unique(index[in_a], return_index=True)
    return in_a[first], in_b
