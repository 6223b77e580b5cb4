"""The test of a study against pseudo-pairs."""

import weakref
from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import mne_recurrence as mr
from mne_recurrence import Dyad
from mne_recurrence.datasets import simulate_bids_study
from mne_recurrence.hyperscanning import pseudo_pair_test

from .conftest import make_epochs, make_raw, wrap_epochs

PLAIN = {"dim": 2, "delay": 1, "rate": 0.1}


def study(n_dyads=4, **options):
    options = {"n_epochs": 4, "n_times": 60, **options}
    return [
        Dyad(make_epochs(2 * k, **options), make_epochs(2 * k + 1, **options))
        for k in range(n_dyads)
    ]


def naive(table):
    """Return the mean of every arrangement of partners, the real one first."""
    everyone = np.arange(len(table))
    return [np.nanmean(table[everyone, b], axis=0) for b in permutations(everyone)]


def joint_rate(a, b):
    return mr.compute_joint_rqa(a, b, **PLAIN).get_data("rr")


def test_the_null_is_the_analysis_of_strangers():
    dyads = study()
    data = np.array([dyad.get_data() for dyad in dyads])
    table = np.array(
        [[joint_rate(a, b).mean(0) for b in data[:, 1]] for a in data[:, 0]]
    )
    dyads[0].members[1].info["bads"] = ["C3"]
    dyads[2].members[0].drop_channels("Pz").reorder_channels(["C4", "Fz", "C3"])
    table[:, 0, 1] = table[2, :, 3] = np.nan
    test = pseudo_pair_test(iter(dyads), "joint_rqa", **PLAIN)
    assert [a for a, _ in test.pairs] == ["Fz", "C3", "C4", "Pz"]
    assert_allclose([test.observed, *test.null], naive(table))
    assert test.plot_links(alpha=None).axes[0].collections[0].get_array().shape == (4,)


