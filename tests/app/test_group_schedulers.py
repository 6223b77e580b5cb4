"""The group level gives the same tables on threads, on joblib and on Dask."""

import os
import pickle
import shutil
from pathlib import Path

import numpy as np
import pytest

from mne_recurrence.app._group import spreading
from mne_recurrence.app._schedulers import local_cluster
from mne_recurrence.hyperscanning.coupling.study import Recording

from .studies import digests, run

GROUP = {"n_states": 3, "overwrite": True}


@pytest.fixture(scope="module")
def finished(dyads, tmp_path_factory):
    """Return the derivatives of both levels, from one process."""
    out = tmp_path_factory.mktemp("plain") / "out"
    run(dyads, out=out, dyads_by="dyad_id", measures="det", leida=True, fmin=1, fmax=4)
    assert not run(dyads, "group", out, n_jobs=1, **GROUP).failed
    assert {"group_coupling.tsv"} < {path.name for path in (out / "group").iterdir()}
    return out


@pytest.fixture
def check(dyads, finished):
    """Return a function that runs the group level anew, and compares its tables."""
    shutil.copytree(finished, "out")
    shutil.rmtree("out/group")

    def check(**arguments):
        assert not run(dyads, "group", **GROUP, **arguments).failed
        assert digests("out/group", "*.tsv") == digests(finished / "group", "*.tsv")

    return check


@pytest.fixture
def sent(monkeypatch):
    """Count the calls that go to a scheduler, by their function."""
    counts, in_order = {}, spreading._in_order

    def count(mapper, function, calls):
        counts[function.__name__] = len(calls)
        return in_order(mapper, function, calls)

    monkeypatch.setattr(spreading, "_in_order", count)
    return counts


@pytest.fixture(scope="module")
def client():
    distributed = pytest.importorskip("distributed")
    with (
        local_cluster(2) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


def test_short_work_stays_on_threads(check, sent, monkeypatch):
    monkeypatch.setattr(spreading, "_START_SECONDS", np.inf)
    monkeypatch.setattr(spreading, "_TRIAL_SECONDS", 0)
    check(n_jobs=2)
    assert not sent


def test_long_work_moves_to_joblib(check, sent, monkeypatch):
    monkeypatch.setattr(spreading, "_START_SECONDS", 0)
    monkeypatch.setattr(spreading, "_TRIAL_SECONDS", 0)
    check(n_jobs=2)
    assert sent == {"_pair_value": 15}


def test_dask(check, sent, client):
    check(scheduler=client)
    assert sent == {"_run_start": 50, "_pair_value": 16}


def test_dask_is_sent_a_shared_part_once(client):
    pickled = []

    class Part:
        def __reduce__(self):
            pickled.append(self)
            return int, (10,)

    def count_pickles(n_calls):
        pickled.clear()
        part = Part()
        with spreading.open_spreads(client, None) as spreads:
            calls = [(part, k) for k in range(n_calls)]
            results = list(spreads.pairs(lambda a, b, _: (a + b, os.getpid()), calls))
        assert [value for value, _ in results] == list(range(10, 10 + n_calls))
        assert os.getpid() not in dict(results).values()
        return len(pickled)

    assert count_pickles(20) == count_pickles(1)


def test_an_error_on_a_worker_keeps_its_message(client):
    with (
        spreading.open_spreads(client, None) as spreads,
        pytest.raises(RuntimeError, match="ZeroDivisionError"),
    ):
        list(spreads.pairs(lambda x, _: 1 / x, [(1,), (0,), (2,)]))


def test_a_recording_travels_without_its_files():
    data, files = np.arange(12.0).reshape(2, 1, 1, 6), (Path("a.npy"), Path("b.npy"))
    for file, values in zip(files, data, strict=True):
        np.save(file, values)
    message = pickle.dumps(Recording({}, files, (["x"], ["y"]), 6, [None], [0], ()))
    for file in files:
        file.unlink()
    for side in (0, 1):
        np.testing.assert_array_equal(pickle.loads(message).open(side).data, data[side])


def test_a_scheduler_that_is_no_address(check):
    with pytest.raises(ValueError, match="'local', a Dask address"):
        check(scheduler="slurm")
