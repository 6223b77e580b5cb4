"""What the recurrence benchmarks share: real data, and timing."""

import os
import sys
import time
from pathlib import Path

import mne
import numpy as np
from scipy.stats import zscore

import mne_recurrence as mr

N_THREADS = 2
# Resolved now, as the tests that use these recordings change the working directory.
_DATA = os.environ.get("MNE_RECURRENCE_TEST_DATA")
_DATA = _DATA and Path(_DATA).resolve()


def eegmat_file(subject):
    """Return the path of a task recording."""
    if not _DATA:
        sys.exit("Set MNE_RECURRENCE_TEST_DATA to the folder that holds data/eegmat.")
    return _DATA / "data" / "eegmat" / f"Subject{subject:02}_2.edf"


def eegmat(subject=0, band=None):
    """Return the 19 scalp channels of a task recording, without the padding."""
    data = mne.io.read_raw(eegmat_file(subject), verbose="error").get_data()[
        :19, :30_000
    ]
    if band is not None:
        data = mne.filter.filter_data(data, 500.0, *band, verbose="error")
    return data


def workloads():
    """Yield the name, data, options and target ratio of each."""
    broad, narrow = eegmat(), eegmat(band=(1.4, 2.4))
    options = dict(dim=4, delay=68, radius=0.49)
    yield "16 x 5,407, narrow-band", narrow[:16, 5000:10_407], options, 80
    options = dict(dim=4, delay=68, rate=0.1)
    yield "4 x 7,424, rate 10%", narrow[:4, 5000:12_424], options, 150
    yield "1 x 30,000", broad[:1], dict(dim=7, delay=5, radius=0.5), 120
    options = dict(dim=5, delay=10, radius=1.0, metric="euclidean")
    yield "16 x 5,000, Euclidean", broad[:16, :5000], options, 50
    epochs = broad.reshape(19, 60, 500).swapaxes(0, 1)
    yield "60 x 19 x 500", epochs, dict(dim=3, delay=5, radius=0.5), 30


def scaled(data):
    return np.ascontiguousarray(zscore(data, axis=-1, ddof=1))


def seconds(function, n_runs=15):
    """Return the median time of a call, after one to warm up."""
    function()
    times = []
    for _ in range(n_runs):
        start = time.perf_counter()
        function()
        times.append(time.perf_counter() - start)
    return float(np.median(times))


def rqa(data, **options):
    return mr.compute_rqa(data, n_jobs=N_THREADS, verbose="error", **options)