def test_continuous_dyads_are_cut_to_one_length():
    raws = [make_raw(k, ["Fz"], seconds=1 + k // 2) for k in range(8)]
    data = [raw.get_data(stop=100) for raw in raws]
    table = np.array([[joint_rate(a, b) for b in data[1::2]] for a in data[::2]])
    test = pseudo_pair_test(
        list(map(Dyad, raws[::2], raws[1::2])), "joint_rqa", **PLAIN
    )
    assert_allclose([test.observed, *test.null], naive(table))


@pytest.mark.parametrize("design", ["dropped", "shuffled", "items"])
def test_strangers_hear_the_same_stimulus(design):
    """With nothing but the stimulus in the data, every pairing is a perfect match."""
    rng = np.random.default_rng(0)
    sounds = rng.normal(size=(6, 1, 60))
    dyads = []
    for k in range(4):
        order = np.arange(6) if design == "dropped" else rng.permutation(6)
        heard = order % 2 if design == "shuffled" else order
        epochs = wrap_epochs(sounds[heard], ["Fz"], metadata=pd.DataFrame({"n": heard}))
        epochs.events[:, 2] = 1 + order % 2
        dyads.append(Dyad(epochs, epochs.copy().drop([k])))
    match = "n" if design == "items" else "auto"
    test = pseudo_pair_test(dyads, "joint_rqa", match=match, **PLAIN)
    assert_allclose(test.null, 0.1, atol=0.001)


def test_dyads_exchange_partners_within_their_condition():
    dyads = [dyad["left" if k < 4 else "right"] for k, dyad in enumerate(study(6))]
    assert len(pseudo_pair_test(dyads, "joint_rqa", picks="Fz", **PLAIN).null) == 47
    with pytest.warns(RuntimeWarning, match="conditions of 4, so they keep"):
        pseudo_pair_test(dyads[:5], "joint_rqa", picks="Fz", **PLAIN)


def test_from_bids_one_dyad_at_a_time():
    options = {"n_trials": 1, "duration": 4, "sfreq": 32, "ch_names": ["C1", "Oz"]}
    root = simulate_bids_study(
        "bids", n_dyads=5, layout="session", n_runs=2, coupling=1, lag=0.125, **options
    )
    seen = []

    def prepare(dyad):
        assert sum(reference() is not None for reference in seen) <= 1
        epoched = dyad.make_epochs(tmax=3.9)
        seen.append(weakref.ref(epoched))
        return epoched

    records = mr.find_dyads(root, by="session")[1:]  # the first dyad lacks a run
    test = pseudo_pair_test(
        records, "lag_profile", prepare=prepare, max_lag=0.2, dim=3, delay=4
    )
    assert len(seen) == 9
    assert len(test.null) == 119  # the runs of a dyad move together
    assert test.peak_lag[0] == 0.125
    assert test.p_corrected[0].min() < 0.02 < test.p_corrected[1].min()


def test_false_positives_with_a_shared_stimulus():
    """Of 40 studies, 2 are expected."""
    rng = np.random.default_rng(0)
    stimulus = 2 * rng.normal(size=(1, 2, 40))
    p = []
    for _ in range(40):
        data = stimulus + rng.normal(size=(4, 2, 1, 2, 40))
        dyads = [Dyad(*(wrap_epochs(x, ["Fz", "Pz"]) for x in pair)) for pair in data]
        p.append(pseudo_pair_test(dyads, "joint_rqa", **PLAIN).p_corrected.min())
    assert np.sum(np.array(p) <= 0.05) <= 5
    assert 0.35 < np.mean(p) < 0.65


def test_a_saturated_measure_is_reported_once():
    phases = np.random.default_rng(0).uniform(0, 6, (4, 2, 1, 1, 1))
    data = np.sin(phases + np.arange(400) / 20)
    dyads = [Dyad(*(wrap_epochs(x, ["Fz"]) for x in pair)) for pair in data]
    with pytest.warns(RuntimeWarning, match="det") as caught:
        pseudo_pair_test(dyads, "cross_rqa", dim=3, delay=20, rate=0.1)
    assert len(caught) == 1


def test_dyads_that_share_a_recording():
    dyads = study()
    dyads[3] = Dyad(dyads[1].members[1], dyads[3].members[1])
    with pytest.warns(RuntimeWarning, match="dyads 1, 3 share a person") as caught:
        pseudo_pair_test(dyads, "joint_rqa", **PLAIN)
    assert len(caught) == 1


@pytest.mark.parametrize("is_read", [False, True])
def test_dyads_that_share_a_bids_subject(is_read):
    options = {"n_trials": 1, "duration": 2, "sfreq": 32, "ch_names": ["C1"]}
    root = simulate_bids_study("bids", n_dyads=4, **options)
    first, *others = mr.find_dyads(root, by="dyad_id")
    groups = {x.name: x.subjects for x in others}
    groups["again"] = first.subjects[0], others[0].subjects[0]
    dyads = mr.find_dyads(root, by=groups)
    if is_read:  # with other data each time, so only the label tells
        dyads = [x.read().crop(k / 8) for k, x in enumerate(dyads)]
    with pytest.warns(RuntimeWarning, match=r"dyads \w+, \w+ share a person"):
        pseudo_pair_test(dyads, "joint_rqa", theiler="auto", **PLAIN)


@pytest.mark.parametrize(
    "change, options, error, message",
    [
        (lambda d: d[0], {}, TypeError, "surrogate_test"),
        (lambda d: d[:1], {}, ValueError, "two or more dyads"),
        (lambda d: [], {}, ValueError, "two or more dyads"),
        (lambda d: [d[0].members], {}, TypeError, "holds a tuple"),
        (lambda d: [d[0], d[1].crop(0.1)], {}, ValueError, "(?s)times agree.*dyad 1"),
        (lambda d: d, {"prepare": lambda dyad: None}, TypeError, "must return a Dyad"),
        (lambda d: d, {"match": "item"}, ValueError, "no column 'item'"),
        (
            lambda d: [d[0], Dyad(*d[1].members, names=("B", "A"))],
            {},
            ValueError,
            "same names, in the same order",
        ),
    ],
)
def test_bad_input(change, options, error, message):
    with pytest.raises(error, match=message):
        pseudo_pair_test(change(study(2)), "joint_rqa", **options, **PLAIN)
