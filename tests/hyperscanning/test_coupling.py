"""Tests of one dyad, and their result."""

from dataclasses import fields
from pathlib import Path

import mne
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import mne_recurrence as mr
from mne_recurrence import Dyad
from mne_recurrence.hyperscanning import read_coupling_test, surrogate_test

from .conftest import make_epochs, make_raw, wrap_epochs

PLAIN = {"dim": 2, "delay": 1, "rate": 0.1}
LAGS = {"max_lag": 0.05, "pairs": "all", "random_state": 0, **PLAIN}


def planted():
    """C4 of b follows Fz of a by 3 samples, under as much noise."""
    a, b = np.random.default_rng(0).normal(size=(2, 10, 4, 100))
    b[:, 2] += np.roll(a[:, 0], 3, axis=-1)
    return Dyad(wrap_epochs(a), wrap_epochs(b), names=("leader", "follower"))


@pytest.fixture(scope="module")
def lag_test():
    return surrogate_test(planted(), "lag_profile", n_surrogates=99, **LAGS)


@pytest.mark.parametrize("null", ["trials", "shift", "phase", "iaaft"])
def test_a_planted_link_and_its_lag_are_found(null):
    dyad = planted().pick(["Fz", "C4"])
    test = surrogate_test(dyad, "lag_profile", null=null, n_surrogates=49, **LAGS)
    found = test.to_data_frame().query("p_corrected <= 0.02")
    assert found[["channel_a", "channel_b", "lag"]].to_numpy().tolist() == [
        ["Fz", "C4", 0.03]
    ]
    assert test.peak_lag[test.pairs.index(("Fz", "C4"))] == 0.03
    assert test.null.shape == (49, 4, 11)
    profile = dyad.compute_lag_profile(max_lag=0.05, pairs="all", **PLAIN)
    assert_allclose(test.observed, profile.average().get_data())


def test_the_null_is_the_analysis_of_shuffled_trials():
    a, b = make_epochs(n_epochs=4), make_epochs(1, n_epochs=4)
    with pytest.warns(RuntimeWarning, match="only 4 ways"):
        test = surrogate_test(Dyad(a, b), "cross_rqa", "l_mean", **PLAIN)
    expected = [
        mr.compute_cross_rqa(a.get_data(), b.get_data()[order], **PLAIN).get_data(
            "l_mean"
        )
        for order in ([0, 1, 2, 3], [0, 3, 2, 1], [2, 1, 0, 3], [2, 3, 0, 1])
    ]
    assert_allclose([test.observed, *test.null], np.mean(expected, axis=1))
    z = (test.observed - test.null.mean(axis=0)) / test.null.std(axis=0)
    assert_allclose(test.z, z)


def test_only_shuffles_within_conditions_allow_for_a_stimulus():
    rng = np.random.default_rng(0)
    stimuli = np.tile(2 * rng.normal(size=(2, 1, 100)), (6, 1, 1))
    table = pd.DataFrame({"song": [1, 2] * 6})
    dyad = Dyad(
        *(
            wrap_epochs(stimuli + rng.normal(size=(12, 1, 100)), ["Fz"], metadata=table)
            for _ in range(2)
        )
    )

    def p(**options):
        options |= {"n_surrogates": 99, "random_state": 0, **PLAIN}
        return surrogate_test(dyad, "joint_rqa", **options).p_corrected[0]

    assert p() == p(within="song") > 0.1
    with pytest.warns(RuntimeWarning, match="different stimuli.*Set within"):
        assert p(within=None, block_size=None) <= 0.02
    for null in "shift", "phase", "iaaft":
        with pytest.warns(RuntimeWarning, match="shared stimulus.*null='trials'"):
            assert p(null=null) <= 0.02


def test_results_depend_on_the_seed_alone(lag_test):
    again = surrogate_test(planted(), "lag_profile", n_surrogates=99, n_jobs=2, **LAGS)
    assert_array_equal(again.null, lag_test.null)


def test_continuous_data_with_gaps_and_windows():
    a = make_raw(ch_names=["Fz"], seconds=10)
    b = a.copy().set_annotations(mne.Annotations([2], [0.5], "BAD_x"))
    options = {"window": 1.0, "dim": 1, "delay": 1, "rate": 0.1, "normalize": None}
    test = surrogate_test(
        Dyad(a, b), "cross_rqa", "l_max", null="shift", n_surrogates=19, **options
    )
    assert test.observed == [95]  # the gap halves one of ten diagonals
    assert np.isfinite(test.null).all()


