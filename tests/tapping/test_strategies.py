"""Lag patterns, clusters and strategies."""

from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from scipy.spatial.distance import pdist

from mne_recurrence import tapping
from mne_recurrence.datasets import simulate_taps
from mne_recurrence.tapping._strategies import simprof

LAGS = ["lag-1", "lag0", "lag+1"]


def one_trial(correction=(0.2, 0.7), **options):
    taps = simulate_taps(correction, n_trials=1, **options)
    return taps["onset"].to_numpy(copy=True).reshape(2, -1)


def naive(a, b, lags=(-1, 0, 1)):
    """Pair by count, with NaN for a missed tap."""
    x, y = pd.Series(np.diff(a)), pd.Series(np.diff(b))
    return [x.corr(y.shift(-lag)) for lag in lags]


@given(st.integers(0, 999), st.sets(st.integers(0, 79), max_size=6), st.integers(0, 39))
@example(0, {7, 47}, 0)  # both miss the same beat
def test_missed_and_doubled_taps_shift_nothing(seed, missed, doubled):
    onsets = one_trial(random_state=seed)
    onsets.flat[list(missed)] = np.nan
    a, b = np.sort([*onsets[0], onsets[0, doubled] + 0.03]), onsets[1]
    found = tapping.lag_correlations(a[~np.isnan(a)], b[~np.isnan(b)], range(-2, 3))
    assert_allclose(found, naive(*onsets, range(-2, 3)), atol=1e-10)


def test_sign():
    a = one_trial(n_taps=100)[0]
    follower = a[:-1] + 0.5
    assert tapping.lag_correlations(a, follower)[2] == pytest.approx(1)
    assert tapping.lag_correlations(follower, a)[0] == pytest.approx(1)


def test_people_who_drift_apart_stay_paired():
    a, b = one_trial((0, 0), n_taps=100)
    b = b + 0.01 * np.arange(100)
    assert_allclose(tapping.lag_correlations(a, b), naive(a, b))


def test_detrend():
    a, b = one_trial((0, 0), n_taps=300, timekeeper_sd=0.004, motor_sd=0) + np.cumsum(
        np.linspace(0, 0.1, 300)
    )
    assert tapping.lag_correlations(a, b).min() > 0.9
    assert np.abs(tapping.lag_correlations(a, b, detrend=True)).max() < 0.15


@pytest.mark.parametrize(
    ("b", "message"),
    [(np.arange(1, 20, 0.5), "do not vary"), (np.arange(1, 20), "different rates")],
)
def test_undefined_correlations(b, message):
    with pytest.warns(RuntimeWarning, match=message):
        assert np.isnan(tapping.lag_correlations(one_trial()[0], b)).all()


def test_patterns_of_a_study():
    taps = simulate_taps([(0, 0.8), (0.5, 0.5)], n_trials=2)
    patterns = tapping.lag_patterns(taps)
    expected = [
        naive(*t.to_numpy().reshape(2, -1))
        for _, t in taps.groupby(["dyad", "trial"])["onset"]
    ]
    assert_allclose(patterns[LAGS], expected)
    assert_allclose(tapping.lag_patterns(taps, ("B", "A"))[LAGS[::-1]], expected)
    with pytest.warns(RuntimeWarning, match=r"Too few taps.*\(dyad 1, trial 1\)"):
        assert tapping.lag_patterns(taps[:-40])["lag0"].count() == 3
    with pytest.raises(ValueError, match="two of the names"):
        tapping.lag_patterns(taps, ("A", "C"))
    with pytest.raises(ValueError, match="different whole numbers"):
        tapping.lag_patterns(taps, lags=[0.5])
    with pytest.raises(ValueError, match="not sorted"):
        tapping.lag_patterns(taps.rename(columns={"trial": "take"}))


