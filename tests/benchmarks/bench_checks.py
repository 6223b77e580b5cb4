"""What the look at the signal adds to the workloads of ``bench_rqa``, on two threads.

    python -m tests.benchmarks.bench_checks

The checks run only while warnings are on. Calls with and without them take turns, on
MNE objects, for which every check applies. These workloads also draw the warning that
their measures say little. Its search for a cure is left out here, as no sound analysis
pays for it.
"""

import time
from unittest.mock import patch

import mne
import numpy as np

import mne_recurrence as mr
from mne_recurrence.rqa.engine import saturation

from .common import N_THREADS, scaled, workloads


@patch.object(saturation, "_warn", lambda runs: None)
def main():
    for name, data, options, _ in workloads():
        info = mne.create_info(data.shape[-2], 500.0, "eeg")
        wrap = mne.EpochsArray if data.ndim == 3 else mne.io.RawArray
        inst = wrap(scaled(data), info, verbose="error")
        times = {"warning": [], "error": []}
        for _ in range(100):
            for level, found in times.items():
                start = time.perf_counter()
                mr.compute_rqa(inst, n_jobs=N_THREADS, verbose=level, **options)
                found.append(time.perf_counter() - start)
        ratio = np.median(np.divide(*times.values()))
        print(f"{name:24} {np.median(times['error']) * 1e3:6.1f} ms; {ratio - 1:+.1%}")


if __name__ == "__main__":
    main()
