"""Intervals, rates, bands and asynchronies."""

import mne
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from statsmodels.stats.multitest import multipletests

import mne_recurrence as mr
from mne_recurrence import tapping

BEATS = 1 + 0.5 * np.arange(40)
ERRORS = np.random.default_rng(0).uniform(-0.05, 0.01, 40)
TAPS = BEATS + ERRORS


@pytest.fixture(scope="module")
def study():
    return mr.datasets.simulate_rate_study(n_subjects=3, sfreq=16, ch_names="C1")


times = st.lists(st.integers(0, 400), min_size=1, unique=True).map(sorted).map(np.array)


@given(times, times)
def test_asynchronies_against_naive(taps, beats):
    naive = [min(tap - beats, key=abs) for tap in taps]
    assert_allclose(tapping.asynchronies(taps / 8, beats / 8) * 8, naive)


def test_trial_summary():
    (row,) = tapping.synchronization(TAPS, BEATS).itertuples()
    assert (row.onset, row.duration, row.period, row.ratio) == (1, 20, 0.5, "1:1")
    assert (row.n_taps, row.n_missed, row.n_doubled, row.n_outliers) == (40, 0, 0, 0)
    mean = np.exp(2j * np.pi * ERRORS / 0.5).mean()
    assert_allclose(
        [row.asynchrony_mean, row.asynchrony_sd, row.phase, row.rayleigh_z],
        [ERRORS.mean(), ERRORS.std(ddof=1), np.angle(mean), 40 * abs(mean) ** 2],
    )


def test_missed_doubled_and_outlying_taps_do_not_count():
    taps = np.sort([*np.delete(TAPS, [5, 6, 20]), TAPS[10] + 0.04, BEATS[20] + 0.2, 30])
    (row,) = tapping.synchronization(taps, BEATS).itertuples()
    assert (row.n_missed, row.n_doubled, row.n_outliers) == (2, 1, 1)
    assert row.asynchrony_mean == pytest.approx(np.delete(ERRORS, [5, 6, 20]).mean())
    status = tapping.match_taps(taps, BEATS)["status"].value_counts().to_dict()
    assert status == {"matched": 37, "doubled": 1, "outlier": 1, "outside": 1}
    assert tapping.synchronization(taps, BEATS, outlier_sd=None)["n_outliers"][0] == 0


@pytest.mark.parametrize("auto", [False, True])
@pytest.mark.parametrize(
    ("ratio", "lowest", "step"),
    [("1:2", "1:2", 1), ((4, 2), "2:1", 0.25), ("3:2", "3:2", 1 / 3)],
)
def test_ratios(ratio, lowest, step, auto):
    taps = np.delete(np.arange(1, 20, step), 4) - 0.02
    (row,) = tapping.synchronization(
        taps, BEATS, ratio="auto" if auto else ratio
    ).itertuples()
    assert (row.ratio, row.n_missed, row.n_doubled) == (lowest, 1, 0)
    assert row.asynchrony_mean == pytest.approx(-0.02)
    assert_allclose(tapping.asynchronies(taps, BEATS, ratio=ratio), -0.02)


def test_a_ratio_for_each_condition():
    duet = mr.datasets.simulate_duet(
        n_trials=1, ch_names="C1", tap_ratio=(0.5, 2), stability=1, coupling=1
    )
    with pytest.warns(RuntimeWarning, match="far from ratio"):
        tapping.synchronization(duet.taps, "A")
    trials = tapping.synchronization(
        duet.taps, "A", ratio={"stable": "1:2", "variable": "4:2"}
    )
    assert trials["ratio"].tolist() == ["1:2", "2:1"]
    assert_allclose(trials["asynchrony_mean"], 0, atol=1e-6)


def test_random_tapping_is_not_synchronised():
    rng = np.random.default_rng(0)
    onsets = np.sort(rng.uniform(1, 20.5, (150, 40)))
    taps = pd.DataFrame({"trial": np.repeat(range(150), 40), "onset": onsets.ravel()})
    with pytest.warns(RuntimeWarning, match="far from ratio"):
        trials = tapping.synchronization(taps, BEATS)
    assert (trials["rayleigh_p"] < 0.05).mean() < 0.1


def test_planted_asynchronies(study):
    trials = tapping.synchronization(study.taps, study.metronome, rhythm=study.rhythm)
    assert len(trials) == 27 and (trials["n_missed"] == 0).all()
    means = trials.groupby("condition", sort=False)["asynchrony_mean"].mean()
    assert_allclose(np.diff(means), -0.01, atol=0.003)
    sd = trials.groupby("subject")["asynchrony_sd"].mean()
    assert_allclose(sd, study.truth["asynchrony_sd"], 0.1)


