"""Whole calls beside those of release 49f89da, on real EEG and two threads. Linux only.

    python -m tests.benchmarks.bench_release FOLDER [WORD]

FOLDER is a checkout of the release, and WORD keeps the workloads whose name holds it.
Each side runs in a process of its own, and their results must be equal. They take
turns, so that a change in the machine's load meets both. Times are medians of five;
the two longest workloads have one.
"""

import os
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path
from subprocess import PIPE, Popen

import mne
import numpy as np
from numpy.testing import assert_array_equal

import mne_recurrence as mr

from .bench_rqa_scaling import megabytes
from .common import N_THREADS, eegmat

EMBEDDING = dict(dim=4, delay=6, n_jobs=N_THREADS)


def epochs(subject):
    """Return 20 epochs of 2 s at 250 Hz, a second apart, of 19 channels."""
    data = eegmat(subject, (1, 40))[:, ::2].reshape(19, 20, 750)[..., :500]
    events = np.array([[750 * k, 0, 1] for k in range(20)])
    info = mne.create_info(19, 250.0, "eeg")
    return mne.EpochsArray(data.swapaxes(0, 1), info, events)


def measures(rqa):
    return np.array([rqa.radius, *map(rqa.get_data, rqa.measures)])


def cross(a, b):
    return measures(mr.compute_cross_rqa(a, b, pairs="all", rate=0.05, **EMBEDDING))


def profiles(a, b):
    options = dict(pairs="all", rate=0.05, max_lag=0.25, **EMBEDDING)
    return mr.compute_lag_profile(a, b, **options).get_data()


def shuffled(a, b):
    options = dict(pairs="all", rate=0.05, max_lag=0.25, random_state=0, **EMBEDDING)
    dyad = mr.Dyad(a, b)
    table = mr.hyperscanning.surrogate_test(
        dyad, "lag_profile", **options
    ).to_data_frame()
    return table[["observed", "null_mean", "p", "p_corrected"]].to_numpy()


def windows(a, _):
    return measures(
        mr.compute_rqa(a[:8], window=0.4, step=0.004, rate=0.05, **EMBEDDING)
    )


def neighbors(a, _):
    return measures(mr.compute_rqa(a, n_neighbors=20, **EMBEDDING))


def long_series(x):
    return measures(mr.compute_rqa(x, dim=7, delay=5, rate=0.05, n_jobs=N_THREADS))


#: Each workload, with its target ratio.
WORKLOADS = {
    "Cross RQA of all pairs": (cross, 3.5),
    "Lag profiles of all pairs": (profiles, 4),
    "Their shuffled-trials test": (shuffled, 4),
    "Windows that step by one sample": (windows, 3),
    "n_neighbors=20": (neighbors, 4),
    "300,000 samples": (long_series, 1.5),
}


def serve(name, fname):
    """Run a workload for each line of input, and answer with its seconds and MB."""
    mne.set_log_level("error")
    function = WORKLOADS[name][0]
    if function is long_series:
        data = [np.concatenate([eegmat(subject)[0] for subject in range(10)])]
        function(data[0][:20_000])
    else:
        data = [epochs(0), epochs(1)]
        function(*(x[:4] for x in data))
    print(mr.__file__, flush=True)
    for _ in sys.stdin:
        Path("/proc/self/clear_refs").write_text("5")  # resets the peak
        before, start = megabytes("VmRSS"), time.perf_counter()
        values = function(*data)
        cost = time.perf_counter() - start, megabytes("VmHWM") - before
        np.save(fname, values)
        print(*cost, flush=True)


@contextmanager
def side(package, name, fname):
    """Give a function that runs a workload of this checkout with a package."""
    command = [sys.executable, "-m", __spec__.name, "--serve", name, fname]
    where = dict(env=os.environ | {"PYTHONPATH": str(package)}, cwd=fname.parent)
    with Popen(command, stdin=PIPE, stdout=PIPE, text=True, **where) as process:
        if package not in Path(process.stdout.readline()).parents:
            sys.exit(f"{package} has no mne_recurrence that runs.")

        def run():
            print(file=process.stdin, flush=True)
            return [float(x) for x in process.stdout.readline().split()]

        yield run


def main(folder, word=""):
    here = Path(__file__).resolve().parents[2]
    with tempfile.TemporaryDirectory() as scratch:
        (Path(scratch) / "tests").symlink_to(here / "tests")
        files = [Path(scratch) / name for name in ("old.npy", "new.npy")]
        for name in (name for name in WORKLOADS if word in name):
            function, target = WORKLOADS[name]
            with (
                side(Path(folder).resolve(), name, files[0]) as old,
                side(here, name, files[1]) as new,
            ):
                turns = range(1 if function in (long_series, shuffled) else 5)
                costs = np.median([(old(), new()) for _ in turns], axis=0)
            assert_array_equal(*map(np.load, files), name)
            (before, _), (after, memory) = costs
            print(
                f"{name:32} {before:6.2f} s -> {after:5.2f} s, {memory:3.0f} MB: "
                f"{before / after:4.1f}x (target {target}x)",
                flush=True,
            )


if __name__ == "__main__":
    if sys.argv[1:2] == ["--serve"]:
        serve(*sys.argv[2:])
    else:
        sys.exit(main(*sys.argv[1:]) if len(sys.argv) in (2, 3) else __doc__)
