"""The analysis of Heggli et al. at the paper's size: time and peak memory.

    python -m tests.benchmarks.bench_networks_paper [--people 21] [--starts 50]

Each person has 100 trials of 12 s from 32 electrodes, which give 6000 vectors of 39
regions. The trials are real EEG with its phases randomised, alike in all channels.
That keeps the cross-spectra, so k-means has as hard a task as on real data.
"""

import argparse
import resource
import sys
import time
from collections import defaultdict
from contextlib import contextmanager

import mne
import numpy as np

import mne_recurrence as mr
from mne_recurrence._inference import phase_randomize

from .bench_networks import sensor_epochs, template_model
from .common import N_THREADS

LIMIT_MB = 2000
spent = defaultdict(lambda: np.zeros(2))


@contextmanager
def stage(name):
    wall, cpu = time.perf_counter(), time.process_time()
    yield
    spent[name] += time.perf_counter() - wall, time.process_time() - cpu


def analyse(n_people, n_starts):
    real = sensor_epochs().del_proj().pick(range(0, 64, 2))
    real.set_eeg_reference(projection=True)
    with stage("Template head"):
        inverse, labels = template_model(real.info)
    rng, options = np.random.default_rng(0), dict(fmin=8, fmax=12, n_jobs=N_THREADS)
    vectors, dpte = [], []
    for _ in range(n_people):
        trials = np.concatenate(
            [phase_randomize(real.get_data(), rng) for _ in range(5)]
        )
        epochs = mne.EpochsArray(trials, real.info)
        with stage("Labels"):
            rois = mr.extract_label_epochs(epochs, inverse, labels)
        with stage("Eigenvectors"):
            vectors.append(rois.compute_leading_eigenvectors(**options))
        with stage("dPTE"):
            dpte.append(rois.compute_dpte(debias=True, random_state=0, **options))
    with stage("Sweep, 4 to 20 states"):
        sweep = mr.networks.sweep_leida(
            vectors, n_init=n_starts, random_state=0, n_jobs=N_THREADS
        )
    with stage("Group tests"):
        dyads = np.arange(n_people) // 2
        design = dict(groups=dyads % 2, blocks=dyads, random_state=0)
        mr.networks.compare_states(sweep.predict(vectors), **design)
        mr.networks.compare_flow(dpte, nodes=sweep[13].get_network(0), **design)
    return sum(len(each) * len(each.times) for each in vectors)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--people", type=int, default=21, help="at least 4")
    parser.add_argument("--starts", type=int, default=50)
    arguments = parser.parse_args()
    mne.set_log_level("error")
    n_vectors = analyse(arguments.people, arguments.starts)
    print(f"{n_vectors:,} vectors, {arguments.starts} starts, {N_THREADS} threads")
    for name, (wall, cpu) in {**spent, "Total": sum(spent.values())}.items():
        print(f"{name:22} {wall:7.1f} s, CPU {cpu:7.1f} s")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    peak *= 1e-6 if sys.platform == "darwin" else 1024e-6
    print(f"Peak memory {peak:.0f} MB (target: under {LIMIT_MB})")


if __name__ == "__main__":
    main()