def test_trial_table_is_metadata_even_if_a_trial_has_no_taps(study):
    taps = study.taps.query("subject == '01' and trial != 4")
    with pytest.warns(RuntimeWarning, match="Fewer than 3 .*trial 4"):
        trials = tapping.synchronization(taps, study.metronome.query("subject == '01'"))
    assert trials["trial"].tolist() == list(range(9)) and trials["n_taps"][4] == 0
    epochs = mne.Epochs(study.raws["01"], tmin=0, tmax=5, baseline=None, preload=True)
    epochs.metadata = trials
    frame = epochs["rayleigh_p < 0.05"].compute_rqa(dim=2, delay=2).to_data_frame()
    assert_allclose(frame["asynchrony_sd"], trials["asynchrony_sd"].dropna())
    assert frame["condition"].tolist() == trials["condition"].drop(4).tolist()


def test_spontaneous_rate_takes_the_middle_repetitions(study):
    taps = study.spontaneous_taps
    rates = tapping.spontaneous_rate(taps, rhythm=study.rhythm, outlier_sd=None)
    onsets = taps["onset"].to_numpy().reshape(3, 3, 49)
    assert_allclose(rates["interval"], (onsets[..., 42] - onsets[..., 14]).mean(1) / 32)
    assert_allclose(rates["interval"], study.truth["interval"], atol=0.005)
    chosen = tapping.spontaneous_rate(
        taps, rhythm=study.rhythm, outlier_sd=None, repetitions=[1, 2]
    )
    assert_frame_equal(chosen, rates)


def test_spontaneous_rate_removes_outliers_and_splits_long_notes():
    onsets = np.cumsum([0, *[0.5, 0.5, 1.0] * 10, 0.7, 0.5])
    (row,) = tapping.spontaneous_rate(onsets).itertuples()
    assert (row.n_intervals, row.n_outliers) == (41, 1)
    assert row.interval == pytest.approx(0.5)


def test_a_missed_note_of_a_melody_is_reported(study):
    taps = study.spontaneous_taps.drop(3)
    with pytest.warns(
        RuntimeWarning, match=r"stray from rhythm.*subject 01, trial 0\)"
    ):
        rates = tapping.spontaneous_rate(taps, rhythm=study.rhythm)
    assert_allclose(rates["interval"], study.truth["interval"], atol=0.005)


def test_band():
    rates = 1 / np.diff(TAPS)
    expected = rates.mean() + np.array([[-2, 2]]) * rates.std(ddof=1)
    assert_allclose(tapping.tapping_band(TAPS)[["fmin", "fmax"]], expected)
    flawed = np.sort([*np.delete(TAPS, 9), TAPS[20] + 0.03])
    assert_allclose(tapping.tapping_band(flawed)[["fmin", "fmax"]], expected, 0.01)


def test_intervals_stay_within_trials_and_leave_the_input():
    taps = mr.datasets.simulate_taps(n_trials=3, doubled=0.1)
    before = taps.copy()
    found = tapping.inter_tap_intervals(taps)
    assert_frame_equal(taps, before)
    assert found["doubled"].sum() == len(taps) - 240 > 0
    assert found["interval"].count() == 6 * 39
    assert found["interval"].dropna().between(0.4, 0.6).all()


ANALYSES = [
    tapping.inter_tap_intervals,
    tapping.spontaneous_rate,
    tapping.tapping_band,
    lambda taps: tapping.synchronization(taps, BEATS),
    lambda taps: tapping.lag_correlations(taps, TAPS),
]


@pytest.mark.parametrize("analysis", ANALYSES)
def test_bad_taps(analysis):
    for taps, message in [
        (TAPS[::-1], "not sorted"),
        ([], "is empty"),
        ([1, np.nan], "1 of the 2 onsets"),
        (["1", "2"], "must be numbers"),
        ("taps.csv", "read_taps"),
        (pd.DataFrame({"Onset": TAPS}), "Did you mean 'Onset'"),
    ]:
        with pytest.raises((ValueError, TypeError), match=message):
            analysis(taps)
    with pytest.warns(RuntimeWarning, match="Duplicate"):
        analysis(np.insert(TAPS, 3, TAPS[3]))
    with pytest.warns(RuntimeWarning, match="(?i)few"):
        analysis([1.0])


def test_bad_arguments(study):
    for metronome, options, message in [
        (BEATS, {"ratio": "0:2"}, "ratio must be"),
        (BEATS, {"ratio": {"fast": "1:1"}}, "entries for fast"),
        (BEATS, {"rhythm": [1, 0]}, "above 0"),
        (study.metronome.astype({"subject": int}), {}, "no trial in common"),
        ("1", {"person": "subject"}, "Did you mean '01'"),
    ]:
        with pytest.raises(ValueError, match=message):
            tapping.synchronization(study.taps, metronome, **options)


def test_p_is_corrected_over_the_trials():
    beats = np.arange(1, 13) * 0.5
    jitter = np.random.default_rng(0).normal(size=(3, 12)) * [[0.05], [0.08], [0.11]]
    onsets = [*np.sort(beats + jitter), beats[:2]]
    taps = pd.concat(
        pd.DataFrame({"trial": k, "onset": x}) for k, x in enumerate(onsets)
    )
    with pytest.warns(RuntimeWarning, match="Fewer than 3"):
        trials = tapping.synchronization(taps, beats)
    expected = multipletests(trials["rayleigh_p"][:3], method="holm")[1]
    assert_allclose(trials["p_corrected"], [*expected, np.nan])
