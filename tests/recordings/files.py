"""Simulated recordings, written in the vendors' formats, and the commands on them."""

import struct
from pathlib import Path

import mne
import numpy as np
import pandas as pd

from mne_recurrence.app import main

FIXED = {"dim": 3, "delay": 2, "rate": 0.1}
FLAGS = ["--dim", "3", "--delay", "2"]


def noise(seconds=20, sfreq=100.0, channels=("Fz", "Cz"), seed=0, first_samp=0):
    shape = len(channels), round(seconds * sfreq)
    data = 1e-5 * np.random.default_rng(seed).normal(size=shape)
    return mne.io.RawArray(data, mne.create_info(channels, sfreq, "eeg"), first_samp)


def annotate(raw, *rows):
    """Set annotations from rows of onset, duration, name and perhaps channels."""
    onsets, durations, names = ([row[k] for row in rows] for k in range(3))
    channels = [row[3] if len(row) > 3 else () for row in rows]
    return raw.set_annotations(
        mne.Annotations(onsets, durations, names, None, channels)
    )


def rqa_command(source, *flags, capsys=None):
    """Run ``mne_recurrence rqa`` on a path or a Raw; return the table and warnings."""
    if isinstance(source, mne.io.BaseRaw):
        source.save("own_raw.fif", fmt="double", overwrite=True)
        source = "own_raw.fif"
    words = ["rqa", source, "--out", "out", "--overwrite", "--n-jobs", 1, *flags]
    assert main(words) == 0
    stem = Path(source).stem
    table = pd.read_csv(f"out/{stem}_rqa.tsv", sep="\t")
    return table if capsys is None else (table, capsys.readouterr().err)


def write_edf(path, signals, notes=None):
    """Write whole numbers, a record a second. ``notes`` makes it a discontinuous EDF+.

    ``signals`` maps labels to (n_records, n_samples); ``notes`` has each record's text.
    """
    is_bdf = str(path).endswith(".bdf")
    width, top = (3, 2**23 - 1) if is_bdf else (2, 2**15 - 1)
    n_records = len(next(iter(signals.values())))
    labels, counts = list(signals), [x.shape[1] for x in signals.values()]
    if notes:
        labels, counts = [*labels, "EDF Annotations"], [*counts, 60]

    def fields(size, *values):
        return b"".join(str(value).ljust(size).encode() for value in values)

    n = len(labels)
    content = (b"\xffBIOSEMI" if is_bdf else fields(8, 0)) + fields(80, "X X X X")
    content += fields(80, "Startdate 01-JAN-2020 X X X")
    content += fields(8, "01.01.20", "10.00.00", 256 * (n + 1))
    content += fields(44, "EDF+D" if notes else "24BIT" * is_bdf)
    content += fields(8, n_records, 1) + fields(4, n) + fields(16, *labels)
    content += fields(80, *[""] * n) + fields(8, *["uV"] * n)
    content += fields(8, *[-top - 1] * n, *[top] * n) * 2
    content += fields(80, *[""] * n) + fields(8, *counts) + fields(32, *[""] * n)
    for record in range(n_records):
        for values in signals.values():
            raw = values[record].astype("<i4").view(np.uint8).reshape(-1, 4)
            content += raw[:, :width].tobytes()
        content += notes[record].encode().ljust(120, b"\0") if notes else b""
    Path(path).write_bytes(content)
    return path


def write_xdf(path, *streams):
    """Write streams of name, type, rate, stamps, values, and perhaps channels' XML."""

    def chunk(tag, number, body):
        return struct.pack("<BIHI", 4, len(body) + 6, tag, number) + body

    content = b"XDF:"
    for number, (name, kind, rate, stamps, values, *about) in enumerate(streams, 1):
        is_text = isinstance(values[0], str)
        header = (
            f"<info><name>{name}</name><type>{kind}</type><channel_count>"
            f"{1 if is_text else len(values[0])}</channel_count><nominal_srate>{rate}"
            f"</nominal_srate><channel_format>{'string' if is_text else 'double64'}"
            f"</channel_format><desc>{''.join(about)}</desc></info>"
        )
        samples = [
            struct.pack("<Bd", 8, stamp)
            + (
                bytes([1, len(x)]) + x.encode()
                if is_text
                else x.astype("<f8").tobytes()
            )
            for stamp, x in zip(stamps, values, strict=True)
        ]
        content += chunk(2, number, header.encode())
        content += chunk(
            3, number, struct.pack("<BI", 4, len(stamps)) + b"".join(samples)
        )
    Path(path).write_bytes(content)
    return path
