"""Take a recording at other sample times, without mixing what a break keeps apart."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import mne
import numpy as np

from .gaps import annotate_breaks, find_breaks
from .markers import BREAK_NAME, SKIP_NAME, Marker, classify
from .stretches import find_stretches
from .triggers import TRIGGER_BITS, status_channels

_SLACK = 1e-6  # samples; it keeps a position that is whole but for rounding in place
_HALF_KERNEL = 32  # samples at the lower of the two rates


class Piece(NamedTuple):
    """Some old samples, of which sample ``k`` lies at ``origin + k * scale``."""

    start: int
    stop: int
    origin: float  # in new samples
    scale: float  # new samples for each old one
    first: float = -np.inf  # the new samples that it may fill
    end: float = np.inf

    def place(self, old: Any) -> Any:
        """Return the first new sample at or after an old one."""
        new = np.ceil(self.origin + old * self.scale - _SLACK)
        return np.clip(new, self.first, self.end).astype(int)

    def moved(self, shift: int) -> "Piece":
        """Return the piece some new samples later."""
        return self._replace(
            origin=self.origin + shift, first=self.first + shift, end=self.end + shift
        )


def warp_data(
    data: np.ndarray, breaks: np.ndarray, pieces: Sequence[Piece], n_times: int
) -> np.ndarray:
    """Return (channels, ``n_times``): NaN where the data is, and 0 between pieces."""
    result = np.zeros((len(data), n_times))
    for piece in pieces:
        own = data[:, piece.start : piece.stop]
        cuts = breaks[(breaks > piece.start) & (breaks < piece.stop)] - piece.start
        valid = np.isfinite(own)
        for rows, times in find_stretches(valid, cuts):
            first, stop = piece.start + times.start, piece.start + times.stop
            new = np.arange(*np.clip(piece.place(np.array([first, stop])), 0, n_times))
            positions = (new - piece.origin) / piece.scale - first
            for row in range(rows.start, rows.stop) if len(new) else ():
                result[row, new] = _interpolate(own[row, times], positions, piece.scale)
        for rows, times in find_stretches(~valid):
            first, stop = piece.place(piece.start + np.array([times.start, times.stop]))
            # A NaN that falls between two new samples must still keep them apart.
            result[rows, max(first, 0) : max(stop, first + 1, 0)] = np.nan
    return result


def _interpolate(series: np.ndarray, positions: np.ndarray, scale: float) -> np.ndarray:
    """Evaluate a series between its samples, less what the new rate cannot hold."""
    from scipy import ndimage, signal

    whole = np.rint(positions)
    if scale == 1 and abs(positions - whole).max() < _SLACK:
        return series[whole.astype(int)]
    # The filter also doubles the rate, at which a spline is exact to 1e-3 or better.
    half, cutoff = int(np.ceil(_HALF_KERNEL / min(scale, 1))), min(scale, 1) / 2
    kernel = signal.firwin(4 * half + 1, cutoff, window=("kaiser", 8.0), scale=False)
    for phase in (0, 1):  # so that an offset stays exactly what it is
        kernel[phase::2] /= kernel[phase::2].sum()
    margin = half + 16
    padded = np.pad(series - series[0], margin, mode="reflect", reflect_type="odd")
    doubled = np.zeros(2 * len(padded))
    doubled[::2] = padded
    smooth = signal.oaconvolve(doubled, kernel, mode="same")
    where = [2 * (positions + margin)]
    return ndimage.map_coordinates(smooth, where, order=5, mode="mirror") + series[0]


def warp_triggers(
    data: np.ndarray, pieces: Sequence[Piece], n_times: int
) -> np.ndarray:
    """Do the same for stim channels, whose values stay, however short a pulse is."""
    result = np.zeros((len(data), n_times))
    for piece in pieces:
        first, stop = np.clip(piece.place(np.array(piece[:2])), 0, n_times)
        old = np.rint((np.arange(first, stop) - piece.origin) / piece.scale)
        result[:, first:stop] = data[
            :, old.clip(piece.start, piece.stop - 1).astype(int)
        ]
        own = data[:, piece.start : piece.stop]
        rows, onsets = np.nonzero(own[:, 1:] > own[:, :-1])
        onsets += piece.start + 1
        new = np.rint(piece.origin + onsets * piece.scale).astype(int)
        seen = (new >= first) & (new < stop)
        result[rows[seen], new[seen]] = data[rows[seen], onsets[seen]]
    return result


def warp_raw(
    raw: mne.io.BaseRaw,
    pieces: Sequence[Piece],
    n_times: int,
    sfreq: float,
    first_samp: int = 0,
) -> mne.io.RawArray:
    """Return a new Raw with its annotations. What no piece covers becomes a gap."""
    breaks, old = find_breaks(raw), raw.get_data(verbose="warning")
    is_stim = np.array(raw.get_channel_types()) == "stim"
    for k in status_channels(raw.info):  # the annotations take over its breaks
        old[k] = old[k].astype(np.int64) & TRIGGER_BITS
    data = np.empty((len(old), n_times))
    data[is_stim] = warp_triggers(old[is_stim], pieces, n_times)
    for k in np.flatnonzero(~is_stim).tolist():
        data[k] = warp_data(old[k : k + 1], breaks, pieces, n_times)[0]
    info = raw.info
    if sfreq != info["sfreq"]:
        changes = {"sfreq": sfreq, "lowpass": min(info["lowpass"], sfreq / 2)}
        info = mne.Info.from_json_dict(info.to_json_dict() | changes)
    result = mne.io.RawArray(data, info, first_samp, copy="info", verbose="warning")
    rows = [*_move_notes(raw, pieces), *_mark_seams(breaks, pieces, n_times)]
    rows = [row for row in rows if row[0] < n_times and (row[1] > 0 or row[0] >= 0)]
    if rows:
        starts, stops, names, channels, extras = map(list, zip(*rows, strict=True))
        first, last = np.clip([starts, stops], 0, n_times) / sfreq
        result.set_annotations(
            mne.Annotations(first, last - first, names, None, channels, extras=extras),
            emit_warning=False,
        )
    annotate_breaks(result)
    return result


def _move_notes(raw: mne.io.BaseRaw, pieces: Sequence[Piece]) -> list[tuple[Any, ...]]:
    """Return each annotation's new first and last sample, name, channels and extras."""
    rows, sfreq = [], raw.info["sfreq"]
    for note in raw.annotations:
        kind = classify(note["description"])
        if kind is Marker.BREAK:
            continue
        start = (note["onset"] - raw.first_time) * sfreq
        span = np.array([start, start + note["duration"] * sfreq])
        touched = [
            x for x in pieces if start < x.stop - 0.5 and span[1] >= x.start - 0.5
        ]
        rest = note["description"], note.get("ch_names", ()), note["extras"]
        if kind in (Marker.GAP, Marker.SKIP):
            for piece in touched:
                rows.append((*piece.place(np.rint(span).clip(*piece[:2])), *rest))
        elif touched:
            first, last = touched[0], touched[-1]
            ends = (
                first.origin + first.scale * max(span[0], first.start),
                last.origin + last.scale * np.clip(span[1], last.start, last.stop),
            )
            rows.append((ends[0], max(ends), *rest))
    return rows


def _mark_seams(
    breaks: np.ndarray, pieces: Sequence[Piece], n_times: int
) -> list[tuple[Any, ...]]:
    """Return such rows for the breaks, the ends of pieces, and what lies between."""
    covered, seams = np.zeros((1, n_times), bool), set()
    for piece in pieces:
        inside = breaks[(breaks > piece.start) & (breaks < piece.stop)]
        places = piece.place(np.r_[piece.start, inside, piece.stop]).clip(0, n_times)
        covered[0, places[0] : places[-1]] = True
        seams.update(places.tolist())
    holes = [(x.start, x.stop) for _, x in find_stretches(~covered)]
    seams -= {0, n_times, *np.ravel(holes).tolist()}
    return [
        *((*hole, SKIP_NAME, (), {}) for hole in holes),
        *((seam, seam, BREAK_NAME, (), {}) for seam in sorted(seams)),
    ]
