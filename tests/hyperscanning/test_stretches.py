"""Epochs that were cut from one stretch, and how they are shuffled."""

from itertools import permutations

import mne
import numpy as np
import pytest
from numpy.testing import assert_allclose

import mne_recurrence as mr
from mne_recurrence import Dyad
from mne_recurrence.datasets import simulate_duet
from mne_recurrence.hyperscanning import surrogate_test
from mne_recurrence.hyperscanning.coupling.stretches import group_epochs
from mne_recurrence.preprocessing import cut_trials

from .conftest import make_info, make_raw, wrap_epochs

PLAIN = {"dim": 2, "delay": 1, "rate": 0.1}
RHYTHM = {"max_lag": 0.125, "dim": 3, "delay": 4, "rate": 0.1, "random_state": 0}


def at(raw, seconds, duration=1.0):
    samples = np.rint(np.multiply(seconds, raw.info["sfreq"])).astype(int)
    events = (samples + raw.first_samp)[:, None] * [1, 0, 0] + [0, 0, 1]
    tmax = duration - 1 / raw.info["sfreq"]
    return mne.Epochs(raw, events, tmin=0, tmax=tmax, baseline=None, preload=True)


def places(epochs):
    found = group_epochs(epochs)
    return list(zip(found.stretch.tolist(), found.slot.tolist(), strict=True))


def saved(epochs):
    epochs.resample(40).save("some-epo.fif")
    return mne.read_epochs("some-epo.fif", preload=False)


@pytest.mark.parametrize(
    "change",
    [
        lambda x: x,
        lambda x: x.resample(30),
        lambda x: x.resample(333),
        lambda x: x.decimate(4, verbose="error"),
        lambda x: x.crop(0.05),
        saved,
    ],
)
def test_stretches_follow_the_events_at_any_rate(change):
    raw = make_raw(first_samp=1234).set_meas_date(1e9)
    epochs = change(at(raw, [1, 2, 3, 5, 6, 7.5, 12, 13]))
    expected = [(0, 0), (0, 1), (0, 2), (1, 0), (1, 1), (2, 0), (3, 0), (3, 1)]
    assert places(epochs) == expected
    assert len(epochs.annotations or ()) == 0


@pytest.mark.parametrize("overlap", [0, 1.5])
def test_dropped_epochs_leave_a_stretch_whole(overlap):
    epochs = mne.make_fixed_length_epochs(make_raw(), 2, True, overlap=overlap)[:8]
    assert places(epochs.drop([2, 4, 5])) == [(0, k) for k in (0, 1, 3, 6, 7)]
    assert places(epochs[[4, 0, 1]]) == [(0, 7), (0, 0), (0, 1)]


def test_cut_trials_keeps_its_trials_and_segments():
    raw = make_raw().set_annotations(mne.Annotations([0, 3], 3, "trial"))
    assert places(cut_trials(raw, 1).drop([3])) == [
        *[(0, 0), (0, 1), (0, 2)],
        *[(1, 1), (1, 2)],
    ]


def test_the_null_moves_whole_stretches():
    seconds = (4 * np.arange(4)[:, None] + [0, 1]).ravel()
    a, b = (at(make_raw(k, ["Fz"]), seconds) for k in (0, 1))
    test = surrogate_test(Dyad(a, b), "joint_rqa", **PLAIN)
    expected = [
        mr.compute_joint_rqa(a.get_data(), b.get_data()[np.ravel(order)], **PLAIN)
        .get_data("rr")
        .mean(axis=0)
        for order in permutations(np.arange(8).reshape(4, 2))
    ]
    assert_allclose([test.observed, *test.null], expected)


def test_unequal_stretches_do_not_mistake_a_stimulus_for_coupling():
    """Both hear the same at the end of the long trials, and nothing else is shared."""
    rng = np.random.default_rng(0)
    sizes, sound = [2, 3, 3, 3, 2, 3], 3 * rng.normal(size=100)
    seconds = [5 * k + slot for k, size in enumerate(sizes) for slot in range(size)]
    p = []
    for _ in range(20):
        data = rng.normal(size=(2, 1, 30, 100))
        data[:, :, 2::5] += sound
        raws = [mne.io.RawArray(x.reshape(1, -1), make_info(["Fz"])) for x in data]
        dyad = Dyad(*(at(raw, seconds) for raw in raws))
        test = surrogate_test(dyad, "joint_rqa", **PLAIN)
        p.append(test.p[0])
    assert len(test.null) == 719
    assert_allclose(
        test.observed, dyad.compute_joint_rqa(**PLAIN).get_data("rr").mean()
    )
    assert 0.3 < np.mean(p) < 0.7


def steady(n_trials, duration):
    options = {"sfreq": 32, "ch_names": ["C1"], "conditions": ["duet"], "coupling": 0}
    return simulate_duet(
        n_trials=n_trials, duration=duration, stability=0.99, **options
    )


@pytest.mark.parametrize(
    "cut",
    [
        lambda raw: cut_trials(raw, 2),
        lambda raw: cut_trials(raw, 2).resample(24).drop([3]),
        lambda raw: cut_trials(raw, 2, n_epochs=4),
        lambda raw: at(raw, 1 + np.cumsum([0, 2.4, 2.7, 2.3, 2.6, 2.5, 2.8]), 2),
        lambda raw: mne.EpochsArray(
            cut_trials(raw, 2).get_data(), make_info(["C1"], 32)
        ),
    ],
)
def test_a_rhythm_that_carries_over_warns_and_the_named_test_does_not(cut):
    dyad = Dyad(*map(cut, steady(1, 20).raws))
    with pytest.warns(RuntimeWarning, match="carry over.*null='shift'") as caught:
        surrogate_test(dyad, "lag_profile", **RHYTHM)
    assert len(caught) == 1
    surrogate_test(dyad, "lag_profile", null="shift", n_surrogates=19, **RHYTHM)


def test_a_rhythm_is_shuffled_by_trials_without_a_warning():
    dyad = Dyad(*(cut_trials(raw, 2) for raw in steady(5, 6).raws))
    assert len(surrogate_test(dyad, "lag_profile", **RHYTHM).null) == 119


def test_broad_band_epochs_are_shuffled_one_by_one_unless_they_overlap():
    raws = make_raw(0), make_raw(1)
    dyad = Dyad(*raws).make_epochs(duration=2)
    assert len(surrogate_test(dyad, "joint_rqa", **PLAIN).null) == 999
    dyad = Dyad(*(mne.make_fixed_length_epochs(x, 2, True, overlap=0.6) for x in raws))
    with pytest.warns(RuntimeWarning, match="overlapping epochs"):
        surrogate_test(dyad, "joint_rqa", **PLAIN)


def test_the_events_of_an_array_are_not_taken_for_overlap():
    data = np.random.default_rng(0).normal(size=(2, 10, 4, 100))
    dyad = Dyad(*(mne.EpochsArray(x, make_info()) for x in data))
    apart = Dyad(*map(wrap_epochs, data))
    tests = [
        surrogate_test(x, "joint_rqa", within=None, random_state=0, **PLAIN)
        for x in (dyad, apart)
    ]
    assert_allclose(tests[0].null, tests[1].null)
