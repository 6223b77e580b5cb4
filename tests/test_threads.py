"""Kernels and the batch runner among threads and processes."""

import itertools
import threading
from concurrent.futures import ThreadPoolExecutor

import joblib
import numba
import numpy as np
import pytest
from numpy.testing import assert_array_equal

import mne_recurrence as mr
from mne_recurrence._core import jit
from mne_recurrence._core.caching import cached_property
from mne_recurrence._core.runner import checkpoint, run_batches
from mne_recurrence._utils import count_threads


def test_batches_are_ordered_and_read_lazily():
    numbers = itertools.count()
    results = run_batches(lambda x: -x, numbers, 3)
    assert list(itertools.islice(results, 20)) == [-k for k in range(20)]
    results.close()
    assert next(numbers) < 30


def test_an_interrupt_ends_running_batches():
    started, give_up = threading.Event(), threading.Event()
    ended_by_itself = []

    def work(_):
        started.set()
        for _ in range(3000):
            checkpoint()
            give_up.wait(0.01)
        ended_by_itself.append(True)

    def batches():
        yield 0
        started.wait()
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        list(run_batches(work, batches(), 2))
    assert not ended_by_itself


def test_calls_from_several_threads():
    data = np.random.default_rng(0).normal(size=(6, 2, 800))

    def det(x):
        return mr.compute_rqa(x, dim=2, delay=1, n_jobs=2).get_data("det")

    with ThreadPoolExecutor(3) as pool:
        assert_array_equal(list(pool.map(det, data)), det(data))


def test_n_jobs():
    assert count_threads(None) == 1
    assert count_threads(-1) == joblib.cpu_count()
    with joblib.parallel_config(n_jobs=3):
        assert count_threads(None) == 3


def test_a_kernel_compiles_with_nowhere_to_cache():
    scope = {}
    exec("def double(x): return 2 * x", scope)  # it has no file, and so no folder
    with pytest.raises(RuntimeError, match="cannot cache"):
        numba.njit(cache=True)(scope["double"])
    assert jit.kernel(scope["double"])(21) == 42


def test_batches_compute_their_cached_values_at_the_same_time():
    meeting = threading.Barrier(2, timeout=20)

    class Batch:
        @cached_property
        def place(self):
            return meeting.wait()

    batches = [Batch(), Batch()]
    places = list(run_batches(lambda batch: batch.place, batches, 2))
    assert sorted(places) == [0, 1]
    assert [batch.place for batch in batches] == places