def test_regions_flat_and_bad_channels():
    dyad = planted()
    dyad.members[1].info["bads"] = ["Pz"]
    rois = {"front": ["Fz"], "right": ["C4", "Pz"]}
    test = surrogate_test(dyad, "lag_profile", rois=rois, **LAGS)
    significant = np.flatnonzero(test.p_corrected.min(axis=1) < 0.01)
    assert [test.pairs[k] for k in significant] == [("front", "right")]
    dyad.members[0].get_data(copy=False)[:, 1] = 0
    with pytest.warns(RuntimeWarning, match="C3") as caught:
        test = surrogate_test(dyad, "joint_rqa", **PLAIN)
    assert len(caught) == 1
    assert np.isnan(test.p_corrected).tolist() == [False, True, False]


@pytest.mark.parametrize(
    "analysis, options, error, message",
    [
        ("cross", {}, ValueError, "Did you mean 'cross_rqa'"),
        ("cross_rqa", {"measure": "rr"}, ValueError, "the same in every cross plot"),
        ("cross_rqa", {"null": "shift"}, ValueError, "tests nothing"),
        ("cross_rqa", {"null": "phase"}, RuntimeWarning, "without any coupling"),
        ("cross_rqa", {"measure": "dett"}, ValueError, "Did you mean 'det'"),
        ("cross_rqa", {"measures": ["det"]}, TypeError, "Did you mean 'measure'"),
        ("joint_rqa", {"null": "shuffle"}, ValueError, "null must be"),
        ("joint_rqa", {"correction": "holm"}, ValueError, "correction must be"),
        ("joint_rqa", {"within": "song"}, ValueError, "no column 'song'"),
        ("joint_rqa", {"block_size": 1}, ValueError, "at least 2"),
        ("joint_rqa", {"n_surrogates": 10**9}, ValueError, "the limit is 1"),
        ("joint_rqa", {"n_surrogates": 9}, RuntimeWarning, "cannot fall below 0.1"),
        ("joint_rqa", {"max_lag": 1}, TypeError, "no argument 'max_lag'"),
        ("lag_profile", {}, TypeError, "max_lag"),
    ],
)
def test_bad_input(analysis, options, error, message):
    with pytest.raises(error, match=message):
        surrogate_test(planted(), analysis, **options, **PLAIN)


def test_nothing_to_shuffle():
    with pytest.raises(ValueError, match="needs epochs"):
        surrogate_test(Dyad(make_raw(), make_raw(1)), "joint_rqa")
    with pytest.raises(ValueError, match="within=None"):
        surrogate_test(planted()[:2], "joint_rqa")


def test_figures(lag_test):
    link = lag_test.pairs.index(("Fz", "C4"))
    figure = lag_test.plot_links(alpha=0.01)
    assert_allclose(figure.axes[0].collections[0].get_array(), lag_test.z[link].max())
    assert figure.axes[1].get_ylabel() == "Recurrence rate (z)"
    ax = lag_test.plot_matrix("observed", alpha=0.01).axes[0]
    assert ax.lines[0].get_xydata().tolist() == [[2, 0]]
    assert ax.images[0].get_array()[0, 2] == lag_test.observed[link].max()
    ax = lag_test.plot_lags().axes[0]
    assert any(np.array_equal(x.get_ydata(), lag_test.observed[link]) for x in ax.lines)
    assert ax.get_xlabel() == "Lag of follower behind leader (s)"
    assert lag_test.plot_lags(alpha=0.01).axes[0].lines[1].get_xdata() == [0.03]
    band = ax.collections[0].get_paths()[0].vertices[:, 1]
    assert band.min() == np.percentile(lag_test.null[:, link], 2.5, axis=0).min()
    with pytest.raises(ValueError, match="no link"):
        lag_test.plot_lags(("Fz", "Oz"))
    assert "1 of 16 links" in lag_test._repr_html_()


def test_saving(lag_test):
    lag_test.save("test.h5")
    saved = read_coupling_test("test.h5")
    for field in fields(saved):
        if field.name != "infos":
            assert_array_equal(*(getattr(x, field.name) for x in (saved, lag_test)))
    assert saved.infos[1].ch_names == lag_test.infos[1].ch_names
    with pytest.raises(FileExistsError):
        lag_test.save("test.h5")


def test_a_file_of_format_version_1():
    saved = read_coupling_test(Path(__file__).parent / "data" / "coupling-test-v1.h5")
    assert repr(saved) == (
        "<CouplingTest | rr of lag_profile; trials, 49 draws; 1 of 4 links at "
        "p <= 0.05, corrected by max>"
    )
    assert (saved.names, saved.params.rate) == (("leader", "follower"), 0.1)
    assert saved.peak_lag[saved.pairs.index(("Fz", "C4"))] == 0.03
    table = saved.to_data_frame()
    assert table.drop(columns="ch_type").shape == (44, 9)
    assert set(table["ch_type"]) == {"eeg"}
    assert len(saved.plot_links().axes[0].collections[0].get_segments()) == 1