@pytest.mark.parametrize("flaws", [0, 0.03])
def test_known_error_correction_gives_the_right_strategy(flaws):
    corrections = [(0.5, 0.5), (0.4, 0.6), (0, 0.8), (0.7, 0), (0, 0)]
    taps = simulate_taps(corrections * 2, n_taps=100, missed=flaws, doubled=flaws)
    found = tapping.classify_strategies(tapping.lag_patterns(taps))
    expected = ["mutual adaptation"] * 2 + ["leading-following"] * 2
    assert found["strategy"].tolist() == [*expected, "leading-leading"] * 2
    assert found["leader"].fillna("").tolist() == ["", "", "A", "B", ""] * 2


def patterns_of(points):
    return pd.DataFrame(points, columns=LAGS).rename_axis("dyad").reset_index()


def test_a_shared_change_of_tempo_is_no_adaptation():
    found = tapping.classify_strategies(patterns_of([[0.6, 0.6, 0.6]]))
    assert found["strategy"].item() == "leading-leading"


def test_simprof_against_all_permutations():
    points = np.array([[0, 0.1], [0.2, 0.3], [1.1, 0.7], [1.3, 1.6], [2, 1.2]])
    shuffles = (np.column_stack([points[:, 0], y]) for y in permutations(points[:, 1]))
    profiles = np.sort([pdist(each) for each in shuffles])
    pi = np.abs(profiles - profiles.mean(axis=0)).sum(axis=1)
    found = simprof(points, 4000, np.random.default_rng(0))
    assert found == pytest.approx(np.mean(pi >= pi[0]), abs=0.02)


def test_clusters():
    rng = np.random.default_rng(0)
    centres = np.repeat(
        [[0, 0, 0], [0.2, -0.3, 0.2], [0.4, -0.6, 0.4]], [6, 10, 8], axis=0
    )
    patterns = patterns_of(centres + rng.normal(0, 0.03, centres.shape))
    found = tapping.cluster_dyads(patterns, alpha=0.01)
    assert found["cluster"].tolist() == [3] * 6 + [1] * 10 + [2] * 8
    assert (found["p_split"] <= 0.01).all() and (found["p_within"] > 0.01).all()
    assert_frame_equal(found, tapping.cluster_dyads(patterns, alpha=0.01))
    cloud = patterns_of(rng.normal(0, 0.1, centres.shape))
    assert set(tapping.cluster_dyads(cloud)["cluster"]) == {1}


@pytest.mark.parametrize(
    "drawn, p, corrected",
    [([0.04, 0.5, 0.01, 0.6, 0.7], [0.04, 0.01], [0.04, 0.04]), ([0.3], [0.3], [0.3])],
)
def test_p_is_corrected_down_the_tree(monkeypatch, drawn, p, corrected):
    answers = iter(drawn)
    monkeypatch.setattr(tapping._strategies, "simprof", lambda *_: next(answers))
    points = np.repeat([[0.9] * 3, [0.0] * 3, [0.1] * 3], 3, axis=0)
    found = tapping.cluster_dyads(patterns_of(points)).drop_duplicates("p")
    assert (found["p"].tolist(), found["p_corrected"].tolist()) == (p, corrected)


def test_a_dyad_without_correlations_is_reported():
    patterns = patterns_of([[0, 0, 0.1], [0.1, 0, 0], [np.nan] * 3])
    with pytest.warns(RuntimeWarning, match="Dyad 2 has no trial"):
        clusters = tapping.cluster_dyads(patterns)
        strategies = tapping.classify_strategies(patterns)
    assert clusters["cluster"].isna().tolist() == [False, False, True]
    assert strategies["strategy"].isna().tolist() == [False, False, True]


def test_limits():
    for points, options, message in [
        (np.zeros((1, 3)), {}, "at least 2 dyads"),
        (np.eye(3), {"n_permutations": 9}, "smallest p"),
        (np.zeros((800, 3)), {}, "Lower n_permutations"),
    ]:
        with pytest.raises(ValueError, match=message):
            tapping.cluster_dyads(patterns_of(points), **options)


@pytest.mark.parametrize(
    "options",
    [{"correction": (0, 2)}, {"n_taps": 10**9}, {"missed": 5}, {"motor_sd": 5}],
)
def test_simulator_refuses(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        simulate_taps(**options)
