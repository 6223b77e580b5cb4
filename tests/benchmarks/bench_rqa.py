"""Whole calls of compute_rqa beside AccRQA and pyunicorn, on two threads.

    pip install accrqa pyunicorn
    python -m tests.benchmarks.bench_rqa [--no-pyunicorn]

AccRQA computes DET and LAM; pyunicorn, which has one thread, the same eight measures
as we do. Each peer's results are checked against ours under its convention.
"""

import os
import sys
import time

from .common import N_THREADS, rqa, scaled, seconds, workloads

os.environ["OMP_NUM_THREADS"] = str(N_THREADS)  # before AccRQA loads

import accrqa  # noqa: E402
import numpy as np  # noqa: E402
from numpy.testing import assert_allclose  # noqa: E402

CHECKED = ("rr", "det", "l_mean", "lam", "tt")


def run_accrqa(x, dim, delay, radius=None, rate=None, metric="maximal"):
    where = dict(
        distance_type=accrqa.accrqaDistance(metric),
        comp_platform=accrqa.accrqaCompPlatform("cpu"),
    )
    if rate is not None:
        radius = accrqa.RR_target(x, delay, dim, rate, epsilon=1e-4, **where)[0].item()
    arguments = x, delay, dim, 2, radius
    det, l_mean, *_, rr = accrqa.DET(*arguments, tidy_data=False, **where).ravel()
    lam, tt, *_ = accrqa.LAM(*arguments, tidy_data=False, **where).ravel()
    return rr, det, l_mean, lam, tt


def run_pyunicorn(x, dim, delay, radius=None, rate=None, metric="supremum"):
    from pyunicorn.timeseries import RecurrencePlot

    threshold = dict(threshold=radius) if rate is None else dict(recurrence_rate=rate)
    plot = RecurrencePlot(x, metric, dim=dim, tau=delay, silence_level=2, **threshold)
    plot.max_diaglength(), plot.diag_entropy(), plot.max_vertlength()
    diagonal = plot.determinism(), plot.average_diaglength()
    return plot.recurrence_rate(), *diagonal, plot.laminarity(), plot.trapping_time()


def time_peer(name, function, data, options):
    start = time.perf_counter()
    theirs = [function(x, **options) for x in data.reshape(-1, data.shape[-1])]
    elapsed = time.perf_counter() - start
    ours = rqa(data, convention=name, **options)
    ours = np.transpose([ours.get_data(measure).ravel() for measure in CHECKED])
    # The peers meet a rate only roughly, and pyunicorn works in single precision.
    tolerance = 1e-2 if "rate" in options else 1e-9 if name == "accrqa" else 1e-3
    assert_allclose(ours, theirs, tolerance, err_msg=name)
    return elapsed


def main():
    peers = {"accrqa": run_accrqa, "pyunicorn": run_pyunicorn}
    if "--no-pyunicorn" in sys.argv:
        del peers["pyunicorn"]
    for name, data, options, target in workloads():
        data = scaled(data)
        ours = seconds(lambda data=data, options=options: rqa(data, **options))
        times = {key: time_peer(key, run, data, options) for key, run in peers.items()}
        theirs = ", ".join(f"{key} {value:.2f} s" for key, value in times.items())
        ratio = min(times.values()) / ours
        print(
            f"{name:24} {ours * 1e3:6.1f} ms; {theirs}: {ratio:.0f}x (target {target}x)"
        )


if __name__ == "__main__":
    main()
