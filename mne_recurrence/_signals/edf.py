"""What MNE's reader does not tell of an EDF or BDF file: its rates and its pauses."""

import re
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import mne
import numpy as np

_NOTES = (b"EDF Annotations", b"BDF Annotations")
# An onset, an optional duration, and texts: a "time-stamped annotation list" of EDF+.
_LIST = re.compile(rb"([+-][\d.]+)(?:\x15([\d.]*))?\x14([^\x00]*)\x00")


@dataclass(frozen=True, eq=False)
class Layout:
    """How the signals of a file lie in time."""

    has_mixed_rates: bool = False
    #: The pauses, in seconds of data from the first sample of the file.
    breaks: tuple[float, ...] = ()
    #: Of a file with pauses: each note's onset in seconds of data, duration and text.
    #: MNE leaves the onsets on the wall clock, which runs on during a pause.
    notes: tuple[tuple[float, float, str], ...] = ()


def layout_of(raw: mne.io.BaseRaw) -> Layout:
    """Describe the one EDF or BDF file of a Raw. Any other Raw has the plain layout."""
    path = raw.filenames[0] if len(raw.filenames) == 1 else None
    if not isinstance(path, Path) or path.suffix.lower() not in (".edf", ".bdf"):
        return Layout()
    try:
        status = path.stat()
    except OSError:  # the data was loaded, and the file has gone since
        return Layout()
    return _read_layout(path, status.st_mtime_ns, status.st_size)


@lru_cache(maxsize=8)
def _read_layout(path: Path, modified: int, size: int) -> Layout:
    with path.open("rb") as file:
        head = file.read(256)
        n_signals = int(_text(head[252:]))
        fields = file.read(256 * n_signals)
    labels = [fields[16 * k : 16 * k + 16].strip() for k in range(n_signals)]
    counts = np.array(
        [int(_text(fields[216 * n_signals + 8 * k :][:8])) for k in range(n_signals)]
    )
    is_note = np.array([label in _NOTES for label in labels])
    is_mixed = len(set(counts[~is_note].tolist())) > 1
    if head[192:197] not in (b"EDF+D", b"BDF+D") or not is_note.any():
        return Layout(is_mixed)
    edges = np.r_[0, counts.cumsum()] * (3 if head[0] == 255 else 2)
    offset = 256 * (n_signals + 1)
    shape = (size - offset) // edges[-1], edges[-1]
    records = np.memmap(path, np.uint8, "r", offset, shape)
    texts = np.hstack(
        [records[:, edges[k] : edges[k + 1]] for k in np.flatnonzero(is_note)]
    )
    lists = [_LIST.findall(row.tobytes()) for row in texts]
    length = float(_text(head[244:252]))
    return _place(lists, length, length / counts.max() / 2, is_mixed)


def _text(field: bytes) -> bytes:
    return field.partition(b"\x00")[0]


def _place(
    lists: list[list[tuple[bytes, ...]]], length: float, slack: float, is_mixed: bool
) -> Layout:
    """Find the pauses from each record's first list, which says when it began."""
    if not all(lists):
        return Layout(is_mixed)
    starts = np.array([float(record[0][0]) for record in lists])
    pauses = np.flatnonzero(abs(np.diff(starts) - length) > slack) + 1
    if not len(pauses):
        return Layout(is_mixed)

    def in_data(time: float) -> float:
        record = max(int(np.searchsorted(starts, time, "right")) - 1, 0)
        return record * length + float(np.clip(time - starts[record], 0, length))

    notes = [
        (
            in_data(float(onset)),
            in_data(float(onset) + float(duration or 0)) - in_data(float(onset)),
            text.decode("utf-8", "replace"),
        )
        for record in lists
        for onset, duration, texts in record
        for text in filter(None, texts.split(b"\x14"))
    ]
    return Layout(is_mixed, tuple((pauses * length).tolist()), tuple(notes))
